package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// gatherPortfolios returns the listed portfolios, then those that only the file has, and the stored
// versions among them. A fault in one becomes its Failure.
func (s *Service) gatherPortfolios(
	ctx context.Context, listed []contract.BatchPortfolio, filed []regulatory.Portfolio,
) ([]regulatory.Portfolio, []store.Use, error) {
	inFile := make(map[string]int, len(filed))
	for i, p := range filed {
		inFile[p.Name] = i
	}
	refs := make([]store.PortfolioRef, len(listed)) // Its name is empty where positions are given.
	for i, entry := range listed {
		if _, has := inFile[entry.Name]; !has && !isInline(entry) {
			var err error
			if refs[i].Name, refs[i].Version, err = request.ParseVersioned(fmt.Sprintf("portfolios[%d].name", i),
				entry.Name); err != nil {
				return nil, nil, err
			}
		}
	}
	stored, err := s.env.Store.GetPortfolios(ctx,
		slices.DeleteFunc(slices.Clone(refs), func(ref store.PortfolioRef) bool {
			return ref.Name == ""
		}))
	if err != nil {
		return nil, nil, err
	}
	var uses []store.Use
	all := make([]regulatory.Portfolio, len(listed), len(listed)+len(filed))
	taken := make([]bool, len(filed))
	for i, entry := range listed {
		place, has := inFile[entry.Name]
		switch row, found := stored[refs[i]]; {
		case isInline(entry): // If the file has the name too, both fail as duplicates.
			all[i] = regulatory.Portfolio{Name: entry.Name, Positions: inlinePositions(entry)}
		case has:
			all[i], taken[place] = filed[place], true
		case found:
			if all[i], err = fromStored(row); err != nil {
				return nil, nil, err
			}
			uses = append(uses, store.Use{Kind: store.KindPortfolio, Ref: row.Name, Version: row.Version})
		default:
			all[i] = regulatory.Portfolio{Name: refs[i].Name, Failure: &regulatory.Failure{
				Code:    portfolios.NotFound,
				Field:   "name",
				Message: "it has no positions, and no stored portfolio matches " + faults.Quote(entry.Name),
			}}
		}
		if field := findNull(entry); field != "" {
			all[i] = regulatory.Portfolio{Name: all[i].Name, Failure: &regulatory.Failure{
				Code: faults.WrongType, Field: field, Message: "must not be null: give a value, or leave it out",
			}}
		} else if refusal, ok := errors.AsType[*fault.Error](
			cmp.Or(checkWeights(entry), applyTerms(&all[i], entry))); ok && all[i].Failure == nil {
			all[i].Failure = &regulatory.Failure{Code: refusal.Code, Field: refusal.Field, Message: refusal.Message}
		}
	}
	for i, p := range filed {
		if !taken[i] {
			all = append(all, p)
		}
	}
	slices.SortFunc(uses, func(a, b store.Use) int {
		return cmp.Or(strings.Compare(a.Ref, b.Ref), cmp.Compare(a.Version, b.Version))
	})
	return all, slices.Compact(uses), nil
}

// findNull names an amount that was null, if there is one.
func findNull(entry contract.BatchPortfolio) string {
	var fields []string
	look := func(field string, amounts contract.Positions) {
		if i := slices.IndexFunc(amounts, func(m ordered.Member[float64]) bool {
			return math.IsNaN(m.Value)
		}); i >= 0 {
			fields = append(fields, field+"."+faults.Clip(amounts[i].Name))
		}
	}
	look("positions", entry.Positions)
	look("weights", entry.Weights)
	look("reference", entry.Reference)
	for date, amount := range entry.ActualPnl {
		if math.IsNaN(amount) {
			fields = append(fields, "actual_pnl."+faults.Clip(date))
		}
	}
	if fields == nil {
		return ""
	}
	return slices.Min(fields)
}

func isInline(entry contract.BatchPortfolio) bool {
	return entry.Positions != nil || entry.Weights != nil
}

// inlinePositions gives none for weights that checkWeights refuses.
func inlinePositions(entry contract.BatchPortfolio) []regulatory.Position {
	if entry.Weights == nil || checkWeights(entry) != nil {
		return positionsOf(entry.Positions)
	}
	positions := positionsOf(entry.Weights)
	for i := range positions {
		positions[i].Amount *= *entry.Value
	}
	return positions
}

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
		if math.IsInf(weight.Value**entry.Value, 0) {
			return fault.Errorf(fault.InvalidValue, "weights."+faults.Clip(weight.Name),
				"times value is too large a number")
		}
	}
	return nil
}

func positionsOf(amounts contract.Positions) []regulatory.Position {
	positions := make([]regulatory.Position, len(amounts))
	for i, amount := range amounts {
		positions[i] = regulatory.Position{Asset: amount.Name, Amount: amount.Value}
	}
	return positions
}

func fromStored(row store.Portfolio) (regulatory.Portfolio, error) {
	book, err := portfolios.Decode(row, row.Document)
	if err != nil {
		return regulatory.Portfolio{}, err
	}
	p := regulatory.Portfolio{Name: row.Name, Positions: positionsOf(book.Positions), VaRLimit: book.Limit}
	for i, class := range book.AssetClasses { // A stored portfolio has one for each position, in their order.
		if class.Value != portfolio.Other {
			p.Positions[i].Class = class.Value
		}
	}
	return p, nil
}

// applyTerms adds what an entry says beside its positions, in place of what the file or the store said.
func applyTerms(p *regulatory.Portfolio, entry contract.BatchPortfolio) error {
	p.StressPeriod = cmp.Or((*regulatory.Period)(entry.StressPeriod), p.StressPeriod)
	p.NetAssets = request.ValueOr(entry.NetAssets, p.NetAssets)
	p.FundRule = cmp.Or(regulatory.FundRule(entry.FundRule), p.FundRule)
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
	return cmp.Or(
		byAsset(p.Positions, "asset_classes", entry.AssetClasses, func(h *regulatory.Position, class string) {
			h.Class = regulatory.Class(class)
		}),
		byAsset(p.Positions, "liquidity_horizons", entry.LiquidityHorizons, func(h *regulatory.Position, days int) {
			h.Horizon = days
		}))
}

// byAsset sets a value on each position that has one. It refuses one for an asset that is not held,
// which is likely a slip in its name.
func byAsset[V any](
	positions []regulatory.Position, field string, values map[string]V, set func(*regulatory.Position, V),
) error {
	if len(values) == 0 {
		return nil
	}
	unused := maps.Clone(values)
	held := make([]string, len(positions))
	for i := range positions {
		held[i] = positions[i].Asset
		if value, given := values[held[i]]; given {
			set(&positions[i], value)
			delete(unused, held[i])
		}
	}
	if len(unused) > 0 {
		name := slices.Min(slices.Collect(maps.Keys(unused)))
		return faults.UnknownAsset(fault.PathOf(field).Member(faults.Clip(name)), name, held)
	}
	return nil
}
