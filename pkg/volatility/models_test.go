package volatility_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// truth is a model with known parameters. A new family joins the shared checks with one row.
type truth struct {
	name string
	volatility.Spec
}

func truths() []truth {
	row := func(name string, mean volatility.Mean, variance volatility.Volatility, z *dist.Family, pairs ...any) truth {
		return truth{name, volatility.Spec{
			Mean: mean, Volatility: variance, Distribution: z, Fixed: values(pairs...),
		}}
	}
	constant, zero := volatility.Mean{}, volatility.Mean{Type: volatility.ZeroMean}
	withFear := volatility.GARCH.Usual()
	egarchWithRate := volatility.EGARCH.Usual()
	withFear.Regressors, egarchWithRate.Regressors = []string{"fear"}, []string{"rate"}
	return []truth{
		row("constant", constant, volatility.ConstantVariance.Usual(), dist.SkewT,
			"mu", 0.1, "omega", 2.0, "nu", 8.0, "lambda", -0.2),
		row("arch2", zero, volatility.Volatility{Type: volatility.ARCH, Arch: 2}, dist.GED,
			"omega", 0.6, "alpha1", 0.2, "alpha2", 0.15, "shape", 1.4),
		row("garch", constant, volatility.GARCH.Usual(), dist.Normal,
			"mu", 0.05, "omega", 0.1, "alpha1", 0.1, "beta1", 0.8),
		row("garch22", zero, volatility.Volatility{Arch: 2, Garch: 2}, dist.StudentT,
			"omega", 0.15, "alpha1", 0.05, "alpha2", 0.15, "beta1", 0.2, "beta2", 0.45, "nu", 12.0),
		row("gjr", constant, volatility.GJR.Usual(), dist.SkewT,
			"mu", 0.0, "omega", 0.08, "alpha1", 0.04, "gamma1", 0.1, "beta1", 0.82, "nu", 10.0, "lambda", -0.3),
		row("gjr with negative gamma", zero, volatility.GJR.Usual(), dist.StudentT,
			"omega", 0.1, "alpha1", 0.15, "gamma1", -0.1, "beta1", 0.8, "nu", 9.0),
		row("arma-gjr-al", volatility.Mean{AR: 1, MA: 1}, volatility.GJR.Usual(), dist.AsymmetricLaplace,
			"mu", 0.05, "ar1", 0.6, "ma1", -0.25, "omega", 0.1, "alpha1", 0.04, "gamma1", 0.08, "beta1", 0.8,
			"kappa", 1.2),
		row("ar3-igarch", volatility.Mean{AR: 3}, volatility.IGARCH.Usual(), dist.Normal,
			"mu", 0.0, "ar1", 0.3, "ar2", -0.2, "ar3", 0.1, "omega", 0.02, "alpha1", 0.08),
		row("ewma", zero, volatility.EWMA.Usual(), dist.StudentT,
			"decay", 0.98, "nu", 9.0),
		row("egarch", constant, volatility.EGARCH.Usual(), dist.Normal,
			"mu", 0.02, "omega", 0.01, "alpha1", 0.2, "gamma1", -0.1, "beta1", 0.92),
		row("egarch212", zero, volatility.Volatility{Type: volatility.EGARCH, Arch: 2, Asym: 1, Garch: 2}, dist.GED,
			"omega", -0.02, "alpha1", 0.3, "alpha2", -0.1, "gamma1", -0.15, "beta1", 0.5, "beta2", 0.35,
			"shape", 1.5),
		row("ma2-aparch", volatility.Mean{MA: 2}, volatility.APARCH.Usual(), dist.StudentT,
			"mu", 0.1, "ma1", 0.3, "ma2", -0.2, "omega", 0.06, "alpha1", 0.12, "gamma1", 0.4, "beta1", 0.83,
			"delta", 1.4, "nu", 9.0),
		row("tgarch", constant, volatility.TGARCH.Usual(), dist.SkewT,
			"mu", 0.0, "omega", 0.06, "alpha1", 0.12, "gamma1", 0.5, "beta1", 0.84, "nu", 10.0, "lambda", 0.25),
		row("volatility in mean", volatility.Mean{InMean: volatility.VolatilityInMean},
			volatility.GARCH.Usual(), dist.Normal,
			"mu", -0.2, "in_mean", 0.4, "omega", 0.1, "alpha1", 0.15, "beta1", 0.75),
		row("variance in mean", volatility.Mean{AR: 1, InMean: volatility.VarianceInMean}, egarchWithRate, dist.Normal,
			"mu", 0.0, "ar1", 0.2, "in_mean", 0.2, "omega", 0.0, "alpha1", 0.2, "gamma1", -0.05, "beta1", 0.85,
			"variance_rate", 0.1),
		row("regressors", volatility.Mean{Regressors: []string{"rate", "fear"}}, withFear, dist.StudentT,
			"mu", 0.1, "mean_rate", 0.5, "mean_fear", -0.2, "omega", 0.1, "alpha1", 0.1, "beta1", 0.6,
			"variance_fear", 0.25, "nu", 8.0),
		row("figarch", constant, volatility.FIGARCH.Usual(), dist.StudentT,
			"mu", 0.03, "omega", 0.05, "beta1", 0.5, "phi", 0.2, "d", 0.45, "nu", 12.0),
		row("ar-harch", volatility.Mean{AR: 1}, volatility.HARCH.Usual(), dist.Normal,
			"mu", 0.0, "ar1", 0.1, "omega", 0.2, "alpha1", 0.1, "alpha2", 0.3, "alpha3", 0.4),
		row("rolling", zero, volatility.Volatility{Type: volatility.Rolling, Window: 250}, dist.StudentT,
			"nu", 9.0),
		row("component", constant, volatility.Component.Usual(), dist.Normal,
			"mu", 0.0, "omega", 0.01, "alpha1", 0.18, "beta1", 0.55, "rho", 0.99, "phi", 0.04),
		row("two regimes", constant, volatility.MSGARCH.Usual(), dist.Normal,
			"mu", 0.05, "regime1_omega", 0.03, "regime1_alpha1", 0.05, "regime1_beta1", 0.7, "regime2_omega", 0.3,
			"regime2_alpha1", 0.15, "regime2_beta1", 0.75, "p12", 0.03, "p21", 0.04),
		row("har", constant, volatility.HAR.Usual(), dist.StudentT,
			"mu", 0.02, "omega", 0.2, "alpha1", 0.3, "alpha2", 0.3, "alpha3", 0.2, "sigma", 0.3, "scale", 1.3,
			"nu", 10.0),
		row("har in logs", zero, volatility.Volatility{Type: volatility.HAR, Logs: true}, dist.Normal,
			"omega", -0.02, "alpha1", 0.35, "alpha2", 0.35, "alpha3", 0.2, "sigma", 0.45, "scale", 1.1),
	}
}

