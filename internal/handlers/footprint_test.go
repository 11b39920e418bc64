package handlers

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
)

var footprintScale = flag.Int("footprints", 0, "measure every kind of call, on so many times the usual data")

// measured is a call whose memory is compared with its estimate.
type measured struct {
	name, method, path string
	body               func() string
	// always marks those that are quick enough for every run.
	always, job bool
}

func measuredCalls(tb testing.TB, scale int) []measured {
	rows := 100_000 * scale
	days := 1000
	assets := 100 * scale
	one := func(n int) string { return apitest.JSON(tb, percent(apitest.Returns(1, n))) }
	many := func(assets, n int) string {
		return apitest.JSON(tb, contract.Data{
			Series: apitest.Assets(1, assets, n), Dates: apitest.Weekdays(n), Units: contract.UnitsPercent,
		})
	}
	text := func(body string) func() string { return func() string { return body } }
	ofOne := func(n int, rest string) func() string {
		return func() string { return `{"data": ` + one(n) + rest + "}" }
	}
	ofMany := func(assets, n int, rest string) func() string {
		return func() string { return `{"data": ` + many(assets, n) + rest + "}" }
	}
	list := func(n int, item func(int) string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = item(i)
		}
		return strings.Join(items, ",")
	}
	positions := func(first, n int) string {
		return `"positions": {` + list(n, func(i int) string {
			return fmt.Sprintf(`"A%d": 1000`, (first+i*7)%assets)
		}) + "}"
	}
	all := `"weights": {` + list(assets, func(i int) string { return fmt.Sprintf(`"A%d": 0.01`, i) }) + "}"
	table := func(rows, columns int) string {
		returns, dates := apitest.Returns(1, rows), apitest.Weekdays(rows)
		var file strings.Builder
		file.WriteString("date," + list(columns, func(i int) string { return fmt.Sprint("A", i) }))
		for t, date := range dates {
			file.WriteString("\n" + date + "," + list(columns, func(i int) string {
				return fmt.Sprintf("%.3f", returns[(t+17*i)%rows])
			}))
		}
		return file.String()
	}
	packed := func() string {
		var file bytes.Buffer
		w := gzip.NewWriter(&file)
		_, _ = w.Write([]byte("return\n" + strings.Repeat("0.5\n-0.25\n", 2*rows)))
		must(tb, w.Close())
		return file.String()
	}
	const get, post, async, always = http.MethodGet, http.MethodPost, true, true
	return []measured{
		{"fit", post, "/v1/models", ofOne(rows, `, "name": "one"`), always, false},
		{"fit egarch", post, "/v1/var", ofOne(rows,
			`, "spec": {"mean": {"ar": 1}, "volatility": {"type": "egarch"}, "distribution": "skewt"}`), false, false},
		{"fit arma", post, "/v1/var", ofOne(rows/4,
			`, "spec": {"mean": {"type": "arma", "ar": 3}, "volatility": {"type": "gjr", "arch": 2}}`), false, false},
		{"fit 30 lags", post, "/v1/var",
			ofOne(rows/20, `, "spec": {"mean": {"type": "arma", "ar": 30, "ma": 0}, "volatility": {"type": "arch", `+
				`"arch": 30}}`), false, false},
		{"fit aparch", post, "/v1/var",
			ofOne(rows/10, `, "spec": {"volatility": {"type": "aparch"}, "distribution": "ged"}`), false, false},
		{"fit figarch", post, "/v1/models",
			ofOne(rows/5, `, "name": "long", "spec": {"volatility": {"type": "figarch"}}`), false, false},
		{"fit regimes", post, "/v1/var",
			ofOne(rows/20, `, "spec": {"volatility": {"type": "msgarch"}, "distribution": "normal"}`), false, false},
		{"fit as a job", post, "/v1/models", ofOne(rows, ""), always, async},
		{"days", get, "/v1/models/one/series?limit=100000&confidence=0.9,0.95,0.99", text(""), always, false},
		{"residual tests", get, "/v1/models/one/diagnostics", text(""), false, false},
		{"filtered VaR", post, "/v1/models/one/var",
			text(`{"method": "filtered_historical", "horizon": 2, "paths": 1000000}`), always, false},
		{"simulated VaR", post, "/v1/models/one/var",
			text(`{"horizon": 2, "paths": 2000000, "value": 1, "exact_revaluation": true}`), false, false},
		{"paths", post, "/v1/models/one/simulations", text(`{"horizon": 5, "paths": 100000}`), false, false},
		{"bands", get, "/v1/models/one/forecast?horizon=3&bands=0.05&paths=300000", text(""), always, false},
		{"bands of figarch", get, "/v1/models/long/forecast?horizon=200&bands=0.05", text(""), false, false},
		{"observations", post, "/v1/models/one/observations", ofOne(10, `, "refit": true`), false, false},
		{"diagnostics", post, "/v1/diagnostics", ofOne(rows, `, "break_search": "bai_perron"`), false, false},
		{"diagnostics of many", post, "/v1/diagnostics", ofMany(100, days, ""), false, false},
		{"measures", post, "/v1/volatility", ofOne(rows, ""), false, false},
		{"selection", post, "/v1/selections", ofOne(rows/2,
			`, "grid": {"volatility": ["garch", "gjr", "egarch"], "distribution": ["normal", "t"]}`), false, false},
		{"selection by loss", post, "/v1/selections",
			ofOne(rows/10, `, "grid": {"volatility": ["garch", "gjr"], "distribution": ["normal", "t"]}, `+
				`"backtest": {"refit_every": 5000, "method": "parametric"}`), false, false},
		{"backtest", post, "/v1/backtests", ofOne(min(rows/5, 200_000),
			`, "refit_every": 1000, "confidence": [0.95, 0.99], "simulations": 100`), false, false},
		{"backtest as a job", post, "/v1/backtests",
			ofOne(min(rows/5, 200_000), `, "refit_every": 1000, "simulations": 100`), false, async},
		{"joint fit", post, "/v1/models", ofMany(assets, days, `, "name": "many"`), false, false},
		{"two-step fit", post, "/v1/models", ofMany(40, days*scale, ""), false, false},
		{"two-step fit of many", post, "/v1/models",
			ofMany(40*scale, 400, `, "spec": {"covariance": {"estimator": "two_step"}}`), false, false},
		{"BEKK", post, "/v1/models", ofMany(4*scale, days*scale,
			`, "spec": {"covariance": {"type": "bekk", "form": "diagonal"}}`), false, false},
		{"Cholesky", post, "/v1/models",
			ofMany(4*scale, days*scale, `, "spec": {"covariance": {"type": "cholesky_dcc"}}`), false, false},
		{"matrices", get, fmt.Sprint("/v1/models/many/forecast?horizon=", 200/scale/scale), text(""), false, false},
		{"joint days", get, "/v1/models/many/series", text(""), false, false},
		{"joint paths", post, "/v1/models/many/simulations", text(`{"horizon": 2, "paths": 2048}`), false, false},
		{"contributions", post, "/v1/models/many/var",
			text(`{"method": "monte_carlo", "paths": 20000, "contributions": ["component", "stand_alone"], ` + all +
				"}"), false, false},
		{"filtered portfolio", post, "/v1/models/many/var",
			text(`{"method": "filtered_historical", "horizon": 2, "paths": 2048, ` + all + "}"), false, false},
		{"upload", post, "/v1/datasets?holds=returns&name=wide", func() string {
			return table(5000, assets)
		}, always, false},
		{"upload of one", post, "/v1/datasets?holds=returns&name=tall", func() string {
			return table(min(rows, 90_000), 1)
		}, false, false},
		{"packed upload", post, "/v1/datasets?holds=returns", packed, always, false},
		{"download", get, "/v1/datasets/wide/data", text(""), false, false},
		{"VaR of a dataset", post, "/v1/var", text(
			`{"data": {"dataset": "wide", "units": "percent"}, "method": "historical", ` + all + "}"), false, false},
		{"batch", post, "/v1/batches", ofMany(assets, 600, `, "portfolios": [`+list(500*scale, func(i int) string {
			return fmt.Sprintf(`{"name": "p%d", %s}`, i, positions(i, 10))
		})+"]"), false, async},
		{"empty objects", post, "/v1/selections", text(`{"data": {}, "candidates": [` + list(5*scale, func(int) string {
			return `{"margins": [` + list(5000, func(int) string { return "{}" }) + "]}"
		}) + "]}"), always, false},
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
	before, done := liveBytes(), make(chan struct{})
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
	answer := send(c.method, c.path, body)
	if (answer.Code >= http.StatusBadRequest) != (c.name == "empty objects") {
		t.Errorf("%d %s", answer.Code, answer.Body)
		return
	}
	for job := answer.Header().Get("Location"); c.job && !strings.Contains(answer.Body.String(), `:"succeeded"`); {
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
	for _, c := range measuredCalls(t, max(*footprintScale, 1)) {
		if !c.always && *footprintScale == 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			s := usual(database)
			s.jobs.Workers = 2
			r, body := s.start(t), c.body()
			live := livePeak(func() { c.run(t, r, body) })
			runtime.KeepAlive(body)
			reserved := s.memory.Bodies().Peak + s.memory.Work().Peak
			t.Logf("%.1f MB live, %.1f reserved: %.1f times",
				float64(live)/1e6, float64(reserved)/1e6, float64(reserved)/float64(live))
			if live > reserved {
				t.Errorf("%d bytes were live, and only %d reserved", live, reserved)
			}
			equal(t, "the bodies' memory afterwards", s.memory.Bodies().Reserved, 0)
		})
	}
}
