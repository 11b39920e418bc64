package regulatory

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Market holds what all portfolios of a plan are valued on. It is immutable, and safe for concurrent use.
type Market struct {
	*Plan
	forecasts
	// overlapping has, for each asset held, the return over the ten days from each row.
	overlapping [][]float64
	// simulated has the paths, in order.
	simulated []*Paths
	// doubts are the warnings on each asset's model that put its VaR in doubt.
	doubts map[int][]fault.Code
}

// Prepare takes the result of each Fit and of each Simulate, in order, and does the work that
// portfolios share. Given no paths, it simulates them.
func (p *Plan) Prepare(ctx context.Context, models []*Model, paths []*Paths, run volatility.Runner) (*Market, error) {
	if err := cmp.Or(p.checkModels(models), p.checkPaths(paths)); err != nil {
		return nil, err
	}
	m := &Market{Plan: p, simulated: paths}
	if len(p.pairs.held) == 0 { // every portfolio has failed
		return m, nil
	}
	m.forecasts = p.newForecasts()
	if err := parallel.Each(ctx, run, len(models)+1, func(ctx context.Context, i int) error {
		if i < len(models) {
			return m.walk(ctx, i, models[i])
		}
		if len(paths) > 0 {
			return nil
		}
		all, err := p.Simulate(ctx, models, PathRange{To: p.settings.Paths}, run)
		m.simulated = []*Paths{all}
		return err
	}); err != nil {
		return nil, err
	}
	m.overlap()
	m.noteDoubts(models[len(models)-1])
	return m, nil
}

func (m *Market) overlap() {
	m.overlapping = make([][]float64, len(m.Assets))
	for _, asset := range m.pairs.held {
		returns := m.Returns[asset]
		totals := make([]float64, len(returns)-baseDays+1)
		for day := range baseDays {
			for t := range totals {
				totals[t] = m.extend(totals[t], returns[t+day])
			}
		}
		m.overlapping[asset] = totals
	}
}

// grave are the warnings on an asset's model that are repeated on each portfolio which holds it.
var grave = []fault.Code{
	volatility.StalePrices, volatility.LooksLikePrices, volatility.NotConverged, volatility.Miscalibrated,
	volatility.ExtremeVariance, volatility.NotInvertible,
}

func (m *Market) noteDoubts(model *Model) {
	m.doubts = map[int][]fault.Code{}
	for i, margin := range model.margins() {
		asset := m.places[model.assets()[i]]
		for _, w := range margin.Warnings {
			m.doubts[asset] = append(m.doubts[asset], w.Code)
		}
	}
}

func (m *Market) doubtsOn(e exposure) (warnings []fault.Warning) {
	for _, code := range grave {
		var names []string
		for _, asset := range e.assets {
			if slices.Contains(m.doubts[asset], code) {
				names = append(names, m.Assets[asset])
			}
		}
		if names != nil {
			warnings = append(warnings,
				fault.Warnf(code, "the model has this warning on %s, which the portfolio holds", list(names)))
		}
	}
	return append(warnings, m.simulated[0].warnings...)
}

// Run returns the results of a chunk, by name, on one core. past has the History of the latest
// earlier batch for each portfolio that has one. A portfolio's fault is its Failure, and no error.
func (m *Market) Run(ctx context.Context, chunk Chunk, past map[string]*History) ([]*Result, error) {
	books, err := m.booksOf(chunk)
	if err != nil {
		return nil, err
	}
	v := m.newValuer()
	results := make([]*Result, 0, len(books))
	for _, b := range books {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		results = append(results, v.result(b, past[b.Name]))
	}
	return results, nil
}
