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

// Run does a whole batch in this process. past is as in Market.Run.
func Run(ctx context.Context, request Request, past map[string]*History, run volatility.Runner) (*Batch, error) {
	plan, err := NewPlan(request)
	if err != nil {
		return nil, err
	}
	b := &Batch{}
	if b.Models, err = plan.fitAll(ctx, run); err != nil {
		return nil, err
	}
	market, err := plan.Prepare(ctx, b.Models, nil, run)
	if err != nil {
		return nil, err
	}
	if b.Results, err = market.runAll(ctx, past, run); err != nil {
		return nil, err
	}
	if b.Summary, err = plan.Join(b.Models, Stream(b.Results)); err != nil {
		return nil, err
	}
	return b, nil
}

func (p *Plan) fitAll(ctx context.Context, run volatility.Runner) ([]*Model, error) {
	models := make([]*Model, p.Fits())
	return models, parallel.Each(ctx, run, len(models), func(ctx context.Context, i int) (err error) {
		models[i], err = p.Fit(ctx, i, run)
		return err
	})
}

func (m *Market) runAll(ctx context.Context, past map[string]*History, run volatility.Runner) ([]*Result, error) {
	chunks := m.Chunks()
	all := make([]*Result, len(m.books))
	return all, parallel.Each(ctx, run, len(chunks), func(ctx context.Context, i int) error {
		results, err := m.Run(ctx, chunks[i], past)
		copy(all[chunks[i].From:], results)
		return err
	})
}
