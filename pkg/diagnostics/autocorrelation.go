package diagnostics

import (
	"context"
	"fmt"
	"math"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// normal975 is the 97.5% quantile of the standard normal distribution.
const normal975 = 1.959963984540054

// Correlogram holds autocorrelations. Index 0 is lag 1.
type Correlogram struct {
	// Values are the autocorrelations, and Partial the partial ones.
	Values  []float64
	Partial []float64
	// Band is the half-width around zero that holds 95% of either for independent data.
	Band float64
}

// Autocorrelations returns the correlogram of x up to the given lag.
func Autocorrelations(ctx context.Context, x []float64, lags int) (Correlogram, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Correlogram{}, err
	}
	return correlogram(ctx, s.z, lags)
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
	return Correlogram{Values: rho, Partial: partial, Band: normal975 / math.Sqrt(float64(len(z)))}, nil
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

// durbinLevinson returns the partial autocorrelations: the last coefficient of the Yule-Walker autoregression
// of each order.
func durbinLevinson(rho []float64) ([]float64, error) {
	const leastUnexplained = 1e-9 // below this share of the variance, rounding decides the next order
	partial := make([]float64, len(rho))
	phi := make([]float64, len(rho))      // the coefficients of this order
	previous := make([]float64, len(rho)) // and of the order before
	unexplained := 1.0
	for k, r := range rho {
		for j := range k {
			r -= previous[j] * rho[k-1-j]
		}
		r /= unexplained
		unexplained *= 1 - r*r
		if unexplained < leastUnexplained {
			return nil, fault.ErrorAt(fault.Collinear, returnsPath,
				"the series is an exact function of its last %d values, so it has no partial autocorrelations", k+1)
		}
		for j := range k {
			phi[j] = previous[j] - r*previous[k-1-j]
		}
		phi[k] = r
		partial[k] = r
		phi, previous = previous, phi
	}
	return partial, nil
}
