package store

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"
)

// clockedRiver keeps the times at which tickets are due on Postgres's clock. River would write them by the
// replica's and fetch by Postgres's, so that each step of a replica that is ahead would wait out the difference.
type clockedRiver struct{ riverdriver.Driver[*sql.Tx] }

func (d clockedRiver) GetExecutor() riverdriver.Executor {
	return clockedExecutor{d.Driver.GetExecutor()}
}

func (d clockedRiver) UnwrapExecutor(tx *sql.Tx) riverdriver.ExecutorTx {
	return newClockedTx(d.Driver.UnwrapExecutor(tx))
}

func (d clockedRiver) UnwrapTx(tx riverdriver.ExecutorTx) *sql.Tx {
	return d.Driver.UnwrapTx(tx.(clockedTx).tx)
}

// clockedExecutor overrides those of River's statements that write or compare a due time.
type clockedExecutor struct{ riverdriver.Executor }

func (e clockedExecutor) Begin(ctx context.Context) (riverdriver.ExecutorTx, error) {
	tx, err := e.Executor.Begin(ctx)
	if err != nil {
		return nil, err
	}
	return newClockedTx(tx), nil
}

// JobInsertFastMany queues tickets.
func (e clockedExecutor) JobInsertFastMany(
	ctx context.Context, params *riverdriver.JobInsertFastManyParams,
) ([]*riverdriver.JobInsertFastResult, error) {
	due := make([]*time.Time, len(params.Jobs))
	for i, job := range params.Jobs {
		due[i] = job.ScheduledAt
	}
	due, err := e.onDatabaseClock(ctx, due...)
	if err != nil {
		return nil, err
	}
	moved := *params
	moved.Jobs = make([]*riverdriver.JobInsertFastParams, len(params.Jobs))
	for i, job := range params.Jobs {
		moved.Jobs[i] = new(*job)
		// River's statement takes the zero time for the database's now.
		moved.Jobs[i].ScheduledAt = cmp.Or(due[i], new(time.Time))
	}
	return e.Executor.JobInsertFastMany(ctx, &moved)
}

// JobSetStateIfRunningMany settles tickets, of which some may be due again: a retry, or a step that is handed back.
func (e clockedExecutor) JobSetStateIfRunningMany(
	ctx context.Context, params *riverdriver.JobSetStateIfRunningManyParams,
) ([]*rivertype.JobRow, error) {
	due, err := e.onDatabaseClock(ctx, params.ScheduledAt...)
	if err != nil {
		return nil, err
	}
	moved := *params
	moved.ScheduledAt = due
	return e.Executor.JobSetStateIfRunningMany(ctx, &moved)
}

// JobSchedule releases the tickets whose long wait is nearly over.
func (e clockedExecutor) JobSchedule(
	ctx context.Context, params *riverdriver.JobScheduleParams,
) ([]*riverdriver.JobScheduleResult, error) {
	horizon, err := e.onDatabaseClock(ctx, params.Now)
	if err != nil {
		return nil, err
	}
	moved := *params
	moved.Now = horizon[0]
	return e.Executor.JobSchedule(ctx, &moved)
}

// onDatabaseClock moves times from the replica's clock to the database's, and leaves nil as it is. They come out
// early by the time that an answer travels, and never late.
func (e clockedExecutor) onDatabaseClock(ctx context.Context, times ...*time.Time) ([]*time.Time, error) {
	if !slices.ContainsFunc(times, func(t *time.Time) bool { return t != nil }) {
		return times, nil
	}
	var now time.Time
	if err := e.QueryRow(ctx, `SELECT clock_timestamp()`).Scan(&now); err != nil {
		return nil, err
	}
	moved := make([]*time.Time, len(times))
	for i, t := range times {
		if t != nil {
			moved[i] = new(now.Add(time.Until(*t)))
		}
	}
	return moved, nil
}

// clockedTx is a clockedExecutor within a transaction.
type clockedTx struct {
	clockedExecutor
	tx riverdriver.ExecutorTx
}

func newClockedTx(tx riverdriver.ExecutorTx) clockedTx {
	return clockedTx{clockedExecutor: clockedExecutor{tx}, tx: tx}
}

func (t clockedTx) Commit(ctx context.Context) error   { return t.tx.Commit(ctx) }
func (t clockedTx) Rollback(ctx context.Context) error { return t.tx.Rollback(ctx) }
