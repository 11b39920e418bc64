package diagnostics

import (
	"context"
	"fmt"

	"github.com/riskd/riskd/pkg/fault"
)

// LjungBox tests that x has no autocorrelation up to the given lag. The degrees of freedom are
// lags − fittedTerms: pass p + q for the residuals of an ARMA(p,q) fit, and otherwise 0.
//
// See Ljung and Box (1978), "On a measure of lack of fit in time series models", Biometrika 65(2).
func LjungBox(ctx context.Context, x []float64, lags, fittedTerms int) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.ljungBox(ctx, lags, fittedTerms)
}

// LjungBoxSquared is LjungBox on x². For fittedTerms see Fit.VarianceTerms.
func LjungBoxSquared(ctx context.Context, x []float64, lags, fittedTerms int) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.ljungBoxSquared(ctx, lags, fittedTerms)
}

func (s *sample) ljungBox(ctx context.Context, lags, fittedTerms int) (Test, error) {
	return portmanteau(ctx, nameLjungBox, s.z, lags, fittedTerms,
		fmt.Sprintf("The series is autocorrelated up to lag %d.", lags),
		fmt.Sprintf("There is no evidence of autocorrelation up to lag %d.", lags))
}

func (s *sample) ljungBoxSquared(ctx context.Context, lags, fittedTerms int) (Test, error) {
	squares, err := s.squares()
	if err != nil {
		return Test{}, err
	}
	return portmanteau(ctx, nameLjungBoxSquared, squares, lags, fittedTerms,
		fmt.Sprintf("The squares are autocorrelated up to lag %d, a sign that volatility clusters.", lags),
		fmt.Sprintf("There is no evidence of autocorrelation in the squares up to lag %d.", lags))
}

// portmanteau tests Q = n(n+2)·Σ ρₖ²/(n−k) of standardized z. rejected and kept are the two conclusions.
func portmanteau(
	ctx context.Context, name string, z []float64, lags, fittedTerms int, rejected, kept string,
) (Test, error) {
	if err := checkTerms("fitted_terms", fittedTerms); err != nil {
		return Test{}, err
	}
	rho, err := autocorrelations(ctx, z, lags)
	if err != nil {
		return Test{}, err
	}
	if lags <= fittedTerms {
		return Test{}, fault.Errorf(fault.InvalidValue, "lags",
			"must be more than the %d fitted terms, not %d", fittedTerms, lags)
	}
	n, sum := float64(len(z)), 0.0
	for i, r := range rho {
		sum += r * r / (n - float64(i+1))
	}
	return chiSquaredTest(name, n*(n+2)*sum, lags, lags-fittedTerms).withConclusion(rejected, kept), nil
}

// checkTerms refuses a count of fitted terms that would leave no lags to test.
func checkTerms(field string, terms int) error {
	if terms < 0 || terms >= maxLags {
		return fault.Errorf(fault.InvalidValue, field, "must be from 0 to %d, not %d", maxLags-1, terms)
	}
	return nil
}
