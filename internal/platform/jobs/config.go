package jobs

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

// Defaults for the zero fields of Config.
const (
	DefaultBacklog      = 1000
	DefaultLease        = 15 * time.Second
	DefaultPollInterval = 500 * time.Millisecond
	DefaultRetryDelay   = time.Second
	DefaultStepTimeout  = time.Hour
)

// Limits that need no setting.
const (
	// MaxChunks bounds the chunks of one stage.
	MaxChunks = 10_000
	// MaxBytes bounds a request, the chunks of one stage together, a chunk's output and a result.
	MaxBytes = 512 << 20
	// maxFailures is how often a step may return an error or panic.
	maxFailures = 3
	// maxLosses is how often a step may lose its worker, which it may itself be killing.
	maxLosses = 10
)

// Config holds the parts and settings of an Engine.
type Config struct {
	Store *store.Store
	Pool  *pool.Pool
	// Workers is how many steps this replica takes from each queue at once: the pool's Long workers.
	// With 0 it only submits, watches and cancels.
	Workers int
	// Memory, Logger and Metrics are optional.
	Memory  *memory.Budget
	Logger  *slog.Logger
	Metrics Metrics

	// Backlog bounds the unfinished jobs of all replicas.
	Backlog int
	// Lease is how long a worker may be silent before its steps go to others. It beats five
	// times in a lease. All replicas need the same value.
	Lease time.Duration
	// PollInterval is the longest wait for work that no notice announced, such as a retry.
	// Watched and running jobs are read five times as often, and so is the queue behind a pooler.
	PollInterval time.Duration
	// RetryDelay is the wait after a step's first error. It doubles with each.
	RetryDelay time.Duration
	// StepTimeout fails a job if one of its steps runs longer.
	StepTimeout time.Duration
}

// withDefaults fills in the zero fields, and checks the result.
func (c Config) withDefaults() (Config, error) {
	c.Backlog = cmp.Or(c.Backlog, DefaultBacklog)
	c.Lease = cmp.Or(c.Lease, DefaultLease)
	c.PollInterval = cmp.Or(c.PollInterval, DefaultPollInterval)
	c.RetryDelay = cmp.Or(c.RetryDelay, DefaultRetryDelay)
	c.StepTimeout = cmp.Or(c.StepTimeout, DefaultStepTimeout)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	if c.Metrics == nil {
		c.Metrics = noMetrics{}
	}
	const shortest = 5 * time.Millisecond
	switch {
	case c.Store == nil || c.Pool == nil:
		return c, errors.New("jobs need a store and a pool")
	case c.Workers < 0 || c.Backlog < 0:
		return c, fmt.Errorf("the workers (%d) and backlog (%d) of jobs must not be negative", c.Workers, c.Backlog)
	case min(c.Lease, c.PollInterval, c.RetryDelay, c.StepTimeout) < shortest:
		return c, fmt.Errorf(
			"the lease (%s), poll interval (%s), retry delay (%s) and step timeout (%s) of jobs must be at least %s",
			c.Lease, c.PollInterval, c.RetryDelay, c.StepTimeout, shortest)
	}
	return c, nil
}

// heartbeat is the time between two renewals of a lease.
func (c Config) heartbeat() time.Duration { return c.Lease / 5 }

// Metrics is told what this replica does. Its methods must be quick and safe for concurrent use.
type Metrics interface {
	// JobSubmitted is not called for a replay.
	JobSubmitted(kind string)
	// JobFinished gives the time since the job was submitted.
	JobFinished(kind string, state store.JobState, age time.Duration)
	// StepRan gives the time on a worker. The step is "plan", "chunk" or "join". The outcome is
	// "ok", "refused", "error", "panic", "timeout" or "interrupted".
	StepRan(kind, step, outcome string, took time.Duration)
	// StepsRescued counts the steps taken from silent workers.
	StepsRescued(n int)
}

type noMetrics struct{}

func (noMetrics) JobSubmitted(string)                               {}
func (noMetrics) JobFinished(string, store.JobState, time.Duration) {}
func (noMetrics) StepRan(string, string, string, time.Duration)     {}
func (noMetrics) StepsRescued(int)                                  {}
