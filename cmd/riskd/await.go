package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/riskd/riskd/internal/store"
)

// awaitDatabase opens the database, and gives a Postgres that is not up yet time to start.
// Any other error, such as a wrong password, ends the wait.
func (s settings) awaitDatabase(ctx context.Context, log *slog.Logger) (*store.Store, error) {
	deadline := time.Now().Add(s.DatabaseWait)
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		database, err := s.openDatabase(ctx)
		if s.DatabaseURL == "" || !errors.Is(err, store.ErrUnavailable) {
			return database, err
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("gave up after RISKD_DATABASE_WAIT (%s): %w", s.DatabaseWait, err)
		}
		log.Warn("waiting for the database", "error", err)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped while waiting for the database: %w", err)
		}
	}
}
