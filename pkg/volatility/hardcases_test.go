package volatility_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

var distributions = []*dist.Family{dist.Normal, dist.StudentT, dist.SkewT, dist.GED, dist.AsymmetricLaplace}

func TestGrowingDeviationPutsPersistenceAtItsCap(t *testing.T) {
	returns := noise(1000, 1)
	for day := range returns {
		returns[day] *= math.Pow(10, float64(day)/1000)
	}
	for _, spec := range []volatility.Spec{
		{},
		usual(volatility.GARCH, dist.Normal),
		usual(volatility.GJR, dist.SkewT),
	} {
		m := fit(t, spec, returns)
		assert.Within(t, "persistence", m.Persistence, 1-1e-6, 1e-13)
		_, longRun := m.LongRunVariance()
		_, halfLife := m.HalfLife()
		if !m.Converged || !assert.Warned(m.Warnings, volatility.OnBoundary) || longRun || halfLife {
			t.Errorf("converged %v, long run %v, half-life %v, warnings %v", m.Converged, longRun, halfLife, m.Warnings)
		}
	}
}

func TestEstimatesOnABoundHaveNoStandardError(t *testing.T) {
	onBound := 0
	for seed := range uint64(10) {
		returns := simulate(t, usual(volatility.ARCH, dist.Normal, values("mu", 0.0, "omega", 0.6, "alpha1", 0.4)...),
			1500, seed)
		m := fit(t, volatility.Spec{
			Volatility: volatility.Volatility{Arch: 2, Garch: 2}, Distribution: dist.Normal,
		}, returns)
		assert.Within(t, "alpha1", param(t, m, "alpha1").Value, 0.4, 0.15)
		for i, p := range m.Params {
			if p.Status != volatility.AtBound {
				continue
			}
			onBound++
			if p.Value != 0 || p.StdError != 0 || slices.Max(m.ParamCovariance[i]) != 0 ||
				!assert.Warned(m.Warnings, volatility.OnBoundary) {
				t.Errorf("%+v with warnings %v", p, m.Warnings)
			}
		}
		if !m.Converged || param(t, m, "alpha1").StdError == 0 {
			t.Errorf("seed %d: converged %v, %+v", seed, m.Converged, m.Params)
		}
	}
	if onBound < 10 {
		t.Errorf("only %d estimates landed on a bound", onBound)
	}
}

func TestIndependentDrawsFitNoWorseThanAConstant(t *testing.T) {
	const trials = 60
	flagged := 0
	for seed := range uint64(trials) {
		returns := noise(500, seed)
		distribution := distributions[seed%2]
		m := fit(t, usual(volatility.GARCH, distribution), returns)
		constant := fit(t, usual(volatility.ConstantVariance, distribution), returns)
		if !m.Converged || m.LogLik < constant.LogLik-1e-3 {
			t.Errorf("seed %d: converged %v at %v; a constant gives %v", seed, m.Converged, m.LogLik, constant.LogLik)
		}
		if assert.Warned(m.Warnings, volatility.NoARCHEffect) {
			flagged++
		}
	}
	if flagged < trials-2 { // the test behind the warning has a level of 1%
		t.Errorf("%d of %d were flagged", flagged, trials)
	}
}

func TestDoubtfulSeriesAreFlaggedUnderEveryModel(t *testing.T) {
	stale, prices := clustered(t, 500, 3), clustered(t, 500, 4)
	clear(stale[300:])
	for day, level := 0, 100.0; day < len(prices); day++ {
		level *= 1 + prices[day]/100
		prices[day] = level
	}
	for _, family := range []volatility.Type{volatility.GARCH, volatility.GJR, volatility.EWMA,
		volatility.EGARCH, volatility.TGARCH} {
		for _, distribution := range distributions {
			for code, returns := range map[fault.Code][]float64{
				volatility.StalePrices: stale, volatility.LooksLikePrices: prices,
			} {
				m := fit(t, usual(family, distribution), returns)
				if !assert.Warned(m.Warnings, code) {
					t.Errorf("%s-%s: no %s in %v", family, distribution.Name, code, m.Warnings)
				}
			}
		}
	}
}

