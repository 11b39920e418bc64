package regulatory

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/internal/risk/daily"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Market holds what all portfolios of a plan are valued on. It is immutable, and safe for concurrent use.
// Its factors are the columns of the data.
type Market struct {
	*Plan
	// oneDay and tenDay are the historical scenarios, by their first row.
	oneDay, tenDay scenario.Set
	// asGiven has the data's own returns. They are oneDay, unless the plan revalues.
	asGiven scenario.Set
	// simulated has the model's paths, in order.
	simulated []*scenario.Paths
	// forecasts give the model's one-day VaR at 99% and 97.5% on each row of a History.
	forecasts *daily.Forecasts
	// refusals say, for each fit, why its forecasts ended early or never began.
	refusals []*Failure
	// marginWarnings are those on today's model of each asset, by column.
	marginWarnings [][]fault.Warning
}

// Prepare takes the result of each Fit and of each Simulate, in order, and does the work that
// portfolios share. Given no paths, it simulates them.
func (p *Plan) Prepare(
	ctx context.Context, models []*Model, paths []*scenario.Paths, run volatility.Runner,
) (*Market, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	isOfRange := func(piece *scenario.Paths, r scenario.PathRange) bool { return piece.PathRange == r }
	if len(paths) > 0 && !slices.EqualFunc(paths, p.PathRanges(), isOfRange) {
		return nil, fmt.Errorf("regulatory: the %d pieces of paths are not those of the plan", len(paths))
	}
	if len(p.pairs.Held) == 0 { // Every portfolio has failed.
		return &Market{Plan: p}, nil
	}
	recent := p.rows(p.Assets, p.firstRow, len(p.Dates)).Returns
	levels := [2]float64{basel25.Confidence, frtb.Confidence}
	asGiven := p.rows(p.Assets, 0, len(p.Dates)).Returns
	m := &Market{
		Plan:           p,
		oneDay:         p.dailyReturns(asGiven),
		asGiven:        asGiven,
		tenDay:         p.overlappingReturns(),
		simulated:      paths,
		forecasts:      daily.NewForecasts(p.pairs, recent, p.columnOf, levels),
		refusals:       make([]*Failure, len(models)),
		marginWarnings: make([][]fault.Warning, len(p.Assets)),
	}
	if p.revalues {
		m.forecasts.Revalue(p.Units)
	}
	today := models[len(models)-1].Fitted()
	for i, asset := range today.Assets() {
		m.marginWarnings[p.columnOf[asset]] = today.Margins()[i].Warnings
	}

	// Each model's forecasts are one piece of work, and the simulation is another.
	err := parallel.Each(ctx, run, len(models)+1, func(ctx context.Context, i int) error {
		if i < len(models) {
			return m.forecast(ctx, i, models[i])
		}
		if len(paths) > 0 {
			return nil
		}
		all, err := p.Simulate(ctx, models, scenario.PathRange{To: p.settings.Paths}, run)
		m.simulated = []*scenario.Paths{all}
		return err
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

// forecast takes the model of fit i through the days up to the next fit. A refusal of today's is an error.
// That of an earlier one only leaves its days without a VaR.
func (m *Market) forecast(ctx context.Context, i int, fit *Model) error {
	if fit.Failure != nil {
		m.refusals[i] = fit.Failure
		return nil
	}
	first := m.fitRows[i] - m.firstRow
	if m.fitRows[i] == m.today() {
		return m.forecasts.Fill(ctx, fit.Fitted(), first, first+1)
	}
	err := m.forecasts.Fill(ctx, fit.Fitted(), first, m.fitRows[i+1]-m.firstRow)
	m.refusals[i] = FailureOf(err)
	if m.refusals[i] != nil {
		return nil
	}
	return err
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
