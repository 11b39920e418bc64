package covariance

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

// modelCase is a model with the parameters that its test data are simulated from.
type modelCase struct {
	name string
	// members are those of the spec's covariance, in JSON.
	members string
	assets  int
	truth   map[string]float64
	// ordered says that the model depends on the order of the assets.
	ordered bool
}

// modelCases are put through every test of this file. A new model adds a row.
var modelCases = slices.Concat(bekkCases, choleskyCases, []modelCase{
	{name: "ccc-t", members: `"type": "ccc", "distribution": "t"`, assets: 4, truth: map[string]float64{"nu": 7}},
	{name: "dcc", members: `"type": "dcc"`, assets: 9, truth: map[string]float64{"a": 0.03, "b": 0.94}},
	{name: "dcc-t", members: `"distribution": "t"`, assets: 3, truth: map[string]float64{"a": 0.05, "b": 0.9, "nu": 7}},
	{
		name:    "dcc22",
		members: `"arch": 2, "garch": 2`,
		assets:  6,
		truth:   map[string]float64{"a1": 0.03, "a2": 0.05, "b1": 0.3, "b2": 0.55},
	},
	{
		name:    "dcc-all",
		members: `"pairs": "all", "distribution": "t"`,
		assets:  5,
		truth:   map[string]float64{"a": 0.05, "b": 0.9, "nu": 7},
	},
	{
		name:    "dcc-contiguous",
		members: `"pairs": "contiguous"`,
		assets:  6,
		truth:   map[string]float64{"a": 0.05, "b": 0.9},
		ordered: true,
	},
	{
		name:    "dcc-shrinkage",
		members: `"pairs": "ring", "target": "shrinkage"`,
		assets:  6,
		truth:   map[string]float64{"a": 0.05, "b": 0.9},
	},
	{name: "adcc", members: `"type": "adcc"`, assets: 5, truth: map[string]float64{"a": 0.02, "g": 0.05, "b": 0.91}},
	{
		name:    "adcc-composite",
		members: `"type": "adcc", "estimator": "composite"`,
		assets:  5,
		truth:   map[string]float64{"a": 0.02, "g": 0.05, "b": 0.91},
	},
	{name: "dcc-diagonal", members: `"form": "diagonal"`, assets: 3, truth: map[string]float64{
		"a[S0]": 0.15, "a[S1]": 0.22, "a[S2]": 0.3, "b[S0]": 0.96, "b[S1]": 0.94, "b[S2]": 0.92,
	}},
	{name: "dcc-full", members: `"form": "full"`, assets: 2, truth: map[string]float64{
		"a_root[S0,S0]": 0.3, "a_root[S0,S1]": 0.15, "a_root[S1,S1]": 0.25, "b_root[S0,S0]": 0.7,
		"b_root[S0,S1]": 0.55, "b_root[S1,S1]": 0.7,
	}},
	{name: "ewma", members: `"type": "ewma"`, assets: 3, truth: map[string]float64{"decay": 0.99}},
	{
		name:    "ewma-composite",
		members: `"type": "ewma", "pairs": "all", "distribution": "t"`,
		assets:  3,
		truth:   map[string]float64{"decay": 0.99, "nu": 7},
	},
})

const caseDays = 2000

// fitted is a modelCase with its data and its fit.
type fitted struct {
	modelCase
	spec  Spec
	data  Data
	model *Model
}

var fits sync.Map // of *fitted by name

// onEveryModel runs a test on the fit of each of modelCases, which all tests share.
func onEveryModel(t *testing.T, test func(t *testing.T, c *fitted)) {
	for _, row := range modelCases {
		t.Run(row.name, func(t *testing.T) {
			t.Parallel()
			known, ok := fits.Load(row.name)
			if !ok {
				c := &fitted{modelCase: row, spec: gaussian(t, row.members)}
				c.data = simulator(t, c.spec, row.params(), row.assets)(1, caseDays)
				c.model = fit(t, c.spec, c.data, FitOptions{})
				known, _ = fits.LoadOrStore(row.name, c)
			}
			test(t, known.(*fitted))
		})
	}
}

func (c modelCase) params() (params []volatility.Param) {
	for name, value := range c.truth {
		params = append(params, volatility.Param{Name: name, Value: value})
	}
	return params
}

func TestRecoversSimulatedParameters(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		t.Log(c.model.Iterations, c.model.Params, c.model.Warnings)
		if !c.model.Converged {
			t.Errorf("not converged: %v", c.model.Warnings)
		}
		for name, want := range c.truth {
			p := param(c.model, name)
			assert.Within(t, name, p.Value, want, 3.5*p.StdError)
			if !(p.StdError <= max(0.25, want/5)) {
				t.Errorf("%s has the standard error %v, which tests nothing", name, p.StdError)
			}
		}
	})
}

