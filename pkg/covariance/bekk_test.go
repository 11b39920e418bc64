package covariance

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/bekk"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

var bekkCases = []modelCase{
	{
		name:    "bekk-t",
		members: `"type": "bekk", "distribution": "t"`,
		assets:  4,
		truth:   map[string]float64{"a": 0.05, "b": 0.9, "nu": 7},
	},
	{
		name:    "bekk-composite",
		members: `"type": "bekk", "pairs": "all"`,
		assets:  4,
		truth:   map[string]float64{"a": 0.05, "b": 0.9},
	},
	{
		name:    "bekk-diagonal-t",
		members: `"type": "bekk", "form": "diagonal", "distribution": "t"`,
		assets:  3,
		truth: map[string]float64{
			"a[S0]": 0.2, "a[S1]": 0.3, "a[S2]": 0.35, "b[S0]": 0.96, "b[S1]": 0.92, "b[S2]": 0.9, "nu": 7,
		},
	},
	{name: "bekk-full", members: `"type": "bekk", "form": "full"`, assets: 2, truth: map[string]float64{
		"a[S0,S0]": 0.35, "a[S0,S1]": 0.1, "a[S1,S0]": -0.12, "a[S1,S1]": 0.3, "b[S0,S0]": 0.88,
		"b[S0,S1]": -0.04, "b[S1,S0]": 0.06, "b[S1,S1]": 0.9,
	}},
	{name: "bekk-untargeted", members: `"type": "bekk", "targeting": false`, assets: 2, truth: map[string]float64{
		"a": 0.08, "b": 0.87, "c[S0,S0]": 0.2, "c[S1,S0]": -0.1, "c[S1,S1]": 0.3,
	}},
	{
		name:    "bekk-diagonal-untargeted",
		members: `"type": "bekk", "form": "diagonal", "targeting": false`,
		assets:  2,
		truth: map[string]float64{
			"a[S0]": 0.25, "a[S1]": 0.35, "b[S0]": 0.94, "b[S1]": 0.9, "c[S0,S0]": 0.2,
			"c[S1,S0]": 0.1, "c[S1,S1]": 0.3,
		},
	},
	{
		name:    "bekk-full-untargeted",
		members: `"type": "bekk", "form": "full", "targeting": false`,
		assets:  2,
		truth:   fullBEKK,
	},
}

var fullBEKK = map[string]float64{
	"a[S0,S0]": 0.35, "a[S0,S1]": 0.1, "a[S1,S0]": -0.12, "a[S1,S1]": 0.3, "b[S0,S0]": 0.88,
	"b[S0,S1]": -0.04, "b[S1,S0]": 0.06, "b[S1,S1]": 0.9,
	"c[S0,S0]": 0.3, "c[S1,S0]": 0.1, "c[S1,S1]": 0.3,
}

// noise returns independent normal returns, each times scale(day).
func noise(seed uint64, n, days int, scale func(day int) float64) Data {
	rng, columns := rand.New(rand.NewPCG(seed, 4)), zeros(n, days)
	for _, column := range columns {
		for t := range column {
			column[t] = scale(t) * rng.NormFloat64()
		}
	}
	return Data{Assets: assetNames(n), Returns: columns}
}

// fixedAt returns a spec with no mean and the given parameters.
func fixedAt(t *testing.T, members string, values map[string]float64) Spec {
	spec := gaussian(t, members)
	spec.Mean.Type, spec.Covariance.Fixed = volatility.ZeroMean, modelCase{truth: values}.params()
	return spec
}

func (d Data) day(t int) *mat.VecDense {
	e := mat.NewVecDense(len(d.Returns), nil)
	for i, column := range d.Returns {
		e.SetVec(i, column[t])
	}
	return e
}

func normalLogDensity(e *mat.VecDense, h mat.Matrix) float64 {
	var inverse mat.Dense
	if inverse.Inverse(h) != nil {
		return math.NaN()
	}
	return -(float64(e.Len())*math.Log(2*math.Pi) + math.Log(mat.Det(h)) + mat.Inner(e, &inverse, e)) / 2
}

