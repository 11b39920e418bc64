package covariance

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

// The formulas of docs/covariance.md, written out with a matrix for every day.

func symmetric(n int, entry func(i, j int) float64) *mat.SymDense {
	m := mat.NewSymDense(n, nil)
	for e := range n * n {
		m.SetSym(e/n, e%n, entry(e/n, e%n))
	}
	return m
}

func unitDiagonal(q *mat.SymDense) *mat.SymDense {
	return symmetric(q.SymmetricDim(), func(i, j int) float64 { return q.At(i, j) / math.Sqrt(q.At(i, i)*q.At(j, j)) })
}

func meanProducts(columns [][]float64) *mat.SymDense {
	return symmetric(len(columns), func(i, j int) float64 {
		return kernel.Dot(columns[i], columns[j]) / float64(len(columns[i]))
	})
}

func TestAsymmetricDCCByTheBook(t *testing.T) {
	const n, days, nu = 3, 300, 6.0
	a := []float64{0.02, 0.03}
	g := []float64{0.04, 0}
	b := []float64{0.5, 0.35}
	data := market(3, n, days)
	m := fit(t, gaussian(t,
		`"type": "adcc", "arch": 2, "garch": 2, "distribution": "t", "fixed": [{"name": "nu", "value": 6},
		{"name": "a1", "value": 0.02}, {"name": "a2", "value": 0.03}, {"name": "g1", "value": 0.04},
		{"name": "b1", "value": 0.5}, {"name": "b2", "value": 0.35}]`), data, FitOptions{})
	var own []*volatility.Series
	z, down := make([][]float64, n), zeros(n, days)
	for i, margin := range m.Margins {
		own = append(own, assert.Must(margin.Filter(t.Context(), volatility.Data{Returns: data.Returns[i]})))
		z[i] = own[i].Standardized
		residuals.Negatives(down[i], z[i])
	}
	S, N := unitDiagonal(meanProducts(z)), meanProducts(down)
	var Q []*mat.SymDense
	for day := range days + 4 {
		Q = append(Q, symmetric(n, func(i, j int) float64 {
			q := S.At(i, j)
			for lag := range min(day, 2) {
				past := day - 1 - lag
				q += b[lag] * (Q[past].At(i, j) - S.At(i, j))
				if past < days {
					q += a[lag]*(z[i][past]*z[j][past]-S.At(i, j)) + g[lag]*(down[i][past]*down[j][past]-N.At(i, j))
				} else {
					q += a[lag] * (unitDiagonal(Q[past]).At(i, j) - S.At(i, j))
				}
			}
			return q
		}))
	}
	logLik := 0.0
	for day := range days {
		H := symmetric(n, func(i, j int) float64 {
			return unitDiagonal(Q[day]).At(i, j) * math.Sqrt(own[i].Variances[day]*own[j].Variances[day])
		})
		var inverse mat.Dense
		assert.NoError(t, inverse.Inverse(H))
		e := mat.NewVecDense(n, []float64{own[0].Residuals[day], own[1].Residuals[day], own[2].Residuals[day]})
		logLik += math.Log(math.Gamma((nu+n)/2) / math.Gamma(nu/2) / math.Sqrt(math.Pow(math.Pi*(nu-2), n)*mat.Det(H)) *
			math.Pow(1+mat.Inner(e, &inverse, e)/(nu-2), -(nu+n)/2))
	}
	assert.Within(t, "the log-likelihood", *m.LogLik, logLik, 1e-8)
	aic, _ := m.AIC()
	assert.Within(t, "the count of estimates", aic/2+logLik, 3*4+3+6, 1e-7)

	variance := func(i, h int) float64 {
		return assert.Must(m.Margins[i].Forecast(t.Context(), volatility.ForecastOptions{Horizon: 4})).Steps[h].Variance
	}
	for h, step := range assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 4})).Steps {
		for i, row := range step.Covariance.Rows() {
			for j, got := range row {
				assert.Within(t, "a covariance",
					got, unitDiagonal(Q[days+h]).At(i, j)*math.Sqrt(variance(i, h)*variance(j, h)), 1e-12)
			}
		}
	}

	l, s := checkedWithSample(t, m, data)
	w := l.startRecursion(l.theta, s.Targets)
	assert.NoError(t, w.skip(t.Context(), s))
	assert.AllRelative(t, "the state without factorizations", w.state, m.State, 1e-13)
}