func TestAPeggedCurrencyIsFlagged(t *testing.T) {
	const file = "as-published/fred-usd-cny.csv"
	columns := reference.Columns(t, file)
	m := fit(t, volatility.Spec{}, reference.Returns(t, file, columns[len(columns)-1], true))
	if !assert.Warned(m.Warnings, volatility.StalePrices) {
		t.Errorf("warnings %v", m.Warnings)
	}
}

func TestEGARCHAfterAHugeOutlier(t *testing.T) {
	for _, day := range []int{500, 999} {
		returns := clustered(t, 1000, 5)
		returns[day] = -50 * stat.StdDev(returns, nil)
		m := fit(t, usual(volatility.EGARCH, dist.StudentT), returns)
		f := assert.Must(m.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 250, Paths: 2000}))
		if f.Method != volatility.SimulatedMedian || !assert.Warned(f.Warnings, volatility.MedianVariance) {
			t.Errorf("method %s, warnings %v", f.Method, f.Warnings)
		}
		for _, step := range f.Steps[1:] {
			if !(step.Bands[0].Variance < step.Variance && step.Variance < step.Bands[1].Variance &&
				step.Bands[1].Variance < 1e200) {
				t.Fatalf("%+v", step)
			}
		}
	}
}

func TestForecastByHand(t *testing.T) {
	m := assert.Must(volatility.Define(
		usual(volatility.GARCH, dist.Normal, values("mu", 0.5, "omega", 0.1, "alpha1", 0.1, "beta1", 0.8)...), 2))
	steps := forecast(t, m, 400)
	assert.Within(t, "first step", steps[0].Variance, 2, 1e-15)
	assert.Within(t, "second step", steps[1].Variance, 1.9, 1e-15)
	assert.Within(t, "two steps", steps[1].CumulativeVariance, 3.9, 1e-15)
	assert.Within(t, "mean of two steps", steps[1].CumulativeMean, 1, 0)
	assert.Within(t, "limit", steps[399].Variance, 1, 1e-14)
	longRun, _ := m.LongRunVariance()
	halfLife, _ := m.HalfLife()
	assert.Within(t, "long-run variance", longRun, 1, 1e-14)
	assert.Within(t, "half-life", halfLife, 6.578813479, 1e-9)
}

func TestACrashChangesNoEarlierDay(t *testing.T) {
	for _, presample := range []volatility.Presample{volatility.SampleVariance,
		volatility.MeanSquare, volatility.Backcast} {
		calm := clustered(t, 400, 6)
		m := fit(t, volatility.Spec{Mean: volatility.Mean{AR: 1}, Presample: presample}, calm[:300])
		crashed := slices.Clone(calm)
		crashed[350] = -30
		a := filter(t, m, volatility.Data{Returns: calm})
		b := filter(t, m, volatility.Data{Returns: crashed})
		if !slices.Equal(a.Variances[:351], b.Variances[:351]) || !slices.Equal(a.Means[:351], b.Means[:351]) ||
			b.Variances[351] < 5*a.Variances[351] {
			t.Errorf("%s: the crash acts on the wrong day", presample)
		}
		next := assert.Must(m.Advance(t.Context(), volatility.Data{Returns: crashed[300:]}))
		if !assert.Warned(next.Warnings, volatility.Outlier) {
			t.Errorf("warnings %v", next.Warnings)
		}
	}
}

