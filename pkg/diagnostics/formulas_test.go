package diagnostics_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
)

// leastSquares regresses y(t) on row(t) for from ≤ t < to by the normal equations.
func leastSquares(
	from, to int, y func(t int) float64, row func(t int) []float64,
) (tRatios []float64, residual float64) {
	n, width := to-from, len(row(from))
	X, Y := mat.NewDense(n, width, nil), mat.NewVecDense(n, nil)
	for t := from; t < to; t++ {
		X.SetRow(t-from, row(t))
		Y.SetVec(t-from, y(t))
	}
	var inverse mat.Dense
	var b, e mat.VecDense
	inverse.Mul(X.T(), X)
	if err := inverse.Inverse(&inverse); err != nil {
		panic(err)
	}
	b.MulVec(X.T(), Y)
	b.MulVec(&inverse, mat.VecDenseCopyOf(&b))
	e.MulVec(X, &b)
	e.SubVec(Y, &e)
	residual = mat.Dot(&e, &e)
	return generate(width, func(j int) float64 {
		return b.AtVec(j) / math.Sqrt(inverse.At(j, j)*residual/float64(n-width))
	}), residual
}

func centered(x []float64) []float64 {
	mean := stat.Mean(x, nil)
	return generate(len(x), func(t int) float64 { return x[t] - mean })
}

func autocovariance(u []float64, lag int) float64 {
	return floats.Dot(u[lag:], u[:len(u)-lag]) / float64(len(u))
}

func bartlett(u []float64, lags int) float64 {
	sum := autocovariance(u, 0)
	for j := 1; j <= lags; j++ {
		sum += 2 * (1 - float64(j)/float64(lags+1)) * autocovariance(u, j)
	}
	return sum
}

// TestDocumentedFormulas recomputes each statistic as docs/diagnostics.md writes it.
func TestDocumentedFormulas(t *testing.T) {
	const n, tolerance = 1300, 1e-8
	rng := seeded(4)
	x, shocks := gjr(0.05, 0.1, 0.8)(rng, n), normal(rng, n)
	floats.AddConst(0.2, x)
	report := assert.Must(diagnostics.Run(t.Context(), x, diagnostics.Options{
		LjungBoxLags: 2, ARCHLMLags: 2, ADF: diagnostics.StationarityOptions{Lags: new(1), Trend: true},
		Fit: &diagnostics.Fit{Shocks: shocks, CDF: distuv.UnitNormal.CDF},
	}))
	check := func(name string, want float64) {
		assert.Relative(t, name, find(t, report, name).Statistic, want, tolerance)
	}
	square := func(t int) float64 { return x[t] * x[t] }
	constant := func(int) []float64 { return []float64{1} }
	u := centered(x)

	m2 := stat.Moment(2, x, nil)
	skewness, kurtosis := stat.Moment(3, x, nil)/math.Pow(m2, 1.5), stat.Moment(4, x, nil)/(m2*m2)-3
	assert.Relative(t, "mean", report.Moments.Mean, stat.Mean(x, nil), tolerance)
	assert.Relative(t, "deviation", report.Moments.StdDev, stat.StdDev(x, nil), tolerance)
	check("jarque_bera", n*(skewness*skewness/6+kurtosis*kurtosis/24))

	for name, c := range map[string]struct {
		u           []float64
		correlogram *diagnostics.Correlogram
	}{
		"ljung_box":         {u, report.Autocorrelations},
		"ljung_box_squared": {centered(generate(n, square)), report.AutocorrelationsSquared},
	} {
		rho := generate(4, func(k int) float64 { return autocovariance(c.u, k) / autocovariance(c.u, 0) })
		check(name, n*(n+2)*(rho[1]*rho[1]/(n-1)+rho[2]*rho[2]/(n-2)))
		assert.Relative(t, "autocorrelation", c.correlogram.Values[2], rho[3], tolerance)
		toeplitz := mat.NewDense(3, 3, []float64{1, rho[1], rho[2], rho[1], 1, rho[1], rho[2], rho[1], 1})
		determinant := mat.Det(toeplitz)
		toeplitz.SetCol(2, rho[1:])
		assert.Relative(t, "partial autocorrelation", c.correlogram.Partial[2],
			mat.Det(toeplitz)/determinant, tolerance)
	}

	_, total := leastSquares(2, n, square, constant)
	_, residual := leastSquares(2, n, square, func(t int) []float64 {
		return []float64{1, square(t - 1), square(t - 2)}
	})
	check("arch_lm", n*(1-residual/total))

	change := func(t int) float64 { return x[t] - x[t-1] }
	ratios, _ := leastSquares(2, n, change, func(t int) []float64 {
		return []float64{x[t-1], 1, float64(t), change(t - 1)}
	})
	check("adf", ratios[0])

	sums := floats.CumSum(make([]float64, n), u)
	check("kpss", floats.Dot(sums, sums)/(n*n*bartlett(u, find(t, report, "kpss").Lags)))

	_, total = leastSquares(1, n, square, constant)
	ratios, residual = leastSquares(1, n, square, func(t int) []float64 {
		e := shocks[t-1]
		return []float64{1, min(e, 0) / e, min(e, 0), max(e, 0)}
	})
	check("sign_bias", ratios[1])
	check("negative_size_bias", ratios[2])
	check("positive_size_bias", ratios[3])
	check("joint_bias", (n-5)*(total-residual)/residual)

	distance := 0.0
	for i, v := range slices.Sorted(slices.Values(x)) {
		distance = max(distance, math.Abs(distuv.UnitNormal.CDF(v)-(float64(i)+0.5)/n)+0.5/n)
	}
	check("kolmogorov_smirnov", distance)

	v := centered(generate(n, func(t int) float64 { return u[t] * u[t] }))
	peak := floats.Norm(floats.CumSum(sums, v), math.Inf(1))
	check("variance_breaks", peak/math.Sqrt(n*bartlett(v, find(t, report, "variance_breaks").Lags)))

	level := func(t int) float64 { return x[t] }
	_, total = leastSquares(2, n, level, func(t int) []float64 { return []float64{1, x[t-1], x[t-2]} })
	_, residual = leastSquares(2, n, level, func(t int) []float64 {
		return []float64{1, x[t-1], x[t-2], shocks[t-1], shocks[t-2]}
	})
	pairs := assert.Must(diagnostics.Granger(t.Context(), []diagnostics.NamedSeries{{Values: shocks}, {Values: x}}, 2))
	assert.Relative(t, "granger", pairs[0].Test.Statistic, (total-residual)/2/(residual/(n-7)), tolerance)
}
