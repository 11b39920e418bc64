package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"math"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/riskd/riskd/internal/store"
)

// planChunk is the Chunk of a plan's ticket.
const planChunk = -1

// ticket is River's row for one step. It is completed only when the step is no longer needed.
type ticket struct {
	Job   uuid.UUID `json:"job"`
	Stage int       `json:"stage"`
	// Chunk is planChunk for the stage's plan. The join is the plan of the stage after the last.
	Chunk int `json:"chunk"`
	route
}

func (ticket) Kind() string { return "riskd_step" }

// nextPlan returns the ticket of the plan that follows the stage of t.
func (t ticket) nextPlan() ticket {
	return ticket{Job: t.Job, Stage: t.Stage + 1, Chunk: planChunk, route: t.route}
}

func (t ticket) isChunk() bool { return t.Chunk >= 0 }

func (t ticket) ref() store.ChunkRef {
	return store.ChunkRef{Job: t.Job, Stage: t.Stage, Chunk: t.Chunk}
}

// priority lets a small job overtake the tail of a large one. River runs 1 first.
func (t ticket) priority() int {
	switch {
	case !t.isChunk():
		return 1
	case t.Chunk < 8:
		return 2
	case t.Chunk < 64:
		return 3
	default:
		return 4
	}
}

// enqueue queues tickets of one job as part of a transaction, and returns the ids that River gives them.
func (e *Engine) enqueue(ctx context.Context, tx *store.Tx, tickets ...ticket) ([]int64, error) {
	params := make([]river.InsertManyParams, len(tickets))
	for i, t := range tickets {
		params[i] = river.InsertManyParams{
			Args:       t,
			InsertOpts: &river.InsertOpts{Queue: t.queue(), Priority: t.priority()},
		}
	}
	rows, err := e.river.InsertManyTx(ctx, tx.SQL, params)
	if err != nil {
		return nil, err
	}
	ids := make([]int64, len(rows))
	for i, row := range rows {
		ids[i] = row.Job.ID
	}
	tx.AfterCommit(func() { e.wake.raise(tickets[0].queue()) })
	return ids, nil
}

// connectRiver makes the engine's client of River, which it does not start.
func (e *Engine) connectRiver() error {
	driver, release, err := e.cfg.Store.RiverDriver()
	if err != nil {
		return err
	}
	e.release = release
	e.river, err = river.NewClient[*sql.Tx](wakingDriver{driver, e.wake}, e.riverConfig())
	if err != nil {
		release()
	}
	return err
}

// riverConfig holds the settings of the engine's client.
func (e *Engine) riverConfig() *river.Config {
	cfg := &river.Config{
		Logger:            slog.New(warningsOnly{e.cfg.Logger.Handler()}),
		Workers:           river.NewWorkers(),
		FetchCooldown:     river.FetchCooldownMin,
		FetchPollInterval: e.cfg.PollInterval,
		// River neither times out, rescues nor discards a step: leases and attempts are ours.
		JobTimeout:                  -1,
		MaxAttempts:                 math.MaxInt16,
		CompletedJobRetentionPeriod: time.Hour,
		// Beside a dump a rebuild times out and leaves an invalid index. An hour's tickets need only autovacuum.
		ReindexerIndexNames: []string{},
	}
	if e.cfg.Store.Pooled() {
		cfg.FetchPollInterval = e.monitor.interval
	}
	river.AddWorker(cfg.Workers, &worker{engine: e})
	if e.cfg.Workers > 0 {
		cfg.Queues = map[string]river.QueueConfig{}
		for _, name := range queues {
			cfg.Queues[name] = river.QueueConfig{MaxWorkers: e.cfg.Workers}
		}
	}
	return cfg
}

// warningsOnly drops River's routine lines.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
