package handlers

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

var footprintScale = flag.Int("footprints", 0, "measure every kind of call, on so many times the usual data")

// measured is a call whose memory is compared with its estimate.
type measured struct {
	name, path string
	// body is nil for a GET. It is a function so that only one large body exists at a time.
	body func() string
	// always marks those that are quick enough for every run.
	always bool
	job    bool
	// refused marks one whose memory is all taken before it is refused.
	refused bool
}

// listOf joins n items with commas.
func listOf(n int, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, ",")
}

func literal(body string) func() string { return func() string { return body } }

// ofOne is a request with so many returns of one series, and these further members.
func ofOne(t *testing.T, returns int, members string) func() string {
	return func() string { return with(t, percent(apitest.Returns(1, returns)), members) }
}

// ofMany is ofOne for several series.
func ofMany(t *testing.T, assets, days int, members string) func() string {
	return func() string { return with(t, market(1, assets, days), members) }
}

// tableOf is a file of returns.
func tableOf(rows, columns int) func() string {
	return func() string {
		returns := apitest.Returns(1, rows)
		var file strings.Builder
		file.WriteString("date," + listOf(columns, func(i int) string { return fmt.Sprint("A", i) }))
		for t, date := range apitest.Weekdays(rows) {
			cell := func(i int) string { return fmt.Sprintf("%.3f", returns[(t+17*i)%rows]) }
			file.WriteString("\n" + date + "," + listOf(columns, cell))
		}
		return file.String()
	}
}

// callsOnOneSeries lists them in an order in which each finds the models that it needs.
func callsOnOneSeries(t *testing.T, scale int) []measured {
	rows := 100_000 * scale
	tested := min(rows/5, 200_000)
	return []measured{
		{name: "fit", path: "/v1/models", body: ofOne(t, rows, `"name": "one"`), always: true},
		{name: "fit egarch", path: "/v1/var", body: ofOne(t, rows,
			`"spec": {"mean": {"ar": 1}, "volatility": {"type": "egarch"}, "distribution": "skewt"}`)},
		{name: "fit arma", path: "/v1/var", body: ofOne(t, rows/4,
			`"spec": {"mean": {"type": "arma", "ar": 3}, "volatility": {"type": "gjr", "arch": 2}}`)},
		{name: "fit 30 lags", path: "/v1/var", body: ofOne(t, rows/20,
			`"spec": {"mean": {"type": "arma", "ar": 30, "ma": 0}, "volatility": {"type": "arch", "arch": 30}}`)},
		{name: "fit aparch", path: "/v1/var", body: ofOne(t, rows/10,
			`"spec": {"volatility": {"type": "aparch"}, "distribution": "ged"}`)},
		{name: "fit figarch", path: "/v1/models", body: ofOne(t, rows/5,
			`"name": "long", "spec": {"volatility": {"type": "figarch"}}`)},
		{name: "fit regimes", path: "/v1/var", body: ofOne(t, rows/20,
			`"spec": {"volatility": {"type": "msgarch"}, "distribution": "normal"}`)},
		{name: "fit as a job", path: "/v1/models", body: ofOne(t, rows, ""), always: true, job: true},
		{name: "days", path: "/v1/models/one/series?limit=100000&confidence=0.9,0.95,0.99", always: true},
		{name: "residual tests", path: "/v1/models/one/diagnostics"},
		{name: "filtered VaR", path: "/v1/models/one/var", always: true,
			body: literal(`{"method": "filtered_historical", "horizon": 2, "paths": 1000000}`)},
		{name: "simulated VaR", path: "/v1/models/one/var",
			body: literal(`{"horizon": 2, "paths": 2000000, "value": 1, "exact_revaluation": true}`)},
		{name: "paths", path: "/v1/models/one/simulations", body: literal(`{"horizon": 5, "paths": 100000}`)},
		{name: "bands", path: "/v1/models/one/forecast?horizon=3&bands=0.05&paths=300000", always: true},
		{name: "bands of figarch", path: "/v1/models/long/forecast?horizon=200&bands=0.05"},
		{name: "observations", path: "/v1/models/one/observations", body: ofOne(t, 10, `"refit": true`)},
		{name: "diagnostics", path: "/v1/diagnostics", body: ofOne(t, rows, `"break_search": "bai_perron"`)},
		{name: "measures", path: "/v1/volatility", body: ofOne(t, rows, "")},
		{name: "selection", path: "/v1/selections", body: ofOne(t, rows/2,
			`"grid": {"volatility": ["garch", "gjr", "egarch"], "distribution": ["normal", "t"]}`)},
		{name: "selection by loss", path: "/v1/selections", body: ofOne(t, rows/10,
			`"grid": {"volatility": ["garch", "gjr"], "distribution": ["normal", "t"]},
			"backtest": {"refit_every": 5000, "method": "parametric"}`)},
		{name: "backtest", path: "/v1/backtests",
			body: ofOne(t, tested, `"refit_every": 1000, "confidence": [0.95, 0.99], "simulations": 100`)},
		{name: "backtest as a job", path: "/v1/backtests", job: true,
			body: ofOne(t, tested, `"refit_every": 1000, "simulations": 100`)},
	}
}

