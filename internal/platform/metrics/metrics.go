// Package metrics holds riskd's Prometheus series. Every label takes its values from a fixed
// set, never from a caller's text. Of riskd it imports only the store, pool and memory, whose state it shows.
package metrics

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/riskd/riskd/internal/platform/pool"
)

// Operation is a kind of computation.
type Operation string

// operations has an entry for each call of newOperation.
var operations []Operation

func newOperation(name Operation) Operation {
	operations = append(operations, name)
	return name
}

// The operations.
var (
	Fit      = newOperation("fit")
	Forecast = newOperation("forecast")
	VaR      = newOperation("var")
	Select   = newOperation("select")
	Diagnose = newOperation("diagnose")
	Filter   = newOperation("filter")
	Simulate = newOperation("simulate")
	Batch    = newOperation("batch")
	Advance  = newOperation("advance")
	Upload   = newOperation("upload")
	Load     = newOperation("load")
	Prepare  = newOperation("prepare")
	Backtest = newOperation("backtest")
	Evaluate = newOperation("evaluate")
	Monitor  = newOperation("monitor")
)

// Outcome is how a computation ended.
type Outcome string

// The outcomes.
const (
	OK         Outcome = "ok"
	Refused    Outcome = "refused"
	QueueFull  Outcome = "queue_full"
	MemoryFull Outcome = "memory_full"
	Canceled   Outcome = "canceled"
	TimedOut   Outcome = "timeout"
	Panicked   Outcome = "panic"
	Failed     Outcome = "error"
)

// Model labels a computation by the enum values of its spec. It is empty for work on no model, or on many.
type Model struct {
	Volatility, Distribution string
}

// Metrics records what the service does. It is safe for concurrent use.
type Metrics struct {
	*background
	requestTime, kernelTime, queueWait  *prometheus.HistogramVec
	requests, computations, fits, cache *prometheus.CounterVec
}

// New registers the series, among them the load of workers and the build's version and kernel.
func New(registry prometheus.Registerer, workers *pool.Pool, version, kernel string) *Metrics {
	r := registrar{promauto.With(registry)}
	build := prometheus.Labels{"version": version, "kernel": kernel}
	r.gauge("riskd_build_info", "Always 1.", build, func() float64 { return 1 })
	r.watchPool(workers)

	// A stored VaR takes microseconds and the largest fit a minute.
	buckets := []float64{
		1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3,
		0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60,
	}
	m := &Metrics{
		background: newBackground(r),
		requestTime: r.histogram("riskd_http_request_duration_seconds", "Time to answer a request.",
			buckets, "route", "method"),
		kernelTime: r.histogram("riskd_kernel_duration_seconds", "Time on a worker, for computations that succeed.",
			buckets, "operation", "volatility", "distribution"),
		queueWait: r.histogram("riskd_queue_wait_seconds", "Time spent waiting for a worker.", buckets, "class"),
		requests:  r.counter("riskd_http_requests_total", "Requests answered.", "route", "method", "status"),
		computations: r.counter("riskd_computations_total", "Computations offered to the pool.",
			"operation", "outcome"),
		fits:  r.counter("riskd_fits_total", "Finished fits.", "converged"),
		cache: r.counter("riskd_model_cache_lookups_total", "Lookups of decoded models.", "hit"),
	}
	// A series that starts at 1 shows no increase, so an alert would miss its first event.
	for _, operation := range operations {
		for _, outcome := range []Outcome{OK, Refused, QueueFull, MemoryFull, Canceled, TimedOut, Panicked, Failed} {
			m.computations.WithLabelValues(string(operation), string(outcome))
		}
	}
	for _, flag := range []string{"true", "false"} {
		m.fits.WithLabelValues(flag)
		m.cache.WithLabelValues(flag)
	}
	return m
}

// methods are those that have a label of their own.
var methods = []string{http.MethodGet, http.MethodPost, http.MethodDelete, http.MethodPut, http.MethodHead}

// Request records an answered request. route is the pattern that matched, not the path.
func (m *Metrics) Request(route, method string, status int, took time.Duration) {
	if !slices.Contains(methods, method) {
		method = "other"
	}
	m.requestTime.WithLabelValues(route, method).Observe(took.Seconds())
	m.requests.WithLabelValues(route, method, strconv.Itoa(status)).Inc()
}

// Waited records a stay in the queue.
func (m *Metrics) Waited(class pool.Class, wait time.Duration) {
	m.queueWait.WithLabelValues(class.String()).Observe(wait.Seconds())
}

// Computed records the end of a computation.
func (m *Metrics) Computed(operation Operation, model Model, outcome Outcome, took time.Duration) {
	m.computations.WithLabelValues(string(operation), string(outcome)).Inc()
	if outcome == OK {
		m.kernelTime.WithLabelValues(string(operation), model.Volatility, model.Distribution).Observe(took.Seconds())
	}
}

// Fitted records whether a finished fit converged.
func (m *Metrics) Fitted(converged bool) {
	m.fits.WithLabelValues(strconv.FormatBool(converged)).Inc()
}

// CacheLookup records whether a model was found already decoded.
func (m *Metrics) CacheLookup(hit bool) {
	m.cache.WithLabelValues(strconv.FormatBool(hit)).Inc()
}
