package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/riskd/riskd/internal/platform/memory"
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
