package backtests

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
)

// jobInput is that of a backtest's job.
type jobInput struct {
	Terms terms         `json:"terms"`
	Data  document.Data `json:"data"`

	// longestStep is a forecast. It is not stored.
	longestStep time.Duration
}

func (in jobInput) stepCost() time.Duration { return in.longestStep }

// forecastStages make the forecasts of the job's one plan.
var forecastStages = Forecasts[jobInput]{
	Plans: func(ctx context.Context, job *jobs.Input[jobInput]) ([]*backtest.Plan, error) {
		p, err := sharedPlan(ctx, job)
		if err != nil {
			return nil, err
		}
		return []*backtest.Plan{p.forecasts}, nil
	},
}

// Submit is Create as a job. The backtest gets the job's id.
func (s *Service) Submit(ctx context.Context, req contract.BacktestRequest, key *string) (contract.Job, error) {
	return work.Submit(ctx, s.queue, req, key, s.prepareJob)
}

// prepareJob cleans the data, and makes every check that needs no fit.
func (s *Service) prepareJob(ctx context.Context, req contract.BacktestRequest) (jobInput, error) {
	p, _, err := s.prepare(ctx, req)
	if err != nil {
		return jobInput{}, err
	}
	longestStep := max(p.fitCost, work.ChunkTime(p.task.Cost))
	return jobInput{Terms: p.terms, Data: document.DataOf(p.data), longestStep: longestStep}, nil
}

// sharedPlan makes the plan once for all the steps of a job on this replica.
func sharedPlan(ctx context.Context, job *jobs.Input[jobInput]) (*plan, error) {
	return jobs.Shared(ctx, job, "plan", func() (*plan, error) {
		data, err := job.Request.Data.Panel()
		if err != nil {
			return nil, err
		}
		return job.Request.Terms.plan(ctx, data)
	})
}

func jobNeed(ctx context.Context, job *jobs.Input[jobInput]) (memory.Need, error) {
	p, err := sharedPlan(ctx, job)
	if err != nil {
		return memory.Need{}, err
	}
	return p.task.JobNeed().Plus(work.Shared(job.Request.Data.Account.Outline().CleaningBytes())), nil
}

// joinJob tests the forecasts of all chunks, and stores the backtest as the job ends.
func (s *Service) joinJob(ctx context.Context, job *jobs.Input[jobInput]) (jobs.Result, error) {
	p, err := sharedPlan(ctx, job)
	if err != nil {
		return jobs.Result{}, err
	}
	parts, err := forecastStages.Parts(ctx, job, 1)
	if err != nil {
		return jobs.Result{}, err
	}
	result, err := p.forecasts.Join(ctx, parts[0])
	if err != nil {
		return jobs.Result{}, err
	}
	r := p.report(result, s.env.Build)
	row, err := r.row(job.JobID)
	if err != nil {
		return jobs.Result{}, err
	}
	r.backtest.ID = row.ID.String()
	end, err := work.JobResult(wire.ToBacktest(r.backtest))
	end.Commit = func(ctx context.Context, tx *store.Tx) error {
		_, err := tx.SaveBacktest(ctx, row, store.Idempotency{})
		return err
	}
	return end, err
}
