package covariance

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestCollinearColumns(t *testing.T) {
	for _, mean := range []string{"constant", "vector_ar"} {
		spec, data := parse(t, `{"mean": {"type": "`+mean+`"}, "distribution": "normal"}`), market(1, 6, 400)
		kernel.Mix(data.Returns[4], -100, data.Returns[1], 0, data.Returns[1])
		_, err := Fit(t.Context(), spec, data, quick)
		refusedWith(t, err, fault.Collinear, "data.series[4]", "one of S1, S4 is")

		kernel.Mix(data.Returns[4], 0.5, data.Returns[0], 0.5, data.Returns[2])
		_, err = Fit(t.Context(), spec, data, quick)
		refusedWith(t, err, fault.Collinear, "data.series[4]", "one of S0, S2, S4 is")

		for day, r := range data.Returns[3] {
			data.Returns[4][day] = math.Round(r*100) / 100
		}
		m := fit(t, spec, data, quick)
		if !warns(m.Warnings, fault.Collinear, "S3, S4") || !positiveDefinite(tomorrow(m).Covariance) {
			t.Errorf("a rounded copy gives %v", m.Warnings)
		}
	}
}

func TestAColumnCopiedLately(t *testing.T) {
	spec, data := gaussian(t, `"type": "ewma"`), market(1, 4, 400)
	copy(data.Returns[2][380:], data.Returns[0][380:])
	clear(data.Returns[1][380:])
	clear(data.Returns[3][380:])
	before := fit(t, spec, data.rows(0, 385), quick)
	if warns(before.Warnings, fault.Collinear, "") {
		t.Errorf("five equal days give %v", before.Warnings)
	}
	for _, m := range []*Model{fit(t, spec, data, quick),
		assert.Must(before.Advance(t.Context(), data.rows(385, 400), AdvanceOptions{}))} {
		if !warns(m.Warnings, fault.Collinear, "S0 and S2 have") || warns(m.Warnings, fault.Collinear, "S3") {
			t.Errorf("the warnings are %v", m.Warnings)
		}
	}
}

func TestMoreAssetsThanDays(t *testing.T) {
	data := market(2, 90, 60)
	for _, members := range []string{``, `"type": "ccc"`, `"type": "adcc"`, `"type": "ewma"`} {
		m := fit(t, gaussian(t, members), data, FitOptions{})
		steps := assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 20})).Steps
		if !warns(m.Warnings, FewDays, "60 days") || !positiveDefinite(steps[0].Covariance) ||
			!positiveDefinite(steps[19].Covariance) {
			t.Errorf("%s gives %v", members, m.Warnings)
		}
	}
	_, err := Fit(t.Context(), gaussian(t, `"target": "sample"`), data, quick)
	refusedWith(t, err, fault.TooFewObservations, "data.series", "92 days", "shrinkage")
	data.Returns[70] = data.Returns[7]
	_, err = Fit(t.Context(), gaussian(t, ``), data, quick)
	refusedWith(t, err, fault.Collinear, "data.series[70]", "S7, S70")
}

