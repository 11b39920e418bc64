package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

// BacktestNotFound is the code for an id that matches no stored backtest.
const BacktestNotFound fault.Code = "backtest_not_found"

// BacktestReport is a backtest with its daily series.
type BacktestReport struct {
	Backtest contract.Backtest
	Series   contract.BacktestSeries
}

// RunBacktest stores nothing, so its report has no id.
func (s *Service) RunBacktest(
	ctx context.Context, req contract.BacktestRequest,
) (report BacktestReport, took time.Duration, err error) {
	t, err := s.prepareBacktest(ctx, req)
	if err != nil {
		return report, 0, err
	}
	// The simulated p-values alone are too much for a quick worker.
	work := task{operation: metrics.Backtest, model: t.labels, cost: t.plan.Cost() + 2*quickLimit, footprint: t.size}
	took, err = s.compute(ctx, work, func(ctx context.Context) error {
		result, err := t.plan.Run(ctx, backtest.RunOptions{Runner: s.runner(work)})
		if err == nil {
			report = t.show(result, s.build)
		}
		return t.blame(err)
	})
	return report, took, err
}

// CreateBacktest runs a backtest and stores it. If key is not nil and an equal request has used it,
// it returns that request's backtest instead.
func (s *Service) CreateBacktest(
	ctx context.Context, req contract.BacktestRequest, key *string,
) (out contract.Backtest, took time.Duration, err error) {
	once, err := idempotency(key, "backtests", req)
	if err != nil {
		return out, 0, err
	}
	document, err := s.store.LookupBacktest(ctx, once)
	if errors.Is(err, store.ErrNotFound) {
		var report BacktestReport
		if report, took, err = s.RunBacktest(ctx, req); err == nil {
			document, err = s.saveBacktest(ctx, report, once)
		}
	}
	if err != nil {
		return out, 0, err
	}
	out, err = decodeStored[contract.Backtest]("backtest", document)
	return out, took, err
}

func (s *Service) saveBacktest(ctx context.Context, report BacktestReport, once store.Idempotency) ([]byte, error) {
	id, err := uuid.NewV7()
	if err != nil {
		return nil, err
	}
	row, err := report.row(id)
	if err != nil {
		return nil, err
	}
	return s.store.SaveBacktest(ctx, row, once)
}

func (r BacktestReport) row(id uuid.UUID) (store.Backtest, error) {
	r.Backtest.ID = id.String()
	r.Series.ID = id.String()
	brief := r.Backtest
	brief.Weights = nil
	brief.Spec.Margins = nil
	brief.FailedRefits = nil
	brief.Gaps = nil
	brief.Results = slices.Clone(brief.Results)
	for i := range brief.Results {
		level := &brief.Results[i]
		level.BreachDays = nil
		level.BreachDates = nil
		level.MissingDays = nil
		level.MissingDates = nil
	}
	listing, listingErr := json.Marshal(brief)
	document, documentErr := json.Marshal(r.Backtest)
	days, err := json.Marshal(r.Series)
	if err = cmp.Or(listingErr, documentErr, err); err != nil {
		return store.Backtest{}, fmt.Errorf("encode a backtest: %w", err)
	}
	return store.Backtest{
		ID:        id,
		CreatedAt: r.Backtest.CreatedAt,
		Listing:   listing,
		Document:  document,
		Series:    days,
	}, nil
}

// onBacktest calls act with the id in ref, and names the reference if nothing has it.
func onBacktest(ref string, act func(uuid.UUID) error) error {
	err := store.ErrNotFound
	if id, ok := parseID(ref); ok {
		err = act(id)
	}
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(BacktestNotFound, "id", "no stored backtest has the id %s", faults.Quote(ref))
	}
	return err
}

func readBacktest[T any](
	ctx context.Context, ref string, read func(context.Context, uuid.UUID) ([]byte, error),
) (out T, err error) {
	err = onBacktest(ref, func(id uuid.UUID) error {
		text, err := read(ctx, id)
		if err == nil {
			err = memory.Hold(ctx, product(decodedPerByte, len(text)))
		}
		if err == nil {
			out, err = decodeStored[T]("backtest "+ref, text)
		}
		return err
	})
	return out, err
}

// GetBacktest returns a stored backtest.
func (s *Service) GetBacktest(ctx context.Context, ref string) (contract.Backtest, error) {
	return readBacktest[contract.Backtest](ctx, ref, s.store.BacktestDocument)
}

// BacktestSeries returns the days of a stored backtest.
func (s *Service) BacktestSeries(ctx context.Context, ref string) (contract.BacktestSeries, error) {
	return readBacktest[contract.BacktestSeries](ctx, ref, s.store.BacktestSeries)
}

// DeleteBacktest deletes a backtest with its days.
func (s *Service) DeleteBacktest(ctx context.Context, ref string) error {
	return onBacktest(ref, func(id uuid.UUID) error { return s.store.DeleteBacktest(ctx, id) })
}

// ListBacktests returns a page of backtests, newest first.
func (s *Service) ListBacktests(
	ctx context.Context, params contract.ListBacktestsParams,
) (page contract.BacktestPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err != nil {
		return page, err
	}
	rows, next, err := s.store.ListBacktests(ctx, wanted)
	page = contract.BacktestPage{Backtests: make([]contract.Backtest, len(rows)), NextCursor: next}
	for i := 0; err == nil && i < len(rows); i++ {
		page.Backtests[i], err = decodeStored[contract.Backtest]("backtest "+rows[i].ID.String(), rows[i].Listing)
	}
	return page, blameCursor(err, "this list")
}