func TestFullBEKKByTheBook(t *testing.T) {
	data := market(1, 2, 300)
	m := fit(t, fixedAt(t, `"type": "bekk", "form": "full", "targeting": false`, fullBEKK), data, quick)
	A, B := mat.NewDense(2, 2, []float64{0.35, 0.1, -0.12, 0.3}), mat.NewDense(2, 2, []float64{0.88, -0.04, 0.06, 0.9})
	C := mat.NewDense(2, 2, []float64{0.3, 0, 0.1, 0.3})
	next := func(news, h mat.Matrix) *mat.Dense {
		var sum, term mat.Dense
		sum.Mul(C, C.T())
		term.Product(A, news, A.T())
		sum.Add(&sum, &term)
		term.Product(B, h, B.T())
		sum.Add(&sum, &term)
		return &sum
	}
	h, logLik := mat.DenseCopyOf(meanProducts(data.Returns)), 0.0
	for day := range 300 {
		var news mat.Dense
		news.Outer(1, data.day(day), data.day(day))
		logLik += normalLogDensity(data.day(day), h)
		h = next(&news, h)
	}
	assert.Within(t, "the log-likelihood", *m.LogLik, logLik, 1e-9)

	steps := assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 200})).Steps
	for _, step := range steps {
		assert.AllRelative(t, "the forecast", step.Covariance.square(), h.RawMatrix().Data, 1e-12)
		h = next(h, h)
	}
	gap := func(step int) float64 { return steps[step+1].Covariance[0] - steps[step].Covariance[0] }
	assert.Within(t, "the persistence", m.Persistence, gap(198)/gap(197), 1e-3)
}

// bekkLadder holds each form after those that it contains.
var bekkLadder = []struct {
	members  string
	contains []int
}{
	{`"type": "bekk"`, nil},
	{`"type": "bekk", "form": "diagonal"`, []int{0}},
	{`"type": "bekk", "form": "full"`, []int{1}},
	{`"type": "bekk", "targeting": false`, []int{0}},
	{`"type": "bekk", "form": "diagonal", "targeting": false`, []int{1, 3}},
	{`"type": "bekk", "form": "full", "targeting": false`, []int{2, 4}},
}

func TestNestedBEKKFitsOnHardData(t *testing.T) {
	for name, data := range map[string]Data{
		"independent": noise(1, 2, 400, func(int) float64 { return 1 }),
		"growing":     noise(2, 2, 400, func(day int) float64 { return math.Pow(100, float64(day)/400) }),
		"short":       market(3, 3, 250),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var models []*Model
			for _, rung := range bekkLadder {
				m := fit(t, gaussian(t, rung.members), data, FitOptions{})
				for _, inner := range rung.contains {
					if !(*m.LogLik >= *models[inner].LogLik-1e-4) {
						t.Errorf("%s reaches %v, below the %v of %s",
							rung.members, *m.LogLik, *models[inner].LogLik, bekkLadder[inner].members)
					}
				}
				checkBEKK(t, m)
				models = append(models, m)
				if name == "growing" && !*m.Spec.Covariance.Targeting &&
					!warns(m.Warnings, volatility.OnBoundary, "cap") {
					t.Errorf("%s has the persistence %v and the warnings %v", rung.members, m.Persistence, m.Warnings)
				}
			}
		})
	}
}

// checkBEKK checks what holds for every fit.
func checkBEKK(t *testing.T, m *Model) {
	t.Helper()
	if !m.Converged || !(m.Persistence <= maxPersistence+1e-12) {
		t.Errorf("%+v: converged %v with the persistence %v", m.Spec.Covariance, m.Converged, m.Persistence)
	}
	for _, letter := range "ab" {
		first := slices.IndexFunc(m.Params, func(p volatility.Estimate) bool { return rune(p.Name[0]) == letter })
		p := m.Params[first]
		if !(p.Value >= -1e-4) {
			t.Errorf("%s is %v", p.Name, p.Value)
		}
	}
	l := assert.Must(m.check())
	if p, ok := l.resume().process.(*bekk.Recursion); ok && !positiveDefinite(packed.Pack(p.Intercept, l.n)) {
		t.Errorf("%+v: the intercept %v is not positive definite", m.Spec.Covariance, p.Intercept)
	}
}

