package metrics

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
)

// WatchMemory registers the state of each share of a budget.
func WatchMemory(registry prometheus.Registerer, budget *memory.Budget) {
	watch := func(use string, read func() memory.Use) {
		gauge := func(name, help string, value func() float64) {
			promauto.With(registry).NewGaugeFunc(prometheus.GaugeOpts{
				Name:        name,
				Help:        help,
				ConstLabels: prometheus.Labels{"use": use},
			}, value)
		}
		gauge("riskd_memory_reserved_bytes", "Memory that is reserved now, by estimate.", func() float64 {
			return float64(read().Reserved)
		})
		gauge("riskd_memory_reserved_peak_bytes", "The most that has been reserved.", func() float64 {
			return float64(read().Peak)
		})
		gauge("riskd_memory_budget_bytes", "Memory that may be reserved.", func() float64 {
			return float64(read().Size)
		})
	}
	watch("bodies", budget.Bodies)
	watch("work", budget.Work)
}

// WatchBacklog registers the count of unfinished jobs, which each scrape reads from the database.
func WatchBacklog(registry prometheus.Registerer, jobs *store.Store) {
	opts := prometheus.GaugeOpts{
		Name: "riskd_jobs_unfinished",
		Help: "Queued and running jobs of all replicas; NaN if the database does not answer.",
	}
	promauto.With(registry).NewGaugeFunc(opts, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		count, err := jobs.JobBacklog(ctx)
		if err != nil {
			return math.NaN()
		}
		return float64(count)
	})
}
