package covariance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
)

// The shared tests give each column its own units, which would change the order by variance.
var choleskyCases = []modelCase{
	{
		name: "cholesky-bekk-t", members: `"type": "cholesky_bekk", "order": "given", "window": 8, "distribution": "t"`,
		assets: 3, ordered: true, truth: map[string]float64{"a": 0.2, "b": 0.6, "nu": 8},
	},
	{
		name: "cholesky-bekk-full", members: `"type": "cholesky_bekk", "order": "given", "window": 4, "form": "full"`,
		assets: 2, ordered: true, truth: map[string]float64{
			"a[S0]": 0.25, "a[S1]": 0.15, "a[S1,S0]": 0.1, "b[S0]": 0.6, "b[S1]": 0.75, "b[S1,S0]": 0.8,
		},
	},
	{
		name: "cholesky-dcc", members: `"type": "cholesky_dcc", "order": "given"`,
		assets: 4, ordered: true, truth: map[string]float64{"a": 0.1, "b": 0.8},
	},
	{
		name: "cholesky-dcc-full", members: `"type": "cholesky_dcc", "order": "given", "window": 8, "form": "full"`,
		assets: 3, ordered: true, truth: map[string]float64{
			"a[S1,S0]": 0.1, "a[S2,S0]": 0.15, "a[S2,S1]": 0.2, "b[S1,S0]": 0.8, "b[S2,S0]": 0.75, "b[S2,S1]": 0.6,
		},
	},
}

// The paper's equations 11, 13 and 20, for three assets whose columns are not in the model's order.
func TestCholeskyBEKKByTheBook(t *testing.T) {
	const days, window = 200, 10
	data := market(1, 3, days)
	for i, scale := range []float64{9, 3, 1} {
		kernel.Mix(data.Returns[i], scale, data.Returns[i], 0, data.Returns[i])
	}
	coordinates := func(from, to int) []float64 {
		h := meanProducts(data.rows(from, to).Returns)
		r := unitDiagonal(h)
		first, second := math.Acos(r.At(1, 0)), math.Acos(r.At(2, 0))
		partial := (r.At(2, 1) - r.At(1, 0)*r.At(2, 0)) / (math.Sin(first) * math.Sin(second))
		return []float64{math.Sqrt(h.At(0, 0)), math.Sqrt(h.At(1, 1)), math.Sqrt(h.At(2, 2)),
			first, second, math.Acos(partial)}
	}
	a, b := []float64{0.1, 0.2, 0.3, 0.15, -0.1, 0.25}, []float64{0.8, 0.6, -0.2, 0.7, 0.5, 0.4}
	target := coordinates(0, days)
	theta, logLik := slices.Clone(target), 0.0
	var h mat.Dense
	for day := 0; day <= days; day++ {
		for k := 0; k < 6 && day >= window; k++ {
			theta[k] = (1-a[k]-b[k])*target[k] + a[k]*coordinates(day-window, day)[k] + b[k]*theta[k]
		}
		l := mat.NewDense(3, 3, []float64{
			theta[0], 0, 0,
			theta[1] * math.Cos(theta[3]), theta[1] * math.Sin(theta[3]), 0,
			theta[2] * math.Cos(theta[4]), theta[2] * math.Sin(theta[4]) * math.Cos(theta[5]),
			theta[2] * math.Sin(theta[4]) * math.Sin(theta[5]),
		})
		h.Mul(l, l.T())
		if day < days {
			logLik += normalLogDensity(data.day(day), &h)
		}
	}
	values := map[string]float64{}
	for k, name := range []string{"[S0]", "[S1]", "[S2]", "[S1,S0]", "[S0,S2]", "[S1,S2]"} { // the later column first
		values["a"+name], values["b"+name] = a[k], b[k]
	}
	m := fit(t, fixedAt(t, `"type": "cholesky_bekk", "form": "full", "window": 10`, values),
		data.columns(2, 0, 1), quick)
	assert.Within(t, "the log-likelihood", *m.LogLik, logLik, 1e-9)
	assert.AllRelative(t, "the next covariances", restrict(tomorrow(m).Covariance, 3, []int{1, 2, 0}).square(),
		h.RawMatrix().Data, 1e-12)
}

