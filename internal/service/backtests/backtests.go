// Package backtests holds the use cases that test a VaR against what followed: a rolling backtest of riskd's own
// forecasts, at once or as a job, and the evaluation of a caller's figures.
//
// Of the other use cases it may import datasets and portfolios.
package backtests

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// NotFound is the code for an id that matches no stored backtest.
const NotFound fault.Code = "backtest_not_found"

// Service has the use cases.
type Service struct {
	env        *work.Env
	datasets   *datasets.Service
	portfolios *portfolios.Service
	queue      work.Queue[jobInput]
}

// New returns them.
func New(env *work.Env, data *datasets.Service, held *portfolios.Service) *Service {
	s := &Service{env: env, datasets: data, portfolios: held}
	kind := jobs.Kind[jobInput]{
		Name:     "backtest",
		Stages:   forecastStages.Stages(),
		Join:     s.joinJob,
		Need:     jobNeed,
		StepCost: jobInput.stepCost,
	}
	s.queue = work.Register(env, kind)
	return s
}

// Report is a backtest with its daily series.
type Report struct {
	Backtest contract.Backtest
	Series   contract.BacktestSeries
}

// Run stores nothing, so its report has no id.
func (s *Service) Run(ctx context.Context, req contract.BacktestRequest) (Report, time.Duration, error) {
	r, took, err := s.run(ctx, req)
	return Report{Backtest: wire.ToBacktest(r.backtest), Series: wire.ToBacktestSeries(r.series)}, took, err
}

// run checks a request, and then makes its forecasts and their tests on a worker.
func (s *Service) run(ctx context.Context, req contract.BacktestRequest) (r report, took time.Duration, err error) {
	p, data, err := s.prepare(ctx, req)
	if err != nil {
		return r, 0, err
	}
	took, err = s.env.Run(ctx, p.task, func(ctx context.Context, run volatility.Runner) error {
		result, err := p.forecasts.Run(ctx, backtest.RunOptions{Runner: run})
		if err != nil {
			return data.Locate(err)
		}
		r = p.report(result, s.env.Build)
		return nil
	})
	return r, took, err
}

// Create runs a backtest and stores it. If key is not nil and an equal request has used it,
// it returns that request's backtest instead.
func (s *Service) Create(
	ctx context.Context, req contract.BacktestRequest, key *string,
) (reply contract.Backtest, took time.Duration, err error) {
	once, err := request.Idempotency(ctx, key, "backtests", req)
	if err != nil {
		return reply, 0, err
	}
	text, err := s.env.Store.LookupBacktest(ctx, once)
	if errors.Is(err, store.ErrNotFound) {
		text, took, err = s.runAndSave(ctx, req, once)
	}
	if err != nil {
		return reply, 0, err
	}
	stored, err := document.Decode[document.Backtest]("backtest", text)
	return wire.ToBacktest(stored), took, err
}

// runAndSave returns the stored document, which is an equal request's if that came first.
func (s *Service) runAndSave(
	ctx context.Context, req contract.BacktestRequest, once store.Idempotency,
) (text []byte, took time.Duration, err error) {
	r, took, err := s.run(ctx, req)
	if err != nil {
		return nil, 0, err
	}
	id, err := uuid.NewV7()
	if err != nil {
		return nil, 0, err
	}
	row, err := r.row(id)
	if err != nil {
		return nil, 0, err
	}
	text, err = s.env.Store.SaveBacktest(ctx, row, once)
	return text, took, err
}

// onBacktest calls act with the id in ref, and names the reference if nothing has it.
func onBacktest(ref string, act func(uuid.UUID) error) error {
	err := store.ErrNotFound
	if id, ok := request.ParseID(ref); ok {
		err = act(id)
	}
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(NotFound, "id", "no stored backtest has the id %s", faults.Quote(ref))
	}
	return err
}

// load decodes the document of a backtest that read gives.
func load[T any](ctx context.Context, ref string, read func(context.Context, uuid.UUID) ([]byte, error)) (T, error) {
	var stored T
	err := onBacktest(ref, func(id uuid.UUID) error {
		text, err := read(ctx, id)
		if err != nil {
			return err
		}
		if err := work.HoldDecoded(ctx, text); err != nil {
			return err
		}
		stored, err = document.Decode[T]("backtest "+ref, text)
		return err
	})
	return stored, err
}

// Get returns a stored backtest.
func (s *Service) Get(ctx context.Context, ref string) (contract.Backtest, error) {
	stored, err := load[document.Backtest](ctx, ref, s.env.Store.BacktestDocument)
	return wire.ToBacktest(stored), err
}

// Series returns the days of a stored backtest.
func (s *Service) Series(ctx context.Context, ref string) (contract.BacktestSeries, error) {
	stored, err := load[document.BacktestSeries](ctx, ref, s.env.Store.BacktestSeries)
	return wire.ToBacktestSeries(stored), err
}

// Delete deletes a backtest with its days.
func (s *Service) Delete(ctx context.Context, ref string) error {
	return onBacktest(ref, func(id uuid.UUID) error { return s.env.Store.DeleteBacktest(ctx, id) })
}

// List returns a page of backtests, newest first.
func (s *Service) List(ctx context.Context, params contract.ListBacktestsParams) (contract.BacktestPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	if err != nil {
		return contract.BacktestPage{}, err
	}
	rows, next, err := s.env.Store.ListBacktests(ctx, page)
	entries, err := request.Entries("this list", rows, err, func(row store.Backtest) (contract.Backtest, error) {
		listed, err := document.Decode[document.Backtest]("backtest "+row.ID.String(), row.Listing)
		return wire.ToBacktest(listed), err
	})
	return contract.BacktestPage{Backtests: entries, NextCursor: next}, err
}
