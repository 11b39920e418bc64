package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/riskd/riskd/internal/store"
)

// describeDatabase names the database for a message. It never repeats the URL, which may hold a password.
func (s settings) describeDatabase() (string, error) {
	if s.DatabaseURL != "" {
		return "Postgres at RISKD_DATABASE_URL", nil
	}
	dir, err := filepath.Abs(s.DataDir)
	return "SQLite in " + dir + " (RISKD_DATA_DIR)", err
}

// openDatabase tries once. Its error says which database was meant.
func (s settings) openDatabase(ctx context.Context) (*store.Store, error) {
	name, err := s.describeDatabase()
	if err != nil {
		return nil, err
	}
	database, err := store.Open(ctx, store.Config{
		URL:            s.DatabaseURL,
		DataDir:        s.DataDir,
		MaxConnections: s.DatabaseConnections,
		Timeout:        s.DatabaseTimeout,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return database, nil
}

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
