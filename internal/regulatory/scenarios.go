package regulatory

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// compoundingOf returns the rule that makes one return of several days.
func compoundingOf(data Data, stopsAtTotalLoss bool) scenario.Compounding {
	rule := scenario.CompoundingOf(data.ReturnType, data.Units)
	if !stopsAtTotalLoss {
		return rule.WithoutFloor()
	}
	return rule
}

// pathLayout keeps the ten-day returns of the assets held, and their 20-day returns too if there is a fund.
func (p *Plan) pathLayout() scenario.Layout {
	horizons := []int{frtb.BaseHorizon}
	if p.countBooks((*book).isFund) > 0 {
		horizons = append(horizons, funds.HoldingDays)
	}
	return scenario.Layout{Horizons: horizons, Factors: len(p.Assets), Kept: p.pairs.Held, Rule: p.compounding}
}

// PathRanges splits the simulation into pieces of a quarter of a second or more. No figure depends on
// the split. It gives none where the paths' matrices move, since their warnings count over all paths.
func (p *Plan) PathRanges() (ranges []scenario.PathRange) {
	if !scenario.HoldsMatrix(len(p.modelled)) || len(p.pairs.Held) == 0 {
		return nil
	}
	const drawsPerPiece = 5_000_000
	drawsPerBlock := len(p.modelled) * slices.Max(p.pathLayout().Horizons) * volatility.BlockPaths
	size := volatility.BlockPaths * max(1, drawsPerPiece/drawsPerBlock)
	for from := 0; from < p.settings.Paths; from += size {
		ranges = append(ranges, scenario.PathRange{From: from, To: min(from+size, p.settings.Paths)})
	}
	return ranges
}

// Simulate takes the result of each Fit, and one of PathRanges. It runs today's whole model, so that a
// portfolio's paths do not depend on what others hold.
func (p *Plan) Simulate(
	ctx context.Context, models []*Model, r scenario.PathRange, run volatility.Runner,
) (*scenario.Paths, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	today := models[len(models)-1].Fitted()
	var columns []int
	for _, asset := range today.Assets() {
		columns = append(columns, p.columnOf[asset])
	}
	options := covariance.SimulateOptions{
		FirstPath:  r.From,
		Paths:      r.To,
		Seed:       p.settings.Seed,
		HoldMatrix: scenario.HoldsMatrix(len(columns)),
		Runner:     run,
	}
	paths, err := scenario.Simulate(ctx, today, options, p.pathLayout(), columns)
	if err != nil {
		return nil, err
	}
	for _, days := range p.pathLayout().Horizons {
		p.revalue(paths.Over(days))
	}
	// The summary says once that the matrix is held.
	paths.Warnings = slices.DeleteFunc(paths.Warnings, func(w fault.Warning) bool {
		return w.Code == covariance.HeldMatrix
	})
	return paths, nil
}

// DecodePaths reads what Encode gave for the paths of one of PathRanges.
func (p *Plan) DecodePaths(r scenario.PathRange, encoded []byte) (*scenario.Paths, error) {
	return scenario.DecodePaths(p.pathLayout(), r, encoded)
}

// overlappingReturns returns the historical scenarios of ten days: for each asset held, its return over
// those from each row on.
func (p *Plan) overlappingReturns() scenario.Set {
	set := make(scenario.Set, len(p.Assets))
	for _, column := range p.pairs.Held {
		set[column] = p.compounding.OverlappingInOrder(p.Returns[column], frtb.BaseHorizon)
	}
	p.revalue(set)
	return set
}

// dailyReturns returns the historical scenarios of one day, given the data's own returns, which it leaves as they are.
// It has all assets, since an earlier batch may have held any.
func (p *Plan) dailyReturns(asGiven scenario.Set) scenario.Set {
	if !p.revalues {
		return asGiven
	}
	set := make(scenario.Set, len(asGiven))
	for column, returns := range asGiven {
		set[column] = slices.Clone(returns)
	}
	p.revalue(set)
	return set
}

// revalue turns scenarios of log returns into simple returns in place, if the plan revalues. A price rises no more
// than e¹⁰⁰-fold, so that one explosive path does not overflow the P&L of every holder.
func (p *Plan) revalue(set scenario.Set) {
	if !p.revalues {
		return
	}
	most := 100 * p.Units.Scale()
	for _, returns := range set {
		for i, r := range returns {
			returns[i] = pricing.SimpleReturn(min(r, most), p.Units)
		}
	}
}