// checkedWithSample returns a checked model and the sample that they were fitted to.
func checkedWithSample(t *testing.T, m *Model, data Data) (*checkedModel, *residuals.Sample) {
	l, inputs := assert.Must(m.check()), make([]volatility.Data, len(m.Assets))
	for i := range inputs {
		inputs[i].Returns = data.Returns[i]
	}
	s, _, err := l.sample(t.Context(), m, inputs, nil)
	assert.NoError(t, err)
	s.Targets = m.Targets
	return l, s
}

func TestDerivativesAgainstDifferences(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		l, s := checkedWithSample(t, c.model, c.data)
		theta := slices.Clone(l.theta)
		gradient := make([]float64, len(l.theta))
		days := make([]float64, s.Days)
		for i := range theta {
			theta[i] *= 0.99 - 0.002*float64(i%3)
		}
		objective := l.equation.objective(s)
		value := assert.Must(objective(t.Context(), theta, gradient, nil))
		withDays := slices.Clone(gradient)
		again := assert.Must(objective(t.Context(), theta, withDays, days))
		assert.Within(t, "the objective with its days", again, value, 1e-7)
		assert.Within(t, "the sum of the days", sum(days), value, 1e-7)
		assert.AllRelative(t, "the gradient with the days", withDays, gradient, 1e-9)
		if l.Estimator != Composite {
			logLik := assert.Must(l.startRecursion(theta, s.Targets).run(t.Context(), s))
			assert.Within(t, "the objective", value, logLik, 1e-7)
		}
		for i, p := range l.parameters {
			above, below := slices.Clone(theta), slices.Clone(theta)
			above[i], below[i] = theta[i]+1e-6, theta[i]-1e-6
			want := (assert.Must(objective(t.Context(), above, nil, nil)) -
				assert.Must(objective(t.Context(), below, nil, nil))) / 2e-6
			assert.Within(t, "the slope in "+p.name, gradient[i], want, 1e-3+1e-6*math.Abs(want))
		}
	})
}

func TestIndependentOfWorkersScaleAndOrder(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		if again := fit(t, c.spec, c.data, FitOptions{Runner: workers(4)}); !reflect.DeepEqual(again, c.model) {
			t.Error("four workers give another model")
		}
		places := lists.Range(c.assets)
		factors := make([]float64, c.assets)
		logScale := 0.0
		if !c.ordered {
			places = append(places[1:], 0)
		}
		other := c.data.columns(places...)
		for k, column := range other.Returns {
			factors[k] = []float64{1e-4, 1e4, 0.01}[k%3]
			kernel.Mix(column, factors[k], column, 0, column)
			logScale += caseDays * math.Log(factors[k])
		}
		m := fit(t, c.spec, other, quick)
		assert.Within(t, "the log-likelihood", *m.LogLik+logScale, *c.model.LogLik, 1e-3)
		got := tomorrow(m).Covariance
		kernel.Invert(factors, factors)
		got.scale(factors)
		assert.AllRelative(t, "the covariances", got, restrict(tomorrow(c.model).Covariance, c.assets, places), 1e-5)

		for k, want := range lists.Pick(lastStep(c.model), places) {
			got := lastStep(m)[k]
			kernel.Mix(got, factors[k], got, 0, got)
			assert.AllRelative(t, "the simulated returns", got, want, 1e-4)
		}
	})
}

// lastStep returns the third step of a few seeded paths.
func lastStep(m *Model) (returns [][]float64) {
	assert.Must(m.Simulate(background, SimulateOptions{Horizon: 3, Paths: 21, Seed: 5}, func(b Block) {
		returns = lists.Cut(slices.Concat(b.Returns...), 21)
	}))
	return returns
}

func TestJSONRoundTripAndImport(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		text, decoded := assert.Must(json.Marshal(c.model)), new(Model)
		assert.NoError(t, json.Unmarshal(text, decoded))
		if !slices.Equal(assert.Must(json.Marshal(decoded)), text) ||
			!reflect.DeepEqual(lastStep(decoded), lastStep(c.model)) {
			t.Error("the decoded model differs")
		}
		spec := decoded.Spec
		spec.Covariance.Fixed = decoded.Values()
		assert.Within(t, "the log-likelihood at the fixed values",
			*fit(t, spec, c.data, FitOptions{}).LogLik, *c.model.LogLik, 1e-7)
		warm := fit(t, decoded.Spec, c.data, FitOptions{Inference: volatility.NoInference, Start: decoded})
		assert.AllRelative(t, "the covariances from a warm start",
			tomorrow(warm).Covariance, tomorrow(c.model).Covariance, 1e-5)
	})
}

