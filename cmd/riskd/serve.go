package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/riskd/riskd/internal/heap"
	"github.com/riskd/riskd/internal/service"
)

// Limits on connections that need no setting.
const (
	headerTimeout  = 10 * time.Second
	maxHeaderBytes = 64 << 10
	sendTimeout    = time.Minute
	idleTimeout    = 2 * time.Minute
)

func serve(ctx context.Context, cfg settings) error { return runAs(ctx, cfg, asServer) }

// runAs runs until a signal, then lets the requests and the steps of jobs in flight finish.
func runAs(ctx context.Context, cfg settings, as role) (err error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()

	defer heap.HoldFloor()()

	log, flush := cfg.loggerTo(os.Stderr)
	defer flush()
	if unknown := unknownVariables(); len(unknown) > 0 {
		log.Warn("ignoring variables that are not settings", "names", unknown)
	}
	database, err := cfg.describeDatabase()
	if err != nil {
		return err
	}
	models, err := cfg.awaitDatabase(ctx, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, models.Close()) }()

	parts, err := wire(cfg, as, models, log, ctx.Done(), nil)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cfg.Addr)
	if err != nil {
		return parts.abandon(ctx, fmt.Errorf("%w; set RISKD_ADDR to a free host:port", err))
	}
	if err := parts.start(ctx); err != nil {
		return parts.abandon(ctx, errors.Join(err, listener.Close()))
	}
	server := &http.Server{
		Handler:           parts.handler,
		ReadHeaderTimeout: min(headerTimeout, cfg.ReadTimeout),
		ReadTimeout:       cfg.ReadTimeout,
		WriteTimeout:      cfg.ReadTimeout + cfg.RequestTimeout + sendTimeout, // It counts from the headers.
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	build := service.Build()
	log.Info("listening", "url", "http://"+listener.Addr().String(), "database", database,
		"version", build.Version, "kernel", build.Kernel, "workers", cfg.Workers)

	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return parts.abandon(ctx, err)
	case <-ctx.Done():
		stop() // A second signal ends the process at once.
		return shutDown(context.WithoutCancel(ctx), server, parts, cfg, log)
	}
}

// describeDatabase never repeats the URL, which may hold a password.
func (s settings) describeDatabase() (string, error) {
	if s.DatabaseURL != "" {
		return "Postgres at RISKD_DATABASE_URL", nil
	}
	dir, err := filepath.Abs(s.DataDir)
	return "SQLite in " + dir + " (RISKD_DATA_DIR)", err
}

func shutDown(ctx context.Context, server *http.Server, parts *replica, cfg settings, log *slog.Logger) error {
	log.Info("shutting down")
	time.Sleep(cfg.ShutdownDelay) // /readyz already fails; a load balancer needs time to see it.
	ctx, cancel := context.WithTimeout(ctx, cfg.ShutdownTimeout)
	defer cancel()
	stopped := make(chan error, 1)
	go func() { stopped <- parts.stop(ctx) }()
	if err := server.Shutdown(ctx); err != nil {
		cut := fmt.Errorf("cut off the requests still running after RISKD_SHUTDOWN_TIMEOUT (%s): %w", cfg.ShutdownTimeout, err)
		return errors.Join(cut, server.Close(), <-stopped)
	}
	if err := <-stopped; err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}