func TestEWMAByTheBook(t *testing.T) {
	data := market(4, 2, 50)
	m := fit(t, parse(t, `{"mean": {"type": "zero"}, "distribution": "normal",
		"covariance": {"type": "ewma", "fixed": [{"name": "decay", "value": 0.94}]}}`), data, FitOptions{})
	H := meanProducts(data.Returns)
	for day := range 50 {
		H = symmetric(2, func(i, j int) float64 {
			return 0.94*H.At(i, j) + 0.06*data.Returns[i][day]*data.Returns[j][day]
		})
	}
	for _, step := range assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 3})).Steps {
		assert.AllRelative(t, "the covariances", step.Covariance, []float64{H.At(0, 0), H.At(1, 0), H.At(1, 1)}, 1e-8)
	}
}

func TestVectorARByTheBook(t *testing.T) {
	const n, days = 3, 400
	data := market(5, n, days+5)
	for day := 2; day < days+5; day++ {
		data.Returns[1][day] += 0.4*data.Returns[0][day-1] - 0.3*data.Returns[1][day-2]
	}
	m := fit(t, parse(t, `{"mean": {"type": "vector_ar", "ar": 2}, "distribution": "normal"}`),
		data.rows(0, days), FitOptions{})
	regressors := func(r [][]float64, day int) []float64 {
		return []float64{1, r[0][day-1], r[1][day-1], r[2][day-1], r[0][day-2], r[1][day-2], r[2][day-2]}
	}
	X := mat.NewDense(days-2, 7, nil)
	for day := 2; day < days; day++ {
		X.SetRow(day-2, regressors(data.Returns, day))
	}
	for i, got := range m.VectorAR.Coefficients {
		var want mat.VecDense
		assert.NoError(t, want.SolveVec(X, mat.NewVecDense(days-2, data.Returns[i][2:days])))
		assert.AllRelative(t, "the coefficients", got, want.RawVector().Data, 1e-10)
	}

	series := assert.Must(m.Filter(t.Context(), data, FilterOptions{}))
	for day := days; day < days+5; day++ {
		assert.Within(t, "the filtered mean", series.Assets[1].Means[day-series.First], tomorrow(m).Means[1], 1e-12)
		m = assert.Must(m.Advance(t.Context(), data.rows(day, day+1), AdvanceOptions{}))
	}
	steps := assert.Must(m.Forecast(t.Context(), ForecastOptions{Horizon: 4, Assets: []string{"S1"}})).Steps
	assert.Must(m.Simulate(t.Context(), SimulateOptions{Horizon: 4, Paths: 2, Draw: noShocks}, func(b Block) {
		x := regressors(data.Returns, days+5+b.Step)
		for i, coefficients := range m.VectorAR.Coefficients {
			data.Returns[i] = append(data.Returns[i], kernel.Dot(coefficients, x))
		}
		want := data.Returns[1][days+5+b.Step]
		assert.Relative(t, "the forecast mean", steps[b.Step].Means[0], want, 1e-10)
		assert.Relative(t, "the simulated mean", b.Returns[1][1], want, 1e-10)
	}))
}

// The oracle for an eigenvector v of the sample is v′·Σ·v. Shrinkage must come near it, however
// the days compare with the assets.
func TestShrinkageNearsTheOracle(t *testing.T) {
	const n, rho = 120, 0.3
	truth := symmetric(n, func(i, j int) float64 { return math.Pow(0.5, math.Abs(float64(i-j)))*(1-rho) + rho })
	for _, days := range []int{30, 60, 110, 119, 120, 121, 122, 125, 135, 150, 240, 1000} {
		rng, columns := rand.New(rand.NewPCG(1, uint64(days))), zeros(n, days)
		for day := range days {
			factor, own := rng.NormFloat64(), rng.NormFloat64()
			for _, column := range columns {
				own = 0.5*own + math.Sqrt(0.75)*rng.NormFloat64()
				column[day] = math.Sqrt(rho)*factor + math.Sqrt(1-rho)*own
			}
		}
		spec := gaussian(t, `"type": "ccc", "target": "shrinkage"`)
		spec.Volatility.Type = volatility.ConstantVariance
		m := fit(t, spec, Data{Assets: assetNames(n), Returns: columns}, quick)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, Matrix(m.Targets).square()), true)
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for k, value := range eigen.Values(nil) {
			ratio := value / mat.Inner(vectors.ColView(k), truth, vectors.ColView(k))
			if !(ratio > 0.4 && ratio < 2.5) {
				t.Errorf("%d days: eigenvalue %d is %.3g times the oracle's", days, k, ratio)
			}
		}
		if warns(m.Warnings, FewDays, "shrinkage") != (days < 150) {
			t.Errorf("%d days give the warnings %v", days, m.Warnings)
		}
	}
}
