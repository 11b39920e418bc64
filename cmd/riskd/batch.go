package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/service"
)

// withWorker runs work beside a worker that listens on no port.
func withWorker(ctx context.Context, files map[string]*dataset.Dataset, work func(*service.Service) error) (err error) {
	cfg, err := loadSettings()
	if err != nil {
		return err
	}
	if cfg.LogLevel == slog.LevelInfo { // The command prints its own account.
		cfg.LogLevel = slog.LevelWarn
	}
	cfg.TakeJobs = true
	cfg.MemoryBytes = 0 // An estimate must not refuse what the machine could do.
	database, err := cfg.openDatabase(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	log, _ := cfg.loggerTo(os.Stderr) // Only the lines of requests wait for a flush.
	parts, err := newReplica(cfg, database, log, files)
	if err != nil {
		return err
	}
	err = parts.start(ctx)
	if err == nil {
		err = work(parts.routes.Service)
	}
	return parts.abandon(ctx, err) // Any step that still runs is another job's, and is handed back.
}
