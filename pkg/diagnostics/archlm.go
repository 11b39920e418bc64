package diagnostics

import (
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/num/linalg"
)

// ARCHLM is Engle's test that x² cannot be predicted from its last lags values. The statistic
// is n·R² with n the whole length of x, and the mean of x is not removed.
//
// See Engle (1982), "Autoregressive conditional heteroscedasticity with estimates of the variance of United
// Kingdom inflation", Econometrica 50(4).
func ARCHLM(ctx context.Context, x []float64, lags int) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.archLM(ctx, lags)
}

// archLM is ARCHLM on a checked series.
func (s *sample) archLM(ctx context.Context, lags int) (Test, error) {
	if err := checkLags("lags", lags, 1, maxRegressionLags); err != nil {
		return Test{}, err
	}
	what := fmt.Sprintf("the ARCH-LM regression of order %d", lags)
	if err := checkLength(what, len(s.z), 2*lags+2); err != nil {
		return Test{}, err
	}
	squares, err := s.squares()
	if err != nil {
		return Test{}, err
	}
	fit, err := regress(ctx, what, squares[lags:], linalg.Lagged(squares, lags))
	if err != nil {
		return Test{}, err
	}
	explained := fit.Explained(1) // by all but the constant
	rSquared := explained / (explained + fit.Residual())
	return chiSquaredTest(nameARCHLM, float64(len(s.z))*rSquared, lags, lags).withConclusion(
		fmt.Sprintf("There are ARCH effects up to lag %d: past squares predict the next one.", lags),
		fmt.Sprintf("There is no evidence of ARCH effects up to lag %d.", lags)), nil
}
