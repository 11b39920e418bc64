// Package service holds riskd's use cases, a package each, and wires them together. They take and give the
// contract's types, and know nothing of HTTP.
//
// Bad input is refused with a *fault.Error. Errors of the pool and the store pass through. A call is checked and
// planned on its own goroutine, and then runs as a task on a worker (package work). A method that computes also
// returns the time for which it held that worker. A job is such a call made durable: its input is stored, and any
// replica runs its steps.
//
// The use cases share request (checks of fields), specs (a model's defaults), document (what is stored) and wire
// (conversions). They may import anything but the transports.
package service

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/backtests"
	"github.com/riskd/riskd/internal/service/batch"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/forecasts"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/observations"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/risk"
	"github.com/riskd/riskd/internal/service/selections"
	"github.com/riskd/riskd/internal/service/statistics"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
)

// Config holds the parts of a Service.
type Config struct {
	// Store is used only by the calls that read or write a model, a dataset or a portfolio.
	Store   *store.Store
	Pool    *pool.Pool
	Metrics *metrics.Metrics
	// Jobs, which must not have started, is needed only by the calls on jobs. New registers every kind with it.
	Jobs *jobs.Engine
	// Logger and Memory are optional.
	Logger *slog.Logger
	Memory *memory.Budget
	// CacheBytes bounds the memory of the decoded models that are kept, and again that of datasets.
	CacheBytes int64
	// MaxFileBytes bounds what an upload unpacks to. 0 leaves the reader's own limit.
	MaxFileBytes int
	// Files are datasets in memory, by the references that requests give for them.
	Files map[string]*dataset.Dataset
	// Progress, if set, is told from any goroutine how many parts of a step are done.
	Progress func(done, parts int)
	// Fit, for one series, defaults to volatility.Fit. Tests wrap it, to stall or break a fit at a known moment.
	Fit model.SingleFitter
}

// Service has all the use cases. It is safe for concurrent use.
type Service struct {
	Datasets     *datasets.Service
	Portfolios   *portfolios.Service
	Models       *models.Service
	Selections   *selections.Service
	Observations *observations.Service
	Forecasts    *forecasts.Service
	Statistics   *statistics.Service
	Risk         *risk.Service
	Backtests    *backtests.Service
	Batches      *batch.Service
	Activity     *activity.Service

	store *store.Store
}

// New returns a service.
func New(cfg Config) *Service {
	env := &work.Env{
		Store:    cfg.Store,
		Pool:     cfg.Pool,
		Memory:   cfg.Memory,
		Metrics:  cfg.Metrics,
		Jobs:     cfg.Jobs,
		Log:      cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)),
		Build:    Build(),
		Progress: cfg.Progress,
	}
	s := &Service{store: cfg.Store}
	s.Activity = activity.New(env)
	s.Datasets = datasets.New(env, cfg.CacheBytes, cfg.MaxFileBytes, cfg.Files)
	s.Models = models.New(env, s.Datasets, cfg.CacheBytes, cfg.Fit)
	s.Portfolios = portfolios.New(env, s.Models)
	s.Selections = selections.New(env, s.Datasets, s.Models)
	s.Observations = observations.New(env, s.Datasets, s.Portfolios, s.Models, s.Activity)
	s.Forecasts = forecasts.New(s.Models)
	s.Statistics = statistics.New(s.Datasets, s.Models)
	s.Risk = risk.New(s.Datasets, s.Portfolios, s.Models)
	s.Backtests = backtests.New(env, s.Datasets, s.Portfolios)
	s.Batches = batch.New(env, s.Datasets, s.Models, s.Activity)
	return s
}

// Ready reports whether stored models can be served.
func (s *Service) Ready(ctx context.Context) error {
	return s.store.Ready(ctx)
}
