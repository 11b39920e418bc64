package diagnostics

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// KPSS tests that x is stationary. The p-value comes from the limiting distribution, not from a table,
// so it is not cut off at a table's ends.
//
// See Kwiatkowski, Phillips, Schmidt and Shin (1992), "Testing the null hypothesis of stationarity against
// the alternative of a unit root", Journal of Econometrics 54.
func KPSS(x []float64, options StationarityOptions) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.kpss(options)
}

// kpss is KPSS on a checked series: Σ Sₜ²/(n²·ω), for the partial sums S of the residuals and their
// long-run variance ω.
func (s *sample) kpss(options StationarityOptions) (Test, error) {
	if err := options.check("lags", maxLags); err != nil {
		return Test{}, err
	}
	n := len(s.z)
	residuals := s.z
	null := kpssConstant
	if options.Trend {
		trend := ramp(n)
		residuals = slices.Clone(s.z)
		null = kpssTrend
		slope := kernel.Dot(trend, s.z) / kernel.Dot(trend, trend)
		floats.AddScaled(residuals, -slope, trend)
		if math.Sqrt(meanSquare(residuals)) <= collinearity {
			return Test{}, fault.ErrorAt(fault.Collinear, returnsPath,
				"the series is a straight line, which leaves KPSS no noise to test")
		}
	}
	var lags int
	if options.Lags == nil {
		// As the lags near n the statistic tends to ½, a rejection, whatever the data.
		lags = neweyWestLags(residuals, int(math.Pow(float64(n), 2.0/9)), n/4)
	} else {
		lags = *options.Lags
	}
	if err := checkLength(fmt.Sprintf("KPSS up to lag %d", lags), n, 2*lags); err != nil {
		return Test{}, err
	}
	var sum, squares float64
	for _, e := range residuals {
		sum += e
		squares += sum * sum
	}
	eta := squares / (float64(n) * float64(n) * longRunVariance(residuals, lags))
	return Test{Name: nameKPSS, Statistic: eta, PValue: null.survival(eta), Lags: lags}.withConclusion(
		"The series is not stationary around "+options.around()+".",
		"The series is consistent with being stationary around "+options.around()+"."), nil
}

// bridgeIntegral is the limiting distribution of a KPSS statistic: that of Σ Zᵢ²/uᵢ² for independent normal Z,
// where u₁ < u₂ < … are the positive roots of a Fredholm determinant D(u).
type bridgeIntegral struct {
	determinant func(u float64) float64
	// roots returns u₂ₖ₋₁ and u₂ₖ, between which D is negative.
	roots func(k float64) (from, to float64)
}

var (
	// kpssConstant is the distribution of the integral of a squared Brownian bridge (Cramér-von Mises).
	kpssConstant = bridgeIntegral{
		determinant: func(u float64) float64 { return math.Sin(u) / u },
		roots:       func(k float64) (from, to float64) { return (2*k - 1) * math.Pi, 2 * k * math.Pi },
	}
	// kpssTrend is the same for the second-level bridge.
	kpssTrend = bridgeIntegral{
		determinant: func(u float64) float64 {
			sin, cos := math.Sincos(u / 2)
			return 24 * sin * (2*sin - u*cos) / (u * u * u * u)
		},
		roots: func(k float64) (from, to float64) {
			y := (k + 0.5) * math.Pi
			for range 14 { // tan y = y; each step gains a factor of 1 + y², at least 21
				y = k*math.Pi + math.Atan(y)
			}
			return 2 * k * math.Pi, 2 * y
		},
	}
)

// survival returns the chance of a value above x, by Smirnov's formula (2/π)·Σ (−1)ᵏ⁺¹ ∫ exp(−x·u²/2)/(u·√−D(u)) du,
// each integral from u₂ₖ₋₁ to u₂ₖ. Gauss-Chebyshev nodes absorb the poles at both ends.
func (b bridgeIntegral) survival(x float64) float64 {
	const (
		nodes   = 128
		certain = 0.002 // either distribution has less than 1e-17 below this
	)
	if x < certain {
		return 1
	}
	p, sign := 0.0, 1.0
	for k := 1.0; ; k++ {
		from, to := b.roots(k)
		middle := (from + to) / 2
		half := (to - from) / 2
		term := 0.0
		for i := range nodes {
			sin, cos := math.Sincos((float64(i) + 0.5) * math.Pi / nodes)
			u := middle + half*cos
			term += 2 * half * sin * math.Exp(-x*u*u/2) / (nodes * u * math.Sqrt(-b.determinant(u)))
		}
		p += sign * term
		sign = -sign
		if term <= 1e-16*math.Abs(p) {
			return min(p, 1)
		}
	}
}
