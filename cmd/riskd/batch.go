package main

import (
	"context"
	"errors"
	"log/slog"

	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/service"
)

// withDatabase runs work beside a worker that listens on no port.
func withDatabase(
	ctx context.Context, files map[string]*dataset.Dataset, work func(*service.Service) error,
) (err error) {
	cfg, err := loadSettings()
	if err != nil {
		return err
	}
	if cfg.LogLevel == slog.LevelInfo { // The command prints its own account.
		cfg.LogLevel = slog.LevelWarn
	}
	cfg.MemoryBytes = 0 // An estimate must not refuse what the machine could do.
	database, err := cfg.openDatabase(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	parts, err := wire(cfg, asWorker, database, cfg.logger(), nil, files)
	if err != nil {
		return err
	}
	if err = parts.start(ctx); err == nil {
		err = work(parts.useCases)
	}
	return parts.abandon(ctx, err) // Any step that still runs is another job's, and is handed back.
}