func (c truth) regressors(n int, seed uint64) (columns []volatility.Regressor) {
	for i, name := range []string{"rate", "fear"} {
		if !slices.Contains(c.Mean.Regressors, name) && !slices.Contains(c.Volatility.Regressors, name) {
			continue
		}
		column := noise(n, seed+uint64(i))
		if name == "fear" {
			floats.Mul(column, column)
		}
		columns = append(columns, volatility.Regressor{Name: name, Values: column})
	}
	return columns
}

func head(data volatility.Data, from, to int) volatility.Data {
	part := volatility.Data{Returns: data.Returns[from:to]}
	for _, r := range data.Regressors {
		part.Regressors = append(part.Regressors, volatility.Regressor{Name: r.Name, Values: r.Values[from:to]})
	}
	return part
}

func TestEveryModel(t *testing.T) {
	const days = 5000
	for i, c := range truths() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			data := simulateData(t, c.Spec, days, uint64(i), c.regressors(days, 50))
			free := c.Spec
			free.Fixed = nil
			free.Presample = []volatility.Presample{volatility.SampleVariance,
				volatility.MeanSquare, volatility.Backcast}[i%3]
			m := fitData(t, free, data)

			t.Run("recovers its parameters", func(t *testing.T) { checkRecovery(t, c, m, data) })
			t.Run("ignores scale", func(t *testing.T) { checkScale(t, free, head(data, 0, 1200)) })
			t.Run("forecasts what it simulates", func(t *testing.T) { checkForecast(t, m, c.regressors(8, 60)) })
			t.Run("advances as it filters", func(t *testing.T) {
				checkAdvance(t, free, head(data, 0, 900), c.regressors(3, 70))
			})
			t.Run("survives JSON and import", func(t *testing.T) { checkRoundTrips(t, m, data, c.regressors(3, 70)) })
		})
	}
}

