package diagnostics

import (
	"context"
	"fmt"
	"math"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// normal975 is the 97.5% quantile of the standard normal law.
const normal975 = 1.959963984540054

// Correlogram holds autocorrelations. Index 0 is lag 1.
type Correlogram struct {
	Autocorrelations []float64
	Partial          []float64
	// Band is the half-width around zero that holds 95% of either for independent data.
	Band float64
}

// Autocorrelations returns the correlogram of x up to the given lag.
func Autocorrelations(ctx context.Context, x []float64, lags int) (Correlogram, error) {
	s, err := newSample(returnsField, x)
	if err != nil {
		return Correlogram{}, err
	}
	return correlogram(ctx, s.z, lags)
}

// LjungBox tests that x has no autocorrelation up to the given lag. If x holds the residuals of
// an ARMA(p,q) fit, armaTerms is p + q and comes off the degrees of freedom; otherwise it is 0.
func LjungBox(ctx context.Context, x []float64, lags, armaTerms int) (Test, error) {
	s, err := newSample(returnsField, x)
	if err != nil {
		return Test{}, err
	}
	return s.ljungBox(ctx, lags, armaTerms)
}

// LjungBoxSquared tests that x² has no autocorrelation up to the given lag.
func LjungBoxSquared(ctx context.Context, x []float64, lags int) (Test, error) {
	s, err := newSample(returnsField, x)
	if err != nil {
		return Test{}, err
	}
	return s.ljungBoxSquared(ctx, lags)
}

func (s *sample) ljungBox(ctx context.Context, lags, armaTerms int) (Test, error) {
	if err := checkARMATerms(armaTerms); err != nil {
		return Test{}, err
	}
	q, err := portmanteau(ctx, s.z, lags)
	if err != nil {
		return Test{}, err
	}
	if lags <= armaTerms {
		return Test{}, fault.Errorf(fault.InvalidValue, "lags",
			"must be more than the %d fitted ARMA terms, not %d", armaTerms, lags)
	}
	return chiSquaredTest(nameLjungBox, q, lags, lags-armaTerms).conclude(
		fmt.Sprintf("The series is autocorrelated up to lag %d.", lags),
		fmt.Sprintf("There is no evidence of autocorrelation up to lag %d.", lags)), nil
}

func (s *sample) ljungBoxSquared(ctx context.Context, lags int) (Test, error) {
	squares, err := s.squares()
	if err != nil {
		return Test{}, err
	}
	q, err := portmanteau(ctx, squares, lags)
	if err != nil {
		return Test{}, err
	}
	return chiSquaredTest(nameLjungBoxSquared, q, lags, lags).conclude(
		fmt.Sprintf("The squares are autocorrelated up to lag %d, a sign that volatility clusters.", lags),
		fmt.Sprintf("There is no evidence of autocorrelation in the squares up to lag %d.", lags)), nil
}

func checkARMATerms(terms int) error {
	if terms < 0 || terms >= maxLags {
		return fault.Errorf(fault.InvalidValue, "arma_terms", "must be from 0 to %d, not %d", maxLags-1, terms)
	}
	return nil
}

// portmanteau returns Q = n(n+2)·Σ ρₖ²/(n−k) for standardized z.
func portmanteau(ctx context.Context, z []float64, lags int) (float64, error) {
	rho, err := autocorrelations(ctx, z, lags)
	if err != nil {
		return 0, err
	}
	n, sum := float64(len(z)), 0.0
	for i, r := range rho {
		sum += r * r / (n - float64(i+1))
	}
	return n * (n + 2) * sum, nil
}

func correlogram(ctx context.Context, z []float64, lags int) (Correlogram, error) {
	rho, err := autocorrelations(ctx, z, lags)
	if err != nil {
		return Correlogram{}, err
	}
	partial, err := durbinLevinson(rho)
	if err != nil {
		return Correlogram{}, err
	}
	return Correlogram{Autocorrelations: rho, Partial: partial, Band: normal975 / math.Sqrt(float64(len(z)))}, nil
}

// autocorrelations returns ρ₁ … of standardized z.
func autocorrelations(ctx context.Context, z []float64, lags int) ([]float64, error) {
	if err := checkLags("lags", lags, 1, maxLags); err != nil {
		return nil, err
	}
	if err := checkLength(fmt.Sprintf("the autocorrelation at lag %d", lags), len(z), lags+1); err != nil {
		return nil, err
	}
	rho := make([]float64, lags)
	for i := range rho {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rho[i] = kernel.Dot(z[i+1:], z) / float64(len(z))
	}
	return rho, nil
}

// durbinLevinson returns the last coefficient of the Yule-Walker autoregression of each order.
func durbinLevinson(rho []float64) ([]float64, error) {
	const leastUnexplained = 1e-9 // below this share of the variance, rounding decides the next order
	partial := make([]float64, len(rho))
	phi, previous := make([]float64, len(rho)), make([]float64, len(rho))
	unexplained := 1.0
	for k, r := range rho {
		for j := range k {
			r -= previous[j] * rho[k-1-j]
		}
		r /= unexplained
		if unexplained *= 1 - r*r; unexplained < leastUnexplained {
			return nil, fault.Errorf(Collinear, returnsField,
				"the series is an exact function of its last %d values, so it has no partial autocorrelations", k+1)
		}
		for j := range k {
			phi[j] = previous[j] - r*previous[k-1-j]
		}
		phi[k], partial[k] = r, r
		phi, previous = previous, phi
	}
	return partial, nil
}