// callsOnManySeries is callsOnOneSeries for joint models, files and batches.
func callsOnManySeries(t *testing.T, scale int) []measured {
	const days = 1000
	rows := 100_000 * scale
	assets := 100 * scale
	weights := `"weights": {` + listOf(assets, func(i int) string { return fmt.Sprintf(`"A%d": 0.01`, i) }) + "}"
	portfolios := listOf(500*scale, func(p int) string {
		positions := listOf(10, func(i int) string { return fmt.Sprintf(`"A%d": 1000`, (p+i*7)%assets) })
		return fmt.Sprintf(`{"name": "p%d", "positions": {%s}}`, p, positions)
	})
	packed := func() string { return gzipped("return\n" + strings.Repeat("0.5\n-0.25\n", 2*rows)) }
	emptySpecs := repeated(`{"margins": `+repeated("{}", 5000)+"}", 5*scale)
	return []measured{
		{name: "diagnostics of many", path: "/v1/diagnostics", body: ofMany(t, 100, days, "")},
		{name: "joint fit", path: "/v1/models", body: ofMany(t, assets, days, `"name": "many"`)},
		{name: "two-step fit", path: "/v1/models", body: ofMany(t, 40, days*scale, "")},
		{name: "two-step fit of many", path: "/v1/models",
			body: ofMany(t, 40*scale, 400, `"spec": {"covariance": {"estimator": "two_step"}}`)},
		{name: "BEKK", path: "/v1/models",
			body: ofMany(t, 4*scale, days*scale, `"spec": {"covariance": {"type": "bekk", "form": "diagonal"}}`)},
		{name: "Cholesky", path: "/v1/models",
			body: ofMany(t, 4*scale, days*scale, `"spec": {"covariance": {"type": "cholesky_dcc"}}`)},
		{name: "matrices", path: fmt.Sprint("/v1/models/many/forecast?horizon=", 200/scale/scale)},
		{name: "joint days", path: "/v1/models/many/series"},
		{name: "joint paths", path: "/v1/models/many/simulations", body: literal(`{"horizon": 2, "paths": 2048}`)},
		{name: "contributions", path: "/v1/models/many/var", body: literal(`{"method": "monte_carlo", "paths": 20000,
			"contributions": ["component", "stand_alone"], ` + weights + "}")},
		{name: "filtered portfolio", path: "/v1/models/many/var",
			body: literal(`{"method": "filtered_historical", "horizon": 2, "paths": 2048, ` + weights + "}")},
		{name: "upload", path: "/v1/datasets?holds=returns&name=wide", body: tableOf(5000, assets), always: true},
		{name: "upload of one", path: "/v1/datasets?holds=returns&name=tall", body: tableOf(min(rows, 90_000), 1)},
		{name: "packed upload", path: "/v1/datasets?holds=returns", body: packed, always: true},
		{name: "download", path: "/v1/datasets/wide/data"},
		{name: "VaR of a dataset", path: "/v1/var", body: literal(`{"data": {"dataset": "wide", "units": "percent"},
			"method": "historical", ` + weights + "}")},
		{name: "batch", path: "/v1/batches", body: ofMany(t, assets, 600, `"portfolios": [`+portfolios+"]"), job: true},
		{name: "empty objects", path: "/v1/selections", always: true, refused: true,
			body: literal(`{"data": {}, "candidates": ` + emptySpecs + "}")},
	}
}

