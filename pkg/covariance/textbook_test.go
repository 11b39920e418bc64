package covariance

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num/kernel"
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
	z, down := make([][]float64, n), table(n, days)
	for i, margin := range m.Margins {
		own = append(own, must(margin.Filter(t.Context(), volatility.Data{Returns: data.Returns[i]})))
		z[i] = own[i].Standardized
		negatives(down[i], z[i])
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
		if err := inverse.Inverse(H); err != nil {
			t.Fatal(err)
		}
		e := mat.NewVecDense(n, []float64{own[0].Residuals[day], own[1].Residuals[day], own[2].Residuals[day]})
		logLik += math.Log(math.Gamma((nu+n)/2) / math.Gamma(nu/2) / math.Sqrt(math.Pow(math.Pi*(nu-2), n)*mat.Det(H)) *
			math.Pow(1+mat.Inner(e, &inverse, e)/(nu-2), -(nu+n)/2))
	}
	within(t, "the log-likelihood", *m.LogLik, logLik, 1e-8)
	aic, _ := m.AIC()
	within(t, "the count of estimates", aic/2+logLik, 3*4+3+6, 1e-7)

	variance := func(i, h int) float64 {
		return must(m.Margins[i].Forecast(t.Context(), volatility.ForecastOptions{Horizon: 4})).Steps[h].Variance
	}
	for h, step := range must(m.Forecast(t.Context(), ForecastOptions{Horizon: 4})).Steps {
		for i, row := range step.Covariance.Rows() {
			for j, got := range row {
				within(t, "a covariance",
					got, unitDiagonal(Q[days+h]).At(i, j)*math.Sqrt(variance(i, h)*variance(j, h)), 1e-12)
			}
		}
	}

	l, s := secondStep(t, m, data)
	w := l.newWalk(l.theta, s.targets)
	if err := w.skip(t.Context(), s); err != nil {
		t.Fatal(err)
	}
	alike(t, "the state without factorizations", w.state, m.State, 1e-13)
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
	for _, step := range must(m.Forecast(t.Context(), ForecastOptions{Horizon: 3})).Steps {
		alike(t, "the covariances", step.Covariance, []float64{H.At(0, 0), H.At(1, 0), H.At(1, 1)}, 1e-8)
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
		if err := want.SolveVec(X, mat.NewVecDense(days-2, data.Returns[i][2:days])); err != nil {
			t.Fatal(err)
		}
		alike(t, "the coefficients", got, want.RawVector().Data, 1e-10)
	}

	series := must(m.Filter(t.Context(), data, FilterOptions{}))
	for day := days; day < days+5; day++ {
		within(t, "the filtered mean", series.Assets[1].Means[day-series.First], tomorrow(m).Means[1], 1e-12)
		m = must(m.Advance(t.Context(), data.rows(day, day+1), AdvanceOptions{}))
	}
	steps := must(m.Forecast(t.Context(), ForecastOptions{Horizon: 4, Assets: []string{"S1"}})).Steps
	must(m.Simulate(t.Context(), SimulateOptions{Horizon: 4, Paths: 2, Draw: noShocks}, func(b Block) {
		x := regressors(data.Returns, days+5+b.Step)
		for i, coefficients := range m.VectorAR.Coefficients {
			data.Returns[i] = append(data.Returns[i], kernel.Dot(coefficients, x))
		}
		want := data.Returns[1][days+5+b.Step]
		alike(t, "the means", []float64{steps[b.Step].Means[0], b.Returns[1][1]}, []float64{want, want}, 1e-10)
	}))
}

func TestHilbertSeriesMeetsItsFormula(t *testing.T) {
	for _, x := range []float64{-30, 9, 12} {
		want := -3*x/(10*math.Pi) + 3/(4*sqrt5*math.Pi)*(1-x*x/5)*math.Log(math.Abs((sqrt5-x)/(sqrt5+x)))
		within(t, "the transform", kernelHilbert(x), want, 1e-13)
	}
	within(t, "the far tail", kernelHilbert(1e9)*1e9, -1/math.Pi, 1e-14)
	within(t, "the transform at √5", kernelHilbert(sqrt5), kernelHilbert(sqrt5+1e-12), 1e-9)
}

// The oracle for an eigenvector v of the sample is v′·Σ·v. Shrinkage must come near it, however
// the days compare with the assets.
func TestShrinkageNearsTheOracle(t *testing.T) {
	const n, rho = 120, 0.3
	truth := symmetric(n, func(i, j int) float64 { return math.Pow(0.5, math.Abs(float64(i-j)))*(1-rho) + rho })
	for _, days := range []int{30, 60, 110, 119, 120, 121, 122, 125, 135, 150, 240, 1000} {
		rng, columns := rand.New(rand.NewPCG(1, uint64(days))), table(n, days)
		for day := range days {
			factor, own := rng.NormFloat64(), rng.NormFloat64()
			for _, column := range columns {
				own = 0.5*own + math.Sqrt(0.75)*rng.NormFloat64()
				column[day] = math.Sqrt(rho)*factor + math.Sqrt(1-rho)*own
			}
		}
		m := fit(t, parse(t, `{"volatility": {"type": "constant"}, "distribution": "normal", "covariance": {"type": `+
			`"ccc", "target": "shrinkage"}}`),
			Data{Assets: assetNames(n), Returns: columns}, quick)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, Matrix(m.Targets).square()), true)
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for k, value := range eigen.Values(nil) {
			if ratio := value / mat.Inner(vectors.ColView(k), truth,
				vectors.ColView(k)); !(ratio > 0.4 && ratio < 2.5) {
				t.Errorf("%d days: eigenvalue %d is %.3g times the oracle's", days, k, ratio)
			}
		}
		if warns(m.Warnings, FewDays, "shrinkage") != (days < 150) {
			t.Errorf("%d days give the warnings %v", days, m.Warnings)
		}
	}
}

// The values are those of the formulas in docs/covariance.md, worked out to 50 digits.
func TestShrunkEigenvalues(t *testing.T) {
	alike(t, "with 40 days", shrinkEigenvalues([]float64{0.001, 0.5, 0.7, 1.2, 2.6}, 40),
		[]float64{0.0012927976376907943, 0.7008977963784625, 0.7625893998141445,
			1.2088530774566077, 2.5012783100902105}, 1e-12)
	alike(t, "with 3 days", shrinkEigenvalues([]float64{0, 0, 0.7, 1.7, 2.6}, 3),
		[]float64{1.7725078080863381, 1.7725078080863381, 1.0680931771735167,
			1.009854593830708, 1.2489022769584628}, 1e-12)
}
