package diagnostics

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// chiSquaredTest returns the test of a χ² statistic, still without its conclusion.
func chiSquaredTest(name string, statistic float64, lags, df int) Test {
	p := distuv.ChiSquared{K: float64(df)}.Survival(statistic)
	return Test{Name: name, Statistic: statistic, PValue: p, Lags: lags, DF: df}
}

// fSurvival is the upper tail of the F distribution. Unlike 1 − CDF it keeps small p-values.
func fSurvival(f float64, numerator, denominator int) float64 {
	d1, d2 := float64(numerator), float64(denominator)
	return mathext.RegIncBeta(d2/2, d1/2, d2/(d2+d1*f))
}

// kolmogorovSurvival is the chance that a Brownian bridge leaves ±x. Of its two series, each
// is exact to rounding within five terms on its side of 1.
func kolmogorovSurvival(x float64) float64 {
	const certain = 0.1 // the distribution has less than 1e-50 below this
	sum := 0.0
	switch {
	case x < certain:
		return 1
	case x < 1:
		for odd := 1.0; odd < 10; odd += 2 {
			sum += math.Exp(-odd * odd * math.Pi * math.Pi / (8 * x * x))
		}
		return 1 - math.Sqrt(2*math.Pi)/x*sum
	}
	for k := 5.0; k >= 1; k-- {
		sum = math.Exp(-2*k*k*x*x) - sum
	}
	return 2 * sum
}