func TestCholeskyIgnoresColumnOrderAndCommonUnits(t *testing.T) {
	data, places := market(2, 3, 600), []int{1, 2, 0}
	other := data.columns(places...)
	for _, column := range other.Returns {
		kernel.Mix(column, 1e-4, column, 0, column)
	}
	for _, family := range []string{`"type": "cholesky_bekk"`, `"type": "cholesky_dcc"`} {
		var scalar float64
		for _, form := range []string{`, "form": "scalar"`, `, "form": "full"`} {
			m, moved := fit(t, gaussian(t, family+form), data, quick), fit(t, gaussian(t, family+form), other, quick)
			got := tomorrow(moved).Covariance
			got.scale([]float64{1e4, 1e4, 1e4})
			assert.AllRelative(t, "the covariances", got, restrict(tomorrow(m).Covariance, 3, places), 1e-5)
			if !m.Converged || scalar != 0 && !(*m.LogLik >= scalar) {
				t.Errorf("%s: converged %v at %v; the scalar form has %v", family+form, m.Converged, *m.LogLik, scalar)
			}
			scalar = *m.LogLik
		}
		if m := fit(t, gaussian(t, family+`, "order": "given"`), other, quick); !slices.Equal(m.Order, lists.Range(3)) {
			t.Errorf("the given order became %v", m.Order)
		}
	}
}

func TestCholeskyRepairsAndSaysSo(t *testing.T) {
	data := noise(1, 2, 420, func(int) float64 { return 1 })
	m := fit(t, fixedAt(t, `"type": "cholesky_bekk", "window": 10`, map[string]float64{"a": 0.9, "b": -0.5}),
		data.rows(0, 400), quick)
	if warns(m.Warnings, LeftFeasibleSet, "") || warns(m.Warnings, NearSingular, "") ||
		warns(m.Warnings, Explosive, "") {
		t.Fatalf("warnings on ordinary days: %v", m.Warnings)
	}
	// The day after a crash leaves the window, b times the last deviation outweighs the rest.
	data.Returns[0][400] = -50
	crashed := assert.Must(m.Advance(t.Context(), data.rows(400, 405), AdvanceOptions{}))
	forecast := assert.Must(crashed.Forecast(t.Context(), ForecastOptions{Horizon: 20}))
	if slices.ContainsFunc(forecast.Steps, func(s Step) bool { return !positiveDefinite(s.Covariance) }) {
		t.Error("a forecast is not positive definite")
	}
	onTheDay := assert.Must(crashed.Advance(t.Context(), data.rows(405, 411), AdvanceOptions{}))
	assert.Within(t, "the repaired variance", tomorrow(onTheDay).Covariance[0],
		meanProducts(data.rows(401, 411).Returns).At(0, 0), 1e-12)
	later := assert.Must(onTheDay.Advance(t.Context(), data.rows(411, 420), AdvanceOptions{}))
	if !warns(onTheDay.Warnings, NearSingular, "") || warns(later.Warnings, NearSingular, "") {
		t.Errorf("warnings on the day: %v; later: %v", onTheDay.Warnings, later.Warnings)
	}
	if !warns(later.Warnings, LeftFeasibleSet, "1 of the days") ||
		!warns(assert.Must(m.Filter(t.Context(), data, FilterOptions{})).Warnings, LeftFeasibleSet, "1 of the days") {
		t.Errorf("Advance or Filter does not tell of the repair: %v", later.Warnings)
	}

	// With a far larger crash, no ordinary path escapes the same fate.
	data.Returns[0][400] = -1e4
	values := map[string]float64{"a": 0.05, "b": -0.5}
	crashed = assert.Must(fit(t, fixedAt(t, `"type": "cholesky_bekk", "window": 10`, values), data.rows(0, 400), quick).
		Advance(t.Context(), data.rows(400, 405), AdvanceOptions{}))
	forecast = assert.Must(crashed.Forecast(t.Context(), ForecastOptions{Horizon: 20}))
	if !warns(forecast.Warnings, LeftFeasibleSet, "of the steps") {
		t.Errorf("the forecast's warnings are %v", forecast.Warnings)
	}
	warnings := assert.Must(crashed.Simulate(t.Context(), SimulateOptions{Horizon: 20, Paths: 50}, func(Block) {}))
	if !warns(warnings, LeftFeasibleSet, "50 of the paths") {
		t.Errorf("the simulation's warnings are %v", warnings)
	}
}

func TestCholeskyWarnsOfStaleWindowsAndExplosion(t *testing.T) {
	data := market(3, 2, 400)
	clear(data.Returns[1][200:230])
	m := fit(t, fixedAt(t, `"type": "cholesky_bekk"`, map[string]float64{"a": 0.3, "b": 0.4}), data, quick)
	if !warns(m.Warnings, SingularWindow, "10 of the windows") || !positiveDefinite(tomorrow(m).Covariance) {
		t.Errorf("the warnings are %v", m.Warnings)
	}
	m = fit(t, fixedAt(t, `"type": "cholesky_bekk"`, map[string]float64{"a": 0.7, "b": 0.4}), market(3, 2, 400), quick)
	if !warns(m.Warnings, Explosive, "") {
		t.Errorf("with the persistence %v the warnings are %v", m.Persistence, m.Warnings)
	}
}
