package regulatory

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Market holds what all portfolios of a plan are valued on. It is immutable, and safe for concurrent use.
type Market struct {
	*Plan
	forecasts
	// overlapping has, for each asset held, the return over the ten days from each row.
	// tenDay and twentyDay have its simulated returns, the latter only if there is a fund.
	overlapping, tenDay, twentyDay [][]float64
	// doubts are the warnings on each asset's model that put its VaR in doubt.
	doubts   map[int][]fault.Code
	warnings []fault.Warning
}

// Prepare takes the result of each Fit, in order, and does the work that portfolios share.
func (p *Plan) Prepare(ctx context.Context, models []*Model, run Runner) (*Market, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	m, current := &Market{Plan: p}, models[len(models)-1]
	if len(p.pairs.held) == 0 { // every portfolio has failed
		return m, nil
	}
	m.forecasts = p.newForecasts()
	if err := linalg.Runner(run).Each(ctx, len(models)+1, func(ctx context.Context, i int) error {
		if i == len(models) {
			return m.simulate(ctx, current, run)
		}
		return m.walk(ctx, i, models[i])
	}); err != nil {
		return nil, err
	}
	m.overlap()
	m.noteDoubts(current)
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

// simulate runs the whole model, so that a portfolio's paths do not depend on what others hold.
func (m *Market) simulate(ctx context.Context, model *Model, run Runner) error {
	table := func() [][]float64 {
		rows := make([][]float64, len(m.Assets))
		for _, asset := range m.pairs.held {
			rows[asset] = make([]float64, m.settings.Paths)
		}
		return rows
	}
	days := baseDays
	if m.tenDay = table(); m.count(func(b *book) bool { return b.fundWindow > 0 }) > 0 {
		days, m.twentyDay = fundDays, table()
	}
	assets := model.assets()
	warnings, err := model.simulate(ctx, m.settings, days, run, func(path, step int, returns [][]float64) {
		for i, row := range returns {
			asset := m.places[assets[i]]
			if m.tenDay[asset] == nil {
				continue
			}
			totals := m.tenDay[asset][path:][:len(row)]
			if step >= baseDays {
				first := totals
				if totals = m.twentyDay[asset][path:][:len(row)]; step == baseDays {
					copy(totals, first)
				}
			}
			for k, r := range row {
				totals[k] = m.extend(totals[k], r)
			}
		}
	})
	// The summary says once that the matrix is held.
	m.warnings = slices.DeleteFunc(warnings, func(w fault.Warning) bool { return w.Code == covariance.HeldMatrix })
	return err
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
			warnings = append(warnings, fault.Warnf(code, "the model has this warning on %s, which the portfolio holds", list(names)))
		}
	}
	return append(warnings, m.warnings...)
}

// Run returns the results of a chunk, by name, on one core. past has the History of the latest
// earlier batch for each portfolio that has one. A portfolio's fault is its Failure, and no error.
func (m *Market) Run(ctx context.Context, chunk Chunk, past map[string]*History) ([]*Result, error) {
	if chunk.From < 0 || chunk.From > chunk.To || chunk.To > len(m.books) {
		return nil, fmt.Errorf("regulatory: %v is no chunk of %d portfolios", chunk, len(m.books))
	}
	v := m.newValuer()
	results := make([]*Result, 0, chunk.To-chunk.From)
	for _, b := range m.books[chunk.From:chunk.To] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		results = append(results, v.result(b, past[b.Name]))
	}
	return results, nil
}