// headOnly keeps the start of an answer.
type headOnly struct{ *httptest.ResponseRecorder }

func (w headOnly) Write(p []byte) (int, error) {
	_, err := w.ResponseRecorder.Write(p[:min(len(p), max(1000-w.Body.Len(), 0))])
	return len(p), err
}

func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// livePeak returns the most that a call adds to the live heap.
func livePeak(call func()) (peak int64) {
	defer debug.SetGCPercent(debug.SetGCPercent(10))
	runtime.GC()
	runtime.GC() // The second empties the pools.
	before := liveBytes()
	done := make(chan struct{})
	var sampling sync.WaitGroup
	sampling.Go(func() {
		for {
			peak = max(peak, liveBytes()-before)
			select {
			case <-done:
				return
			case <-time.After(200 * time.Microsecond):
			}
		}
	})
	call()
	close(done)
	sampling.Wait()
	return peak
}

// run makes the call without a client, which would share the heap, and waits for any job.
func (c measured) run(t *testing.T, r replica, body string) {
	send := func(method, path, body string) headOnly {
		answer := headOnly{httptest.NewRecorder()}
		req := httptest.NewRequestWithContext(t.Context(), method, r.URL+path, strings.NewReader(body))
		req.Header.Set("Content-Type", "application/json")
		if c.job {
			req.Header.Set("Prefer", "respond-async")
		}
		r.handler.ServeHTTP(answer, req)
		return answer
	}
	method := http.MethodPost
	if c.body == nil {
		method = http.MethodGet
	}
	answer := send(method, c.path, body)
	if (answer.Code >= http.StatusBadRequest) != c.refused {
		t.Errorf("%d %s", answer.Code, answer.Body)
		return
	}
	job := answer.Header().Get("Location")
	for c.job && !strings.Contains(answer.Body.String(), `:"succeeded"`) {
		time.Sleep(20 * time.Millisecond)
		answer = send(http.MethodGet, job, "")
		if answer.Code != http.StatusOK || strings.Contains(answer.Body.String(), `:"failed"`) {
			t.Error(answer.Body)
			return
		}
	}
}

// This test needs the heap to itself, so it must not be parallel.
func TestEstimatesCoverMeasuredPeaks(t *testing.T) {
	database := store.Config{DataDir: t.TempDir()}
	scale := max(*footprintScale, 1)
	for _, c := range slices.Concat(callsOnOneSeries(t, scale), callsOnManySeries(t, scale)) {
		if !c.always && *footprintScale == 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			s := usual(database)
			s.jobs.Workers = 2
			r := s.start(t)
			body := ""
			if c.body != nil {
				body = c.body()
			}
			live := livePeak(func() { c.run(t, r, body) })
			runtime.KeepAlive(body)
			reserved := s.memory.Bodies().Peak + s.memory.Work().Peak
			t.Logf("%.1f MB live, %.1f reserved: %.1f times",
				float64(live)/1e6, float64(reserved)/1e6, float64(reserved)/float64(live))
			if live > reserved {
				t.Errorf("%d bytes were live, and only %d reserved", live, reserved)
			}
			assert.Equal(t, "the bodies' memory afterwards", s.memory.Bodies().Reserved, 0)
		})
	}
}
