// Package regulatory assembles a night's supervisory market-risk figures for many portfolios. The rules themselves
// are in basel25, frtb and funds, and the engine beneath them is internal/risk. docs/regulatory.md has the formulas.
//
// The files follow the way of a figure:
//
//	request.go              what a batch is given
//	plan.go, panel.go       the checks of the request and of its returns; book.go has those of a portfolio
//	fit.go                  the models, as of today and of earlier days
//	scenarios.go            their simulated paths
//	market.go               all that portfolios share: paths, overlapping returns and daily forecasts
//	figures.go              positions × scenarios → P&L vectors → the rules
//	history.go, splice.go   the daily series, in which earlier batches' records replace recomputed days
//	report.go               one portfolio's result.go, with its backtest.go, limits.go and warnings.go
//	summary.go              the whole batch
//	compare.go              the verification of a stored batch
//
// [Run] takes these steps in one process. Each may also run on any machine, and again.
//
// Amounts are in the money of the positions. Risk figures are positive for a loss, and P&L is negative for one.
// Dates are YYYY-MM-DD. The JSON of Request, Model, Result, History and Summary is stored and hashed, so neither
// their members nor the order of these may change.
//
// The package may import pkg and the layers from internal/risk down. It knows nothing of files, storage or the API.
package regulatory

import (
	"context"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/volatility"
)

// Batch is a whole batch in memory, which takes about 20 KiB a portfolio.
type Batch struct {
	Summary *Summary
	Models  []*Model
	Results []*Result
}

// Run does a whole batch in this process. past is as in [Market.Run].
func Run(ctx context.Context, request Request, past map[string]*History, run volatility.Runner) (*Batch, error) {
	plan, err := NewPlan(request)
	if err != nil {
		return nil, err
	}
	models, err := plan.fitAll(ctx, run)
	if err != nil {
		return nil, err
	}
	market, err := plan.Prepare(ctx, models, nil, run)
	if err != nil {
		return nil, err
	}
	results, err := market.runAll(ctx, past, run)
	if err != nil {
		return nil, err
	}
	summary, err := plan.Join(models, Stream(results))
	if err != nil {
		return nil, err
	}
	return &Batch{Summary: summary, Models: models, Results: results}, nil
}

// fitAll makes each of the plan's fits.
func (p *Plan) fitAll(ctx context.Context, run volatility.Runner) ([]*Model, error) {
	models := make([]*Model, p.Fits())
	err := parallel.Each(ctx, run, len(models), func(ctx context.Context, i int) (err error) {
		models[i], err = p.Fit(ctx, i, run)
		return err
	})
	return models, err
}

// runAll values each of the plan's chunks.
func (m *Market) runAll(ctx context.Context, past map[string]*History, run volatility.Runner) ([]*Result, error) {
	chunks := m.Chunks()
	all := make([]*Result, len(m.books))
	err := parallel.Each(ctx, run, len(chunks), func(ctx context.Context, i int) error {
		results, err := m.Run(ctx, chunks[i], past)
		copy(all[chunks[i].From:], results)
		return err
	})
	return all, err
}