func TestBEKKWithSomeParametersFixed(t *testing.T) {
	data := market(4, 2, 800)
	// With no spillovers, the full form is the diagonal one.
	want := fit(t, fixedAt(t, `"type": "bekk", "form": "diagonal"`, nil), data, FitOptions{})
	got := fit(t, fixedAt(t, `"type": "bekk", "form": "full"`, map[string]float64{
		"a[S0,S1]": 0, "a[S1,S0]": 0, "b[S0,S1]": 0, "b[S1,S0]": 0,
	}), data, FitOptions{})
	assert.Within(t, "the log-likelihood", *got.LogLik, *want.LogLik, 1e-6)
	assert.Within(t, "a standard error", param(got, "b[S1,S1]").StdError, param(want, "b[S1]").StdError, 1e-4)

	// The usual starts are not stationary beside this a.
	checkBEKK(t, fit(t, fixedAt(t, `"type": "bekk", "form": "diagonal"`, map[string]float64{"a[S0]": 0.9}),
		data, quick))
	for members, values := range map[string]map[string]float64{
		`"form": "diagonal"`:                     {"a[S0]": 0.6, "b[S0]": 0.9},
		`"form": "diagonal", "targeting": false`: {"a[S0]": 0.6, "b[S0]": 0.9},
		`"form": "full", "targeting": false`:     {"a[S0,S0]": 1.1},
		`"targeting": false`:                     {"c[S1,S1]": 0},
	} {
		_, err := Fit(t.Context(), fixedAt(t, `"type": "bekk", `+members, values), data, quick)
		refusedWith(t, err, fault.InvalidValue, "spec.covariance.fixed")
	}
}

func TestBEKKAndCholeskyRefusals(t *testing.T) {
	for _, c := range []struct {
		members      string
		assets, days int
		code         fault.Code
		field, words string
	}{
		{`"type": "bekk", "form": "full"`, 9, 99, fault.LimitExceeded, "spec.covariance.form", "use the diagonal"},
		{`"type": "bekk", "form": "full"`, 2000, 99, fault.LimitExceeded, "spec.covariance.form", "use the scalar"},
		{`"type": "bekk", "form": "diagonal"`, 31, 99, fault.LimitExceeded, "spec.covariance.form", "up to 30"},
		{`"type": "bekk", "targeting": false`,
			16, 99, fault.LimitExceeded, "spec.covariance.targeting", "with targeting"},
		{`"type": "bekk", "form": "full"`, 8, 31_251, fault.LimitExceeded, "data.series", "31250 days"},
		{`"type": "bekk", "form": "triangular"`, 2, 99, fault.InvalidValue, "spec.covariance.form", "diagonal"},
		{`"type": "bekk", "form": "full", "target": "shrinkage"`,
			2, 99, fault.UnusedOption, "spec.covariance.target", "scalar"},
		{`"type": "bekk", "window": 21`, 2, 99, fault.UnusedOption, "spec.covariance.window", "cholesky_bekk"},
		{`"type": "cholesky_bekk", "form": "full"`,
			11, 99, fault.LimitExceeded, "spec.covariance.form", "use the scalar"},
		{`"type": "cholesky_dcc"`, 51, 999, fault.LimitExceeded, "spec.covariance.form", "use dcc"},
		{`"type": "cholesky_dcc", "form": "diagonal"`, 2, 99, fault.InvalidValue, "spec.covariance.form", "full"},
		{`"type": "cholesky_dcc", "order": "name"`, 2, 99, fault.InvalidValue, "spec.covariance.order", "given"},
		{`"type": "cholesky_dcc", "window": 2`, 3, 99, fault.InvalidValue, "spec.covariance.window", "3 or more"},
		{`"type": "cholesky_dcc", "window": 521`, 3, 99, fault.LimitExceeded, "spec.covariance.window", "520"},
		{`"type": "cholesky_dcc"`, 3, 41, fault.TooFewObservations, "data.series", "42 days"},
	} {
		// Constant returns would be refused too, but only once the margins are fitted.
		_, err := Fit(t.Context(), gaussian(t, c.members), Data{
			Assets: assetNames(c.assets), Returns: zeros(c.assets, c.days),
		}, quick)
		refusedWith(t, err, c.code, c.field, c.words)
	}
	if err := gaussian(t, `"type": "bekk", "form": "full"`).Validate(assetNames(8)); err != nil {
		t.Errorf("with no days to count: %v", err)
	}
}