func TestCancelledWorkStops(t *testing.T) {
	returns := clustered(t, 500, 7)
	m := fit(t, volatility.Spec{}, returns)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, fused := volatility.Fit(ctx, volatility.Spec{}, volatility.Data{Returns: returns}, volatility.FitOptions{})
	_, general := volatility.Fit(ctx, usual(volatility.EGARCH, dist.GED),
		volatility.Data{Returns: returns}, volatility.FitOptions{})
	_, selection := volatility.Select(ctx, []volatility.Spec{{}}, volatility.Data{Returns: returns},
		volatility.SelectOptions{})
	simulation := m.Simulate(ctx, volatility.SimulateOptions{Horizon: 5, Paths: 5}, func(volatility.Block) {})
	for i, err := range []error{fused, general, selection, simulation} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d returned %v", i, err)
		}
	}
}

func TestBadReturnsAreFlaggedHoweverTheyArrive(t *testing.T) {
	returns := clustered(t, 600, 8)
	daily := func(m *volatility.Model, added []float64) *volatility.Model {
		for day := range added {
			m = assert.Must(m.Advance(t.Context(), volatility.Data{Returns: added[day : day+1]}))
		}
		return m
	}
	m := fit(t, usual(volatility.EWMA, dist.Normal, values("decay", 0.94)...), returns[:500])
	next := daily(m, returns[500:])
	if len(next.Warnings) > 0 {
		t.Errorf("ordinary returns give %v", next.Warnings)
	}
	for _, c := range []struct {
		added []float64
		code  fault.Code
	}{
		{scaled(returns[500:], 0.01), volatility.Miscalibrated},
		{[]float64{50, 0.1, -0.3}, volatility.Outlier},
		{[]float64{4, -6, 8, -11, 15}, volatility.Miscalibrated},
	} {
		atOnce := assert.Must(m.Advance(t.Context(), volatility.Data{Returns: c.added}))
		byDay := daily(m, c.added)
		if !assert.Warned(atOnce.Warnings, c.code) || !assert.Warned(byDay.Warnings, c.code) {
			t.Errorf("no %s in %v or in %v", c.code, atOnce.Warnings, byDay.Warnings)
		}
	}
	for _, day := range []int{100, 499} {
		ticked := slices.Clone(returns[:500])
		ticked[day] = 40
		m := fit(t, volatility.Spec{}, ticked)
		if !assert.Warned(m.Warnings, volatility.Outlier) {
			t.Errorf("a bad tick on day %d gives %v", day, m.Warnings)
		}
	}
	m = fit(t, usual(volatility.EGARCH, dist.Normal, values("alpha1", -0.05, "beta1", 0.5)...),
		returns)
	if !assert.Warned(m.Warnings, volatility.InvertedResponse) {
		t.Errorf("a negative alpha gives %v", m.Warnings)
	}
}

func TestImportKeepsDerivedValues(t *testing.T) {
	data := volatility.Data{
		Returns: clustered(t, 800, 9), Regressors: []volatility.Regressor{{Name: "market", Values: noise(800, 1)}},
	}
	for day, x := range data.Regressors[0].Values {
		data.Returns[day] += 2 * x
	}
	mean := volatility.Mean{Regressors: []string{"market"}}
	for _, variance := range []volatility.Volatility{{Targeting: true}, {Type: volatility.IGARCH, Arch: 2, Garch: 3}} {
		spec := volatility.Spec{Mean: mean, Volatility: variance}
		m := fitData(t, spec, data)
		spec.Fixed = slices.DeleteFunc(m.Values(), func(p volatility.Param) bool {
			return variance.Targeting && p.Name == "omega"
		})
		assert.Within(t, "log-likelihood", fitData(t, spec, data).LogLik, m.LogLik, 1e-8)
	}
}

func TestAPremiumFittedToOneVarianceDoesNotHideAnother(t *testing.T) {
	returns := reference.Returns(t, "dow29-returns.csv", "GS", false)[2178:2428]
	spec := volatility.Spec{Mean: volatility.Mean{InMean: volatility.VolatilityInMean}}
	free := fit(t, spec, returns)
	spec.Fixed = values("beta1", 0.0)
	if nested := fit(t, spec, returns); free.LogLik < nested.LogLik-1e-6 {
		t.Errorf("%v is below the nested model's %v", free.LogLik, nested.LogLik)
	}
}
