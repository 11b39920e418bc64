package batch

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/fault"
)

// isInline reports whether an entry of the request's portfolios gives its own positions.
func isInline(entry contract.BatchPortfolio) bool {
	return entry.Positions != nil || entry.Weights != nil
}

// inlinePositions returns an entry's positions, or its weights times its value. It passes over weights that
// checkWeights refuses.
func inlinePositions(entry contract.BatchPortfolio) []portfolio.Position {
	if entry.Weights == nil || checkWeights(entry) != nil {
		return positionsOf(entry.Positions)
	}
	held := positionsOf(entry.Weights)
	for i := range held {
		held[i].Amount *= *entry.Value
	}
	return held
}

func positionsOf(amounts ordered.Members[float64]) []portfolio.Position {
	held := make([]portfolio.Position, len(amounts))
	for i, amount := range amounts {
		held[i] = portfolio.Position{Asset: amount.Name, Amount: amount.Value}
	}
	return held
}

// withTerms returns a portfolio with all that its entry says beside the positions. A fault in the entry becomes
// its Failure, unless it has one already.
func withTerms(p regulatory.Portfolio, entry contract.BatchPortfolio) regulatory.Portfolio {
	if err := checkNulls(entry); err != nil {
		return failed(p.Name, err) // The stored input could not hold a NaN.
	}
	termsErr := applyTerms(&p, entry)
	p.Failure = cmp.Or(p.Failure, regulatory.FailureOf(checkWeights(entry)), regulatory.FailureOf(termsErr))
	return p
}

// checkNulls refuses an amount that was null, and is therefore NaN. Of several it names the first in the
// alphabet of the fields.
func checkNulls(entry contract.BatchPortfolio) error {
	refuse := func(field, name string) error {
		return fault.ErrorAt(faults.WrongType, fault.PathOf(field).Member(faults.Clip(name)),
			"must not be null: give a value, or leave it out")
	}
	for _, date := range slices.Sorted(maps.Keys(entry.ActualPnl)) {
		if math.IsNaN(entry.ActualPnl[date]) {
			return refuse("actual_pnl", date)
		}
	}
	check := func(field string, amounts ordered.Members[float64]) error {
		for _, amount := range amounts {
			if math.IsNaN(amount.Value) {
				return refuse(field, amount.Name)
			}
		}
		return nil
	}
	return cmp.Or(
		check("positions", entry.Positions),
		check("reference", entry.Reference),
		check("weights", entry.Weights),
	)
}

// checkWeights refuses weights that do not give amounts, and a value without weights.
func checkWeights(entry contract.BatchPortfolio) error {
	switch {
	case entry.Weights == nil:
		return request.RefuseAny("goes only with weights; positions are amounts already",
			request.Given("value", entry.Value != nil))
	case entry.Positions != nil:
		return fault.Errorf(fault.InvalidValue, "positions", "give weights or positions, not both")
	case entry.Value == nil:
		return fault.Errorf(faults.MissingField, "value",
			"is required with weights, because the figures of a batch are amounts")
	case *entry.Value == 0:
		return fault.Errorf(fault.InvalidValue, "value", "must not be 0")
	}
	for _, weight := range entry.Weights {
		if math.IsInf(*entry.Value*weight.Value, 0) {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("weights").Member(faults.Clip(weight.Name)),
				"times value is too large a number")
		}
	}
	return nil
}

// applyTerms puts what an entry says beside its positions in the place of what the file or the store said.
func applyTerms(p *regulatory.Portfolio, entry contract.BatchPortfolio) error {
	p.StressPeriod = cmp.Or((*regulatory.Period)(entry.StressPeriod), p.StressPeriod)
	p.NetAssets = request.ValueOr(entry.NetAssets, p.NetAssets)
	p.FundRule = cmp.Or(funds.Rule(entry.FundRule), p.FundRule)
	switch {
	case entry.NetAssets != nil && p.NetAssets <= 0:
		return fault.Errorf(fault.InvalidValue, "net_assets", "must be above 0")
	case entry.Reference != nil && len(entry.Reference) == 0:
		return fault.Errorf(fault.InvalidValue, "reference", "is empty; give positions, or leave it out")
	case entry.Reference != nil:
		p.Reference = positionsOf(entry.Reference)
	}
	if entry.Limit != nil {
		limit, err := portfolios.ReadLimit(*entry.Limit)
		if err != nil {
			return err
		}
		p.VaRLimit = limit
	}
	for _, date := range slices.Sorted(maps.Keys(entry.ActualPnl)) {
		if err := checkDay("actual_pnl", date); err != nil {
			return err
		}
		p.Actual = append(p.Actual, regulatory.Profit{Date: date, Amount: entry.ActualPnl[date]})
	}
	for i, position := range p.Positions {
		if class, ok := entry.AssetClasses[position.Asset]; ok {
			p.Positions[i].Class = portfolio.Class(class)
		}
		if days, ok := entry.LiquidityHorizons[position.Asset]; ok {
			p.Positions[i].Horizon = days
		}
	}
	return cmp.Or(
		checkHeld("asset_classes", entry.AssetClasses, p.Positions),
		checkHeld("liquidity_horizons", entry.LiquidityHorizons, p.Positions),
	)
}

// checkHeld refuses a value for an asset that is not held, which is likely a slip in its name.
func checkHeld[V any](field string, byAsset map[string]V, held []portfolio.Position) error {
	if len(byAsset) == 0 {
		return nil
	}
	unheld := maps.Clone(byAsset)
	assets := make([]string, len(held))
	for i, position := range held {
		assets[i] = position.Asset
		delete(unheld, position.Asset)
	}
	if len(unheld) == 0 {
		return nil
	}
	name := slices.Min(slices.Collect(maps.Keys(unheld)))
	return faults.UnknownAsset(fault.PathOf(field).Member(faults.Clip(name)), name, assets)
}
