package metrics

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

// registrar makes series and registers them.
type registrar struct{ factory promauto.Factory }

func (r registrar) counter(name, help string, labels ...string) *prometheus.CounterVec {
	return r.factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func (r registrar) histogram(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
	return r.factory.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
}

// gauge registers a series that each scrape reads.
func (r registrar) gauge(name, help string, labels prometheus.Labels, read func() float64) {
	r.factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, read)
}

// watchPool registers the load of each class of workers.
func (r registrar) watchPool(workers *pool.Pool) {
	for _, class := range []pool.Class{pool.Quick, pool.Long} {
		labels := prometheus.Labels{"class": class.String()}
		r.gauge("riskd_pool_running", "Computations that hold a worker.", labels,
			func() float64 { return float64(workers.Load(class).Running) })
		r.gauge("riskd_pool_queued", "Computations that wait for a worker.", labels,
			func() float64 { return float64(workers.Load(class).Queued) })
	}
}

// WatchMemory registers the state of each share of a budget.
func WatchMemory(registry prometheus.Registerer, budget *memory.Budget) {
	r := registrar{promauto.With(registry)}
	for use, read := range map[string]func() memory.Use{"bodies": budget.Bodies, "work": budget.Work} {
		labels := prometheus.Labels{"use": use}
		r.gauge("riskd_memory_reserved_bytes", "Memory that is reserved now, by estimate.", labels,
			func() float64 { return float64(read().Reserved) })
		r.gauge("riskd_memory_reserved_peak_bytes", "The most that has been reserved.", labels,
			func() float64 { return float64(read().Peak) })
		r.gauge("riskd_memory_budget_bytes", "Memory that may be reserved.", labels,
			func() float64 { return float64(read().Size) })
	}
}

// WatchBacklog registers the count of unfinished jobs, which each scrape reads from the database.
func WatchBacklog(registry prometheus.Registerer, jobs *store.Store) {
	const help = "Queued and running jobs of all replicas; NaN if the database does not answer."
	registrar{promauto.With(registry)}.gauge("riskd_jobs_unfinished", help, nil, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		count, err := jobs.JobBacklog(ctx)
		if err != nil {
			return math.NaN()
		}
		return float64(count)
	})
}