func checkRecovery(t *testing.T, c truth, m *volatility.Model, data volatility.Data) {
	if !m.Converged || len(m.Warnings) > 0 && c.name != "ewma" { // EWMA's variance wanders off by design
		t.Errorf("converged %v, warnings %v", m.Converged, m.Warnings)
	}
	sandwich := m
	m = assert.Must(volatility.Fit(t.Context(), m.Spec, data, volatility.FitOptions{
		Inference: volatility.Hessian, Start: m.Values(),
	}))
	assert.Within(t, "log-likelihood from a warm start", m.LogLik, sandwich.LogLik, 1e-5)
	for _, want := range c.Fixed {
		got := param(t, sandwich, want.Name)
		if want.Name == "sigma" { // has no standard error
			assert.Relative(t, want.Name, got.Value, want.Value, 0.05)
			continue
		}
		assert.Within(t, want.Name, got.Value, want.Value, 4*got.StdError)
		// Under the true model the two estimate the same thing.
		assert.Relative(t, "Hessian error of "+want.Name, param(t, m, want.Name).StdError, got.StdError, 0.3)
		if !(got.StdError <= 0.3*max(math.Abs(want.Value), 0.4)) {
			t.Errorf("the standard error of %s is %v, too wide to show recovery", want.Name, got.StdError)
		}
	}
}

func checkScale(t *testing.T, spec volatility.Spec, data volatility.Data) {
	base := fitData(t, spec, data)
	baseSeries := filter(t, base, data)
	for _, factor := range []float64{1e-4, 1e4} {
		other := volatility.Data{Returns: scaled(data.Returns, factor), Regressors: data.Regressors}
		m := fitData(t, spec, other)
		assert.Within(t, "log-likelihood", m.LogLik+float64(m.Observations)*math.Log(factor), base.LogLik, 1e-5)
		for i, p := range m.Params {
			if slices.Contains([]string{"alpha1", "gamma1", "beta1", "decay", "delta", "ar1", "ma1", "nu", "shape",
				"kappa", "d", "phi", "rho", "p12", "regime2_beta1"}, p.Name) {
				assert.Within(t, p.Name, p.Value, base.Params[i].Value, 1e-5*(1+p.Value))
				assert.Relative(t, "standard error of "+p.Name, p.StdError, base.Params[i].StdError, 1e-3)
			}
		}
		last := m.Observations - 1
		assert.Relative(t, "last variance", filter(t, m, other).Variances[last],
			baseSeries.Variances[last]*factor*factor, 1e-5)
	}
}

