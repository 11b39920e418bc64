package jobs

import (
	"context"
	"time"
)

// upkeepInterval is the time between two looks at the queue's indexes.
const upkeepInterval = time.Hour

// dropAbandonedIndexes clears up after River's reindexer, which earlier releases ran. It goes on looking, since a dump
// may hold the table, and an earlier release may still be running.
func (e *Engine) dropAbandonedIndexes(ctx context.Context) {
	for {
		names, err := e.cfg.Store.DropAbandonedIndexes(ctx)
		switch {
		case err != nil && ctx.Err() == nil:
			e.cfg.Logger.Warn("the upkeep of the queue of jobs is put off for an hour", "error", err)
		case err == nil && len(names) > 0:
			e.cfg.Logger.Info("dropped invalid indexes of the queue of jobs", "indexes", names)
		}
		select {
		case <-time.After(upkeepInterval):
		case <-ctx.Done():
			return
		}
	}
}