func TestManyAssets(t *testing.T) {
	const n, days = MaxFactored + 10, 500
	data := market(3, n, days+3)
	m := fit(t, gaussian(t, ``), data.rows(0, days), FitOptions{Runner: workers(2)})
	if c := m.Spec.Covariance; c.Estimator != Composite || c.Pairs != Ring || c.Target != Shrinkage ||
		param(m, "a").StdError == 0 {
		t.Errorf("the defaults are %+v, and the estimates %v", c, m.Params)
	}
	if _, ok := m.AIC(); ok || m.LogLik != nil || !warns(m.Warnings, NoLogLik, "200 assets") {
		t.Errorf("the log-likelihood is %v, with %v", m.LogLik, m.Warnings)
	}
	if size := len(assert.Must(json.Marshal(m))) - len(assert.Must(json.Marshal(m.Margins))); size > 23*packed.Len(n) {
		t.Errorf("beside its margins the model takes %d bytes", size)
	}
	places := rand.New(rand.NewPCG(1, 2)).Perm(n)
	shuffled := fit(t, gaussian(t, ``), data.rows(0, days).columns(places...), quick)
	assert.AllRelative(t, "the covariances in another order",
		tomorrow(shuffled).Covariance, restrict(tomorrow(m).Covariance, n, places), 1e-9)

	names, weights := []string{"S200", "S3"}, make([]float64, n)
	weights[200], weights[3] = 1, -1
	options := FilterOptions{Portfolios: [][]float64{weights}, Decorrelate: true}
	series := assert.Must(m.Filter(t.Context(), data, options))
	next := assert.Must(m.Advance(t.Context(), data.rows(days, days+2), AdvanceOptions{}))
	assert.Within(t, "the portfolio's variance", series.Portfolios[0].Variances[days+2],
		tomorrow(next).Covariance.Quadratic(weights), 1e-10)
	sub := assert.Must(m.Subset(names))
	sub = assert.Must(sub.Advance(t.Context(), data.rows(days, days+2).columns(3, 200), AdvanceOptions{}))
	assert.AllRelative(t, "the subset's covariances", tomorrow(sub).Covariance,
		restrict(tomorrow(next).Covariance, n, []int{200, 3}), 1e-12)

	const paths = 4000
	spread := 0.0
	held := assert.Must(m.Simulate(t.Context(), SimulateOptions{Horizon: 2, Paths: paths}, func(b Block) {
		difference := plusScaled(b.Returns[200], -1, b.Returns[3])
		spread += kernel.Dot(difference, difference) / paths * float64(b.Step)
	}))
	forecast := assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 2, Assets: names}))
	assert.Relative(t, "the simulated variance", spread, forecast.Steps[1].Covariance.Quadratic([]float64{1, -1}), 0.08)
	if !warns(held, HeldMatrix, "correlations") || !warns(series.Warnings, HeldMatrix, "long-run") {
		t.Errorf("the approximations give %v and %v", held, series.Warnings)
	}

	_, err := m.Forecast(t.Context(), ForecastOptions{Horizon: 5000})
	refusedWith(t, err, fault.LimitExceeded, "horizon", "1128 steps")
	_, err = m.Simulate(t.Context(), SimulateOptions{Horizon: 250, Paths: 100_000}, nil)
	refusedWith(t, err, fault.LimitExceeded, "paths", "the limit is")

	ewma := fit(t, gaussian(t, `"type": "ewma", "fixed": [{"name": "decay", "value": 0.7}]`), data, quick)
	if !positiveDefinite(tomorrow(ewma).Covariance) || !warns(ewma.Warnings, FewDays, "decay") {
		t.Errorf("a short memory gives %v", ewma.Warnings)
	}
	if ccc := fit(t, gaussian(t, `"type": "ccc"`), data, quick); ccc.LogLik == nil {
		t.Error("constant correlations have no log-likelihood")
	}
}

// Where the correlations are constant, the optimum is often at a = 0, where b means nothing.
func TestConstantCorrelations(t *testing.T) {
	onEdge := 0
	for seed := range uint64(8) {
		data := simulator(t, gaussian(t, `"type": "ccc"`), nil, 3)(seed, 600)
		m := fit(t, gaussian(t, ``), data, FitOptions{})
		floor := *fit(t, gaussian(t, `"type": "ccc"`), data, quick).LogLik
		if !(*m.LogLik >= floor-1e-7) || warns(m.jointWarnings(), volatility.NotConverged, "") {
			t.Errorf("seed %d: %v is below ccc's %v, or %v", seed, *m.LogLik, floor, m.Warnings)
		}
		if param(m, "a").Value > 0 {
			continue
		}
		want := []volatility.Estimate{{Name: "a", Status: volatility.AtBound}, {Name: "b", Status: volatility.AtBound}}
		onEdge++
		if !slices.Equal(m.Params, want) || !warns(m.Warnings, volatility.OnBoundary, "a is at its bound of 0") {
			t.Errorf("seed %d: got %v with %v", seed, m.Params, m.Warnings)
		}
	}
	if onEdge == 0 {
		t.Error("no optimum is on the edge")
	}
}

// On short samples the likelihood often has an optimum of long memory and one of none.
func TestFindsTheHigherOptimum(t *testing.T) {
	for seed := range uint64(25) {
		spec := gaussian(t, ``)
		data := simulator(t, spec, []volatility.Param{{Name: "a", Value: 0.02}, {Name: "b", Value: 0.85}}, 3)(seed, 300)
		m := fit(t, spec, data, quick)
		l, s := checkedWithSample(t, m, data)
		objective := l.equation.objective(s)
		top := assert.Must(objective(t.Context(), l.theta, nil, nil))
		for _, a := range []float64{0.002, 0.005, 0.01, 0.02, 0.04, 0.07, 0.12} {
			for _, b := range []float64{0, 0.3, 0.5, 0.7, 0.8, 0.87, 0.92, 0.95, 0.975, 0.99} {
				value := assert.Must(objective(t.Context(), []float64{a, b}, nil, nil))
				if a+b < 1 && !(value <= top+1e-6) {
					t.Errorf("seed %d: %v is %.3g below a = %v, b = %v", seed, l.theta, value-top, a, b)
				}
			}
		}
		if warns(m.jointWarnings(), volatility.NotConverged, "") {
			t.Errorf("seed %d: not converged at %v", seed, l.theta)
		}
	}
}