func TestAdvanceAgreesWithFilter(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		const first = caseDays - 30
		spec, weights := c.spec, []float64{1, -2, 0.5, 0, 0, 0, 0, 0, 3}[:c.assets]
		spec.Covariance.Fixed = c.params()
		m := fit(t, spec, c.data.rows(0, first), quick)
		series := assert.Must(m.Filter(t.Context(), c.data, FilterOptions{
			Pairs: [][2]string{{"S1", "S0"}}, Portfolios: [][]float64{weights},
		}))
		whole := assert.Must(m.Advance(t.Context(), c.data.rows(first, caseDays), AdvanceOptions{}))
		for day := first; day < caseDays; day += 10 {
			step := tomorrow(m)
			assert.AllRelative(t, "the day's figures", []float64{
				series.Pairs[0].Covariances[day], series.Pairs[0].Correlations[day], series.Assets[1].Variances[day],
				series.Portfolios[0].Variances[day], series.Portfolios[0].Means[day],
			}, []float64{
				step.Covariance.At(0, 1), step.Covariance.Correlation().At(0, 1), step.Covariance.At(1, 1),
				kernel.Dot(step.Covariance.Times(weights), weights), kernel.Dot(weights, step.Means),
			}, 1e-10)
			reversed := lists.Range(c.assets)
			slices.Reverse(reversed)
			m = assert.Must(m.Advance(t.Context(), c.data.rows(day, day+10).columns(reversed...), AdvanceOptions{}))
		}
		assert.AllRelative(t, "the covariances", tomorrow(m).Covariance, tomorrow(whole).Covariance, 1e-12)
		assert.Within(t, "the log-likelihood", *m.LogLik, *whole.LogLik, 1e-7)
		if m.Observations != caseDays || m.Estimated != first {
			t.Errorf("the model counts %d days and %d estimated", m.Observations, m.Estimated)
		}
	})
}

// Feeding a model its own decorrelated residuals must give back the returns.
func TestSimulationReplaysHistory(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		const first = caseDays - 12
		spec := c.spec
		spec.Covariance.Fixed = c.params()
		m := fit(t, spec, c.data.rows(0, first), quick)
		series, day := assert.Must(m.Filter(t.Context(), c.data, FilterOptions{Decorrelate: true})), first
		draw := func(_ *rand.Rand, u [][]float64) {
			for i, row := range u {
				row[10] = series.Decorrelated[i][day]
			}
		}
		assert.Must(m.Simulate(t.Context(), SimulateOptions{Horizon: 12, Paths: 11, Draw: draw}, func(b Block) {
			for i := range b.Returns {
				assert.Within(t, "a return", b.Returns[i][10], c.data.Returns[i][day], 1e-9)
				assert.Within(t, "a variance", b.Variances[i][10], series.Assets[i].Variances[day], 1e-9)
			}
			day++
		}))
		if day != caseDays {
			t.Errorf("the simulation ended on day %d", day)
		}
	})
}

func TestForecastAgreesWithSimulation(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		const horizon, paths = 5, 30_000
		forecast := assert.Must(c.model.Forecast(t.Context(), ForecastOptions{Horizon: 300}))
		if slices.ContainsFunc(forecast.Steps, func(s Step) bool { return !positiveDefinite(s.Covariance) }) {
			t.Error("a forecast is not positive definite")
		}
		part := assert.Must(c.model.Forecast(t.Context(), ForecastOptions{Horizon: 300, Assets: []string{"S1", "S0"}}))
		assert.AllRelative(t, "the subset's covariances", part.Steps[299].Covariance,
			restrict(forecast.Steps[299].Covariance, c.assets, []int{1, 0}), 1e-12)

		moments := zeros(horizon, packed.Len(c.assets))
		options := SimulateOptions{Horizon: horizon, Paths: paths, Seed: 1}
		assert.Must(c.model.Simulate(t.Context(), options, func(b Block) {
			for i, r := range b.Returns {
				for j, other := range b.Returns[:i+1] {
					moments[b.Step][packed.Index(i, j)] += kernel.Dot(r, other) / paths
				}
			}
		}))
		for h, moment := range moments {
			step := forecast.Steps[h]
			for i, mean := range step.Means {
				row := packed.Row(moment, i)
				kernel.Mix(row, 1, row, -mean, step.Means)
			}
			assert.AllRelative(t, "the simulated covariances", moment, step.Covariance, 0.04)
		}
	})
}

func TestColumnsIncludeThoseOfTheMargins(t *testing.T) {
	with := func(names ...string) volatility.Spec {
		return volatility.Spec{Mean: volatility.Mean{Regressors: names}}
	}
	spec := Spec{Spec: with("rate"), Margins: []Margin{{Asset: "S0", Spec: with("rate", "oil")}}}
	if got := spec.Columns(); !slices.Equal(got, []string{"oil", "rate"}) {
		t.Errorf("the columns are %v", got)
	}
}
