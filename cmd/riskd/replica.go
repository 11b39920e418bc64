package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/riskd/riskd/internal/handlers"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/platform/webhook"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/web"
)

// replica is the parts of a process, wired together.
type replica struct {
	// routes is what the handlers of every address share.
	routes handlers.Config
	engine *jobs.Engine
	// sender is nil without a webhook.
	sender      *webhook.Sender
	stopSending func()
}

// newReplica makes the parts, which know these files as datasets. Call stop on them, started or not, before
// closing the store.
func newReplica(
	cfg settings, database *store.Store, log *slog.Logger, files map[string]*dataset.Dataset,
) (*replica, error) {
	workers, err := pool.New(pool.Config{
		Quick: pool.Limits{Workers: cfg.QuickWorkers, Queue: cfg.QuickQueue},
		Long:  pool.Limits{Workers: cfg.Workers, Queue: cfg.Queue, Overdue: time.Second},
	})
	if err != nil {
		return nil, err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	build := service.Build()
	meters := metrics.New(registry, workers, build.Version, build.Kernel)
	metrics.WatchBacklog(registry, database)
	budget := cfg.budget(registry)

	r := &replica{stopSending: func() {}}
	if cfg.WebhookURL != "" {
		r.sender, err = webhook.New(webhook.Config{
			Store:   database,
			URL:     cfg.WebhookURL,
			Secret:  cfg.WebhookSecret,
			Logger:  log,
			Metrics: meters,
		})
		if err != nil {
			return nil, fmt.Errorf("RISKD_WEBHOOK_URL, RISKD_WEBHOOK_SECRET: %w", err)
		}
	}
	steps := cfg.Workers
	if !cfg.TakeJobs {
		steps = 0
	}
	r.engine, err = jobs.New(jobs.Config{
		Store:       database,
		Pool:        workers,
		Memory:      budget,
		Workers:     steps,
		Logger:      log,
		Metrics:     meters,
		Backlog:     cfg.JobBacklog,
		Lease:       cfg.JobLease,
		StepTimeout: cfg.JobStepTimeout,
	})
	if err != nil {
		return nil, err
	}
	useCases := service.New(service.Config{
		Files:        files,
		Memory:       budget,
		Store:        database,
		Pool:         workers,
		Jobs:         r.engine,
		Metrics:      meters,
		Logger:       log,
		CacheBytes:   cfg.CacheBytes,
		MaxFileBytes: cfg.MaxFileBytes,
	})
	r.routes = handlers.Config{
		Service:      useCases,
		Metrics:      meters,
		Registry:     registry,
		Logger:       log,
		MaxBodyBytes: cfg.MaxBodyBytes,
		Memory:       budget,
		SendTimeout:  cfg.SendTimeout,
		Timeout:      cfg.RequestTimeout,
		SignIn: web.SignIn{
			Issuer:   cfg.OIDCIssuer,
			Audience: cfg.OIDCAudience,
			ClientID: cfg.OIDCClientID,
			Scopes:   cfg.OIDCClientScopes,
		},
	}
	return r, nil
}

// start begins to take jobs and to send events.
func (r *replica) start(ctx context.Context) error {
	if r.sender != nil {
		sending, cancel := context.WithCancel(context.WithoutCancel(ctx))
		var running sync.WaitGroup
		running.Go(func() { r.sender.Run(sending) })
		r.stopSending = func() {
			cancel()
			running.Wait()
		}
	}
	return r.engine.Start(ctx)
}

// stop lets the steps of jobs run until ctx ends, and hands the rest back.
func (r *replica) stop(ctx context.Context) error {
	defer r.stopSending()
	return r.engine.Stop(ctx)
}

// abandon stops a replica at once, because of err.
func (r *replica) abandon(ctx context.Context, err error) error {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	return errors.Join(err, r.stop(ctx))
}