func TestMarginsOfTheirOwn(t *testing.T) {
	data := market(4, 3, 600)
	clear(data.Returns[2][560:])
	data.Regressors = []volatility.Regressor{{Name: "x", Values: market(5, 2, 600).Returns[0]}}
	m := fit(t, parse(t, `{"margins": [{"asset": "S1", "mean": {"ar": 1, "regressors": ["x"]},
		"volatility": {"type": "egarch", "arch": 1, "asym": 1, "garch": 1}, "distribution": "normal"}]}`),
		data, FitOptions{})
	alone := assert.Must(volatility.Fit(t.Context(), m.Spec.Margins[0].Spec, volatility.Data{
		Returns: data.Returns[1], Regressors: data.Regressors,
	}, volatility.FitOptions{}))
	if !reflect.DeepEqual(m.Margins[1], alone) || m.Margins[0].Spec.Volatility.Type != volatility.GARCH ||
		param(m, "nu").StdError == 0 {
		t.Errorf("got %+v with %v", m.Spec, m.Params)
	}
	if !warns(m.Warnings, volatility.StalePrices, "S2: ") {
		t.Errorf("stale prices give %v", m.Warnings)
	}
	_, err := m.Forecast(t.Context(), ForecastOptions{Horizon: 1})
	refusedWith(t, err, fault.InvalidValue, "regressors", "S1: ")
	future := []volatility.Regressor{{Name: "x", Values: []float64{1, 2}}}
	want := assert.Must(alone.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 2, Regressors: future})).Steps
	assert.Must(m.Simulate(t.Context(), SimulateOptions{
		Horizon: 2, Paths: 1, Regressors: future, Draw: noShocks,
	}, func(b Block) {
		assert.Within(t, "the mean", b.Returns[1][0], want[b.Step].Mean, 1e-12)
	}))

	crash := data.rows(0, 1)
	crash.Returns[0][0] = -90
	crash.Regressors = []volatility.Regressor{{Name: "x", Values: []float64{0}}}
	next := assert.Must(m.Advance(t.Context(), crash, AdvanceOptions{}))
	if !warns(next.Warnings, volatility.Outlier, "S0: ") || len(next.jointWarnings()) != len(m.jointWarnings()) {
		t.Errorf("a crash gives %v", next.Warnings)
	}
}

func TestALaterCrashChangesNoEarlierDay(t *testing.T) {
	data, options := market(6, 3, 400), FilterOptions{Pairs: [][2]string{{"S0", "S2"}}}
	m := fit(t, Spec{}, data.rows(0, 300), quick)
	before := assert.Must(m.Filter(t.Context(), data, options)).Pairs[0].Covariances
	data.Returns[0][350], data.Returns[2][350] = -20, -25
	after := assert.Must(m.Filter(t.Context(), data, options)).Pairs[0].Covariances
	if !slices.Equal(before[:351], after[:351]) || !(after[351] >= 5*before[351]) {
		t.Errorf("the covariances go from %v to %v", before[349:352], after[349:352])
	}
}

func TestSimulationIsRepeatable(t *testing.T) {
	const paths = 2500
	m := fit(t, Spec{}, market(7, 3, 400), quick)
	firstTwo := func(options SimulateOptions) []float64 {
		sums := make([]float64, paths)
		options.Paths = paths
		assert.Must(m.Simulate(t.Context(), options, func(b Block) {
			for p := 0; b.Step < 2 && p < len(b.Returns[2]); p++ {
				sums[b.FirstPath+p] += b.Returns[2][p]
			}
		}))
		return sums
	}
	want := firstTwo(SimulateOptions{Horizon: 2, Seed: 1})
	if !slices.Equal(firstTwo(SimulateOptions{Horizon: 6, Seed: 1, Runner: workers(3)}), want) ||
		slices.Equal(firstTwo(SimulateOptions{Horizon: 2, Seed: 2}), want) ||
		slices.Contains(want, 0) || want[0] == want[1024] {
		t.Error("the paths do not follow the seed alone")
	}
}

func TestCancellation(t *testing.T) {
	data := market(8, 3, 300)
	m := fit(t, Spec{}, data, quick)
	ctx, cancel := context.WithCancel(t.Context())
	_, midway := m.Simulate(ctx, SimulateOptions{Horizon: 1000, Paths: 10}, func(Block) { cancel() })
	_, fitting := Fit(ctx, Spec{}, data, quick)
	_, forecasting := m.Forecast(ctx, ForecastOptions{Horizon: 3})
	_, filtering := m.Filter(ctx, data, FilterOptions{})
	_, advancing := m.Advance(ctx, data, AdvanceOptions{})
	for k, err := range []error{midway, fitting, forecasting, filtering, advancing} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d gives %v", k, err)
		}
	}
}
