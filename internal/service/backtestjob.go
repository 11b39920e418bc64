package service

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
)

type backtestOrder struct {
	Terms backtestTerms `json:"terms"`
	Data  frozen        `json:"data"`
}

func (s *Service) backtestKind() jobs.Kind[backtestOrder] {
	return jobs.Kind[backtestOrder]{
		Name:   "backtest",
		Stages: backtestForecasts.stages(),
		Join:   s.joinBacktest,
		Need:   backtestNeed,
	}
}

func backtestNeed(ctx context.Context, in *jobs.Input[backtestOrder]) (memory.Need, error) {
	t, err := trialOf(ctx, in)
	if err != nil {
		return memory.Need{}, err
	}
	return t.size.inJob().Plus(cleaningNeed(outlineOf(in.Request.Data.Account))), nil
}

var backtestForecasts = rolling[backtestOrder]{
	plans: func(ctx context.Context, in *jobs.Input[backtestOrder]) ([]*backtest.Plan, error) {
		t, err := trialOf(ctx, in)
		if err != nil {
			return nil, err
		}
		return []*backtest.Plan{t.plan}, nil
	},
}

// SubmitBacktest is CreateBacktest as a job. The backtest gets the job's id.
func (s *Service) SubmitBacktest(ctx context.Context, req contract.BacktestRequest, key *string) (contract.Job, error) {
	return s.kinds.backtest.submit(ctx, key, req, func() (backtestOrder, error) {
		t, err := s.prepareBacktest(ctx, req)
		if err != nil {
			return backtestOrder{}, err
		}
		return backtestOrder{t.backtestTerms, freeze(t.data)}, nil
	})
}

func trialOf(ctx context.Context, in *jobs.Input[backtestOrder]) (*trial, error) {
	return jobs.Shared(ctx, in, "trial", func() (*trial, error) {
		data, err := in.Request.Data.thaw()
		if err != nil {
			return nil, err
		}
		return in.Request.Terms.on(ctx, data)
	})
}

func (s *Service) joinBacktest(ctx context.Context, in *jobs.Input[backtestOrder]) (jobs.Result, error) {
	t, err := trialOf(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	parts, err := backtestForecasts.parts(ctx, in, 1)
	if err != nil {
		return jobs.Result{}, err
	}
	result, err := t.plan.Join(ctx, parts[0])
	if err != nil {
		return jobs.Result{}, err
	}
	row, err := t.show(result, s.build).row(in.JobID)
	return jobs.Result{Body: row.Document, Commit: func(ctx context.Context, tx *store.Tx) error {
		_, err := tx.SaveBacktest(ctx, row, store.Idempotency{})
		return err
	}}, err
}
