package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxContributions bounds holdings × confidences in one reply.
const maxContributions = 20_000

func (r jointRecipe) planRisk(q riskQuestion) (riskWork, error) {
	req, err := r.readRisk(q)
	if err != nil {
		return riskWork{}, err
	}
	run := func(ctx context.Context, rec *record, data *returns.Panel, run volatility.Runner) (contract.Risk, error) {
		req.Runner = run
		if data != nil {
			req.Sample = data.Joint()
		}
		periods, doubts, err := locateReplays(q.Stress, req.Stresses, data)
		if err != nil {
			return contract.Risk{}, err
		}
		var held []fault.Warning
		req.Regressors, held = rec.toComeFor(q)
		report, err := valueatrisk.ComputePortfolio(ctx, rec.Joint, req)
		if err != nil {
			return contract.Risk{}, err
		}
		risk := rec.showPortfolioReport(report, q.Contributions)
		for i := range risk.Stress {
			risk.Stress[i].Name, risk.Stress[i].Replay = q.Stress[i].Name, periods[i]
		}
		risk.Warnings = slices.Concat(risk.Warnings, doubts, held)
		return risk, nil
	}
	return riskWork{
		cost:        req.Cost(r.spec, len(r.assets), q.rows),
		need:        r.riskNeed(req, q.rows),
		needsSample: req.NeedsSample(),
		run:         run,
	}, nil
}

// riskNeed counts the assets that a request names. Models that cannot be cut down to those are small.
func (r jointRecipe) riskNeed(req valueatrisk.PortfolioRequest, rows int) memory.Need {
	const smallModel, mostHeld = 50, 25_000_000
	held := len(req.Positions) + len(req.Weights) + len(req.Trade)
	for _, stress := range req.Stresses {
		held += len(stress.Shocks)
	}
	assets := min(max(held, smallModel), len(r.assets))
	scenarios := scenariosBytes(req.Paths, rows)
	need := blockNeed(r.spec.Spec, assets, req.Horizon).Plus(shared(scenarios + product(32, assets, assets)))
	if req.Components || req.Incremental || req.StandAlone {
		need.Shared += 8 * min(product(2, assets, max(cmp.Or(req.Paths, 100_000), rows)), mostHeld)
		need.Part += scenarios
	}
	if req.Method == valueatrisk.Historical {
		need.Shared += product(16, assets, rows)
	} else if req.NeedsSample() {
		need = need.Plus(filterNeed(assets, rows, 0))
	}
	return need
}

// readRisk checks the names too, so that a slip in one is refused before any fit.
func (r jointRecipe) readRisk(q riskQuestion) (req valueatrisk.PortfolioRequest, err error) {
	held, field := q.holdings()
	switch {
	case len(held) == 0:
		return req, fault.Errorf(faults.MissingField, "weights",
			"a model of several series needs weights, positions or portfolio, by the names of its assets: %s",
			faults.List(r.assets))
	case q.Side != "":
		return req, fault.Errorf(fault.UnusedOption, "side", "follows from the signs in %s; leave it out", field)
	case len(q.Contributions) > 0 && len(held)*len(q.Confidence) > maxContributions:
		return req, fault.Errorf(fault.LimitExceeded, "contributions",
			"%d holdings × %d confidences are above the limit of %d",
			len(held), len(q.Confidence), maxContributions)
	}
	classes, err := readClasses(q.AssetClasses, held)
	if err = cmp.Or(checkKnown(field, held, r.assets), checkKnown("trade", q.Trade, r.assets), err); err != nil {
		return req, err
	}
	req.Value = q.Value
	if q.Positions != nil {
		req.Positions = readHoldings(held, classes)
	} else {
		req.Weights = readHoldings(held, classes)
	}
	req.Settings = valueatrisk.Settings{
		Confidence:       q.Confidence,
		Horizon:          valueOr(q.Horizon, 1),
		Method:           valueatrisk.Method(q.Method),
		SqrtTime:         q.SqrtTime,
		Units:            valueatrisk.Units(q.units),
		ReturnType:       valueatrisk.ReturnType(q.returnType),
		ExactRevaluation: q.ExactRevaluation,
		Paths:            valueOr(q.Paths, 0),
		Seed:             q.Seed,
		HoldMatrix:       q.HoldMatrix,
		Window:           valueOr(q.Window, 0),
		TailFraction:     valueOr(q.TailFraction, 0),
		Regressors:       readRegressors(q.Regressors),
	}
	wants := func(kind contract.ContributionKind) bool { return slices.Contains(q.Contributions, kind) }
	req.Analysis = valueatrisk.Analysis{
		Components:  wants(contract.ContributionKindComponent) || wants(contract.ContributionKindMarginal),
		Incremental: wants(contract.ContributionKindIncremental),
		StandAlone:  wants(contract.ContributionKindStandAlone),
		Trade:       readHoldings(q.Trade, nil),
	}
	if req.Stresses, err = readStresses(q.Stress); err != nil {
		return req, err
	}
	if err := req.Validate(); err != nil {
		return req, err
	}
	for i, stress := range q.Stress {
		if err := checkKnown(fmt.Sprintf("stress[%d].shocks", i), stress.Shocks, r.assets); err != nil {
			return req, err
		}
	}
	return req, nil
}

func readHoldings(sizes contract.Positions, classes map[string]contract.AssetClass) (holdings []valueatrisk.Holding) {
	for _, size := range sizes {
		h := valueatrisk.Holding{Asset: size.Name, Size: size.Value}
		if classes != nil {
			h.Class = string(cmp.Or(classes[size.Name], contract.AssetClassOther))
		}
		holdings = append(holdings, h)
	}
	return holdings
}
