// Package service holds riskd's use cases, in the terms of the contract but free of HTTP.
//
// Bad input is refused with a *fault.Error. Errors of the pool and the store pass through.
// A method that computes also returns the time for which it held a worker.
package service

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/dataset"
	"github.com/riskd/riskd/internal/jobs"
	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/table"
	"github.com/riskd/riskd/pkg/fault"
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
	// MaxFileBytes bounds what an upload unpacks to. 0 leaves the limit of internal/table.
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
	store    *store.Store
	pool     *pool.Pool
	memory   *memory.Budget
	metrics  *metrics.Metrics
	refs     *resolver
	cache    *cache[uuid.UUID, *stored]
	tables   *cache[string, *table.Table]
	estimate FitFunc
	build    contract.Build

	jobs *jobs.Engine
	// submitters has a *jobs.Submitter for the name of each jobKind.
	submitters sync.Map
	log        *slog.Logger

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
		jobs: cfg.Jobs, log: cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)),
		store: cfg.Store, pool: cfg.Pool, memory: cfg.Memory, metrics: cfg.Metrics,
		refs: newResolver(cfg.Store.Resolve), estimate: cfg.Fit, build: Build(),
		cache: newCache[uuid.UUID, *stored](cfg.CacheBytes), tables: newCache[string, *table.Table](cfg.CacheBytes),
		maxFileBytes: cfg.MaxFileBytes, files: cfg.Files, progress: cfg.Progress,
	}
	if s.jobs != nil {
		for _, register := range jobKinds {
			register(s)
		}
	}
	return s
}

// version is set by the linker in a release or an image. Other builds take it from Go.
var version string

// Build names this program and the kernel that is in use.
func Build() contract.Build {
	build := contract.Build{Version: cmp.Or(version, "(devel)"), Kernel: kernel.Active().String()}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "" {
		build.Version = info.Main.Version
	}
	return build
}

// Ready reports whether stored models can be served.
func (s *Service) Ready(ctx context.Context) error {
	return s.store.Ready(ctx)
}

// quickLimit is the most that work may be expected to take and still share the quick workers.
const quickLimit = 2 * time.Millisecond

// task describes a computation before it runs.
type task struct {
	operation metrics.Operation
	model     metrics.Model
	// cost is a rough forecast of its time on a worker.
	cost time.Duration
	footprint
}

func (t task) class() pool.Class {
	if t.cost <= quickLimit {
		return pool.Quick
	}
	return pool.Long
}

// runner spreads parts of a task over idle workers. It may be used only inside that task's compute.
func (s *Service) runner(t task) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		if s.progress == nil || ctx.Value(withinPart{}) != nil {
			return s.pool.Each(ctx, t.class(), n, item)
		}
		var done atomic.Int64
		return s.pool.Each(context.WithValue(ctx, withinPart{}, true), t.class(), n, func(ctx context.Context, i int) error {
			defer func() { s.progress(int(done.Add(1)), n) }()
			return item(ctx, i)
		})
	}
}

// withinPart marks the context of a part, whose own parts are not reported as progress.
type withinPart struct{}

// compute is the one way into the pool.
func (s *Service) compute(ctx context.Context, t task, work func(context.Context) error) (took time.Duration, err error) {
	if err := s.admit(ctx, t); err != nil {
		s.metrics.Computed(t.operation, t.model, outcomeOf(err), 0)
		return 0, err
	}
	class := t.class()
	wait, err := s.pool.Do(ctx, class, func(ctx context.Context) error {
		if class == pool.Long { // Quick work has no time to fill much memory.
			claim, err := s.memory.Claim(ctx, t.need.Alone(), memoryPatience)
			if err != nil {
				return err
			}
			defer claim.Release()
			ctx = pool.WithAllowance(claim.In(ctx), s.memory.Parts(t.need.Part))
		}
		start := time.Now()
		defer func() { took = time.Since(start) }()
		return work(ctx)
	})
	if !errors.Is(err, pool.ErrFull) {
		s.metrics.Waited(class, wait)
	}
	s.metrics.Computed(t.operation, t.model, outcomeOf(err), took)
	return took, err
}

// memoryPatience is the longest that a worker stands idle while its task waits for memory.
const memoryPatience = 10 * time.Second

// admit refuses a task before it queues, or else holds what it will leave until the request is answered.
func (s *Service) admit(ctx context.Context, t task) error {
	if err := s.memory.CheckWork(t.need.Alone()); err != nil && t.class() == pool.Long {
		return err
	}
	return memory.Hold(ctx, t.leaves)
}

func outcomeOf(err error) metrics.Outcome {
	switch {
	case err == nil:
		return metrics.OK
	case errors.Is(err, pool.ErrFull):
		return metrics.QueueFull
	case errors.Is(err, memory.ErrFull):
		return metrics.MemoryFull
	case errors.Is(err, context.Canceled):
		return metrics.Canceled
	case errors.Is(err, context.DeadlineExceeded):
		return metrics.TimedOut
	case errors.As(err, new(*fault.Error)), memory.Refused(err):
		return metrics.Refused
	case errors.As(err, new(*pool.PanicError)):
		return metrics.Panicked
	default:
		return metrics.Failed
	}
}
