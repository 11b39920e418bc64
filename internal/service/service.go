// Package service holds riskd's use cases, in the terms of the contract but free of HTTP.
//
// Bad input is refused with a *fault.Error. Errors of the pool and the store pass through.
// A method that computes also returns the time for which it held a worker.
//
// A call is checked and planned on its own goroutine, and then runs as a task on a worker of the
// pool (compute.go). A job is such a call made durable: its order is stored, and any replica runs
// its steps (jobkind.go). A recipe is a checked spec, a record a fit with its provenance, and a
// draft a record on its way to the store. Functions named read take from the contract's types, and
// those named show give them.
package service

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/volatility"
)

// FitFunc has the form of volatility.Fit.
type FitFunc func(context.Context, volatility.Spec, volatility.Data, volatility.FitOptions) (*volatility.Model, error)

// Config holds the parts of a Service.
type Config struct {
	// Store is used only by the calls that read or write a model, a dataset or a portfolio.
	Store   *store.Store
	Pool    *pool.Pool
	Metrics *metrics.Metrics
	// Jobs, which must not have started, is needed only by the calls on jobs. New registers every kind with it.
	Jobs *jobs.Engine
	// Logger is optional.
	Logger *slog.Logger
	// Memory is optional.
	Memory *memory.Budget
	// CacheBytes bounds the memory of the decoded models that are kept, and again that of datasets.
	CacheBytes int64
	// MaxFileBytes bounds what an upload unpacks to. 0 leaves the limit of internal/ingest/table.
	MaxFileBytes int
	// Files are datasets in memory, by the references that requests give for them.
	Files map[string]*dataset.Dataset
	// Progress, if set, is told from any goroutine how many parts of a step are done.
	Progress func(done, parts int)
	// Fit, for one series, defaults to volatility.Fit. Tests wrap it, to stall or break a fit at a known moment.
	Fit FitFunc
}

// Service is safe for concurrent use.
type Service struct {
	store   *store.Store
	pool    *pool.Pool
	memory  *memory.Budget
	metrics *metrics.Metrics
	refs    *resolver
	models  *cache[uuid.UUID, *storedModel]
	tables  *cache[string, *table.Table]
	fitOne  FitFunc
	build   contract.Build

	jobs  *jobs.Engine
	kinds jobKinds
	log   *slog.Logger

	maxFileBytes int
	files        map[string]*dataset.Dataset
	progress     func(done, parts int)
}

// New returns a service.
func New(cfg Config) *Service {
	if cfg.Fit == nil {
		cfg.Fit = volatility.Fit
	}
	s := &Service{
		jobs:         cfg.Jobs,
		log:          cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)),
		store:        cfg.Store,
		pool:         cfg.Pool,
		memory:       cfg.Memory,
		metrics:      cfg.Metrics,
		refs:         newResolver(cfg.Store.ResolveModel),
		fitOne:       cfg.Fit,
		build:        Build(),
		models:       newCache[uuid.UUID, *storedModel](cfg.CacheBytes),
		tables:       newCache[string, *table.Table](cfg.CacheBytes),
		maxFileBytes: cfg.MaxFileBytes,
		files:        cfg.Files,
		progress:     cfg.Progress,
	}
	s.registerJobs()
	return s
}

// Ready reports whether stored models can be served.
func (s *Service) Ready(ctx context.Context) error {
	return s.store.Ready(ctx)
}