func checkForecast(t *testing.T, m *volatility.Model, future []volatility.Regressor) {
	const horizon, paths = 8, 60_000
	f := assert.Must(m.Forecast(t.Context(), volatility.ForecastOptions{
		Horizon: horizon, Regressors: future, Paths: paths, Seed: 1,
	}))
	returns := make([]float64, paths)
	variances := make([]float64, paths)
	sums := make([]float64, paths)
	err := m.Simulate(t.Context(), volatility.SimulateOptions{
		Horizon: horizon, Paths: paths, Seed: 2, Regressors: future,
	}, func(b volatility.Block) {
		copy(returns[b.FirstPath:], b.Returns)
		copy(variances[b.FirstPath:], b.Variances)
		for i, r := range b.Returns {
			sums[b.FirstPath+i] += r
		}
	})
	assert.NoError(t, err)
	last := f.Steps[horizon-1]
	squares := slices.Clone(sums)
	for i := range squares {
		squares[i] = (sums[i] - last.CumulativeMean) * (sums[i] - last.CumulativeMean)
	}
	check := func(what string, got float64, draws []float64) {
		mean, deviation := stat.MeanStdDev(draws, nil)
		assert.Within(t, what+" by "+string(f.Method), got, mean, 5*deviation/math.Sqrt(paths)+1e-9*math.Abs(mean))
	}
	check("mean", last.Mean, returns)
	check("variance", last.Variance, variances)
	check("cumulative mean", last.CumulativeMean, sums)
	check("cumulative variance", last.CumulativeVariance, squares)
	hasFormula := m.Spec.Volatility.Type != volatility.APARCH && m.Spec.Mean.InMean == ""
	if hasFormula != (f.Method == volatility.Exact) {
		t.Errorf("the method is %s", f.Method)
	}
}

func checkAdvance(t *testing.T, spec volatility.Spec, data volatility.Data, future []volatility.Regressor) {
	const fitted = 800
	n := len(data.Returns)
	start := fitData(t, spec, head(data, 0, fitted))
	series := filter(t, start, data)
	m := start
	rng := rand.New(rand.NewPCG(1, 1))
	for from := fitted; from < n; {
		next := assert.Must(m.Forecast(t.Context(), volatility.ForecastOptions{
			Horizon: 1, Regressors: head(data, from, from+1).Regressors,
		})).Steps[0]
		assert.Within(t, "mean", next.Mean, series.Means[from], 1e-10)
		assert.Relative(t, "variance", next.Variance, series.Variances[from], 1e-10)
		to := min(n, from+1+rng.IntN(6))
		m = assert.Must(m.Advance(t.Context(), head(data, from, to)))
		from = to
	}
	total := 0.0
	for day, h := range series.Variances {
		total += assert.Must(start.InnovationOn(series, day)).LogPDF(series.Standardized[day]) - math.Log(h)/2
	}
	assert.Within(t, "log-likelihood", m.LogLik, total, 1e-7)
	if m.Observations != n || m.Estimated != fitted || start.Observations != fitted ||
		!slices.Equal(m.Params, start.Params) {
		t.Errorf("advanced to %d of which %d estimated, from %d", m.Observations, m.Estimated, start.Observations)
	}
	assert.Must(m.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 3, Regressors: future}))
}

func checkRoundTrips(t *testing.T, m *volatility.Model, data volatility.Data, future []volatility.Regressor) {
	var decoded volatility.Model
	assert.NoError(t, json.Unmarshal(assert.Must(json.Marshal(m)), &decoded))
	options := volatility.ForecastOptions{Horizon: 3, Regressors: future, Paths: 200}
	want := assert.Must(m.Forecast(t.Context(), options))
	if got := assert.Must(decoded.Forecast(t.Context(), options)); !reflect.DeepEqual(got, want) {
		t.Errorf("after JSON the forecast is %v, want %v", got, want)
	}
	spec := decoded.Spec
	spec.Fixed = m.Values()
	imported := fitData(t, spec, data)
	assert.Within(t, "imported log-likelihood", imported.LogLik, m.LogLik, 1e-7)
	assert.Relative(t, "imported forecast", assert.Must(imported.Forecast(t.Context(), options)).Steps[2].Variance,
		want.Steps[2].Variance, 1e-9)
}
