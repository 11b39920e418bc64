package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/heap"
	"github.com/riskd/riskd/internal/service"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Serve the REST API and the dashboard (the default command)",
		Long: "Serve the REST API and the dashboard until SIGINT or SIGTERM. Settings come from the environment:\n\n" +
			describeSettings(),
		Args: cobra.NoArgs,
		RunE: withSettings(func(cmd *cobra.Command, cfg settings) error {
			return runAs(cmd.Context(), cfg, asServer)
		}),
	}
}

// role is what a process is there for.
type role int

const (
	// asServer serves the API, and takes jobs unless told not to.
	asServer role = iota
	// asWorker takes jobs, and serves only its probes and metrics.
	asWorker
)

// runAs runs until a signal, then lets the requests and the steps of jobs in flight finish.
func runAs(ctx context.Context, cfg settings, as role) (err error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()

	releaseFloor := heap.HoldFloor()
	defer releaseFloor()
	heap.KeepWithin(cfg.MemoryBytes)

	log, flush := cfg.loggerTo(os.Stderr)
	defer flush()
	if unknown := unknownVariables(); len(unknown) > 0 {
		log.Warn("ignoring variables that are not settings", "names", unknown)
	}
	where, err := cfg.describeDatabase()
	if err != nil {
		return err
	}
	database, err := cfg.awaitDatabase(ctx, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()

	var gate *access.Gate
	if as == asServer {
		gate, err = access.Open(ctx, access.Config{
			Store:  database,
			Mode:   cfg.Auth,
			Rate:   cfg.RateLimit,
			Logger: log,
			OIDC:   access.OIDC{Issuer: cfg.OIDCIssuer, Audience: cfg.OIDCAudience, ScopeClaim: cfg.OIDCScopeClaim},
		})
		if err != nil {
			return err
		}
		defer gate.Close()
	}
	parts, err := newReplica(cfg, database, log, nil)
	if err != nil {
		return err
	}
	parts.routes.Gate = gate
	parts.routes.Stopping = ctx.Done()
	servers, err := cfg.listen(parts.routes)
	if err == nil {
		err = parts.start(ctx)
	}
	if err != nil {
		return parts.abandon(ctx, errors.Join(err, servers.close()))
	}
	build := service.Build()
	for _, probes := range servers[1:] {
		log.Info("listening for probes", "probe_url", probes.url())
	}
	log.Info("listening", "url", servers[0].url(), "database", where,
		"credentials_required", gate != nil && gate.Guarded(),
		"version", build.Version, "kernel", build.Kernel, "workers", cfg.Workers, "memory_bytes", cfg.MemoryBytes)

	failed := make(chan error, len(servers))
	for _, server := range servers {
		go func() { failed <- server.serve() }()
	}
	select {
	case err := <-failed:
		return parts.abandon(ctx, errors.Join(err, servers.close()))
	case <-ctx.Done():
		stop() // A second signal ends the process at once.
		return shutDown(context.WithoutCancel(ctx), servers, parts, cfg, log)
	}
}

// shutDown gives requests and steps of jobs ShutdownTimeout to finish, and then closes the servers.
func shutDown(ctx context.Context, servers endpoints, parts *replica, cfg settings, log *slog.Logger) error {
	log.Info("shutting down")
	time.Sleep(cfg.ShutdownDelay) // /readyz already fails; a load balancer needs time to see it.
	ctx, cancel := context.WithTimeout(ctx, cfg.ShutdownTimeout)
	defer cancel()
	stopped := make(chan error, 1)
	go func() { stopped <- parts.stop(ctx) }()
	// The probes answer until the end, so that the process does not pass for dead.
	if parts.routes.Gate != nil {
		api := servers[0]
		if err := api.Shutdown(ctx); err != nil {
			cut := fmt.Errorf("cut off the requests still running after RISKD_SHUTDOWN_TIMEOUT (%s): %w",
				cfg.ShutdownTimeout, err)
			return errors.Join(cut, servers.close(), <-stopped)
		}
	}
	if err := errors.Join(<-stopped, servers.close()); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}
