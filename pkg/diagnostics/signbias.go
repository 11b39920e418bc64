package diagnostics

import (
	"context"

	"github.com/riskd/riskd/pkg/fault"
)

// SignBias gives the tests that the last shock does not predict the square of the
// standardized residual z: sign bias, negative size bias, positive size bias and the joint test,
// in that order. The shocks are the residuals before they were standardized; nil means z.
//
// See Engle and Ng (1993), "Measuring and testing the impact of news on volatility", Journal of Finance 48(5).
func SignBias(ctx context.Context, z, shocks []float64) ([]Test, error) {
	s, err := newSample(returnsPath, z)
	if err != nil {
		return nil, err
	}
	e, err := s.withShocks(shocks)
	if err != nil {
		return nil, err
	}
	return signBias(ctx, s, e)
}

// withShocks checks the shocks that go with s, and returns them as a sample. Without any it returns s.
func (s *sample) withShocks(shocks []float64) (*sample, error) {
	if shocks == nil {
		return s, nil
	}
	if len(shocks) != len(s.x) {
		return nil, fault.Errorf(fault.InvalidValue, "shocks",
			"has %d values for %d standardized residuals", len(shocks), len(s.x))
	}
	return newSample(fault.PathOf("shocks"), shocks)
}

// signBias regresses z² on the sign and the sizes of the shock before.
func signBias(ctx context.Context, z, shocks *sample) ([]Test, error) {
	squares, err := z.squares()
	if err != nil {
		return nil, err
	}
	rows := len(squares) - 1
	isNegative := make([]float64, rows)
	negative := make([]float64, rows)
	positive := make([]float64, rows)
	unit := shocks.unit()
	for t, e := range shocks.x[:rows] {
		if e < 0 {
			isNegative[t] = 1
			negative[t] = e / unit
		} else {
			positive[t] = e / unit
		}
	}
	fit, err := regress(ctx, "the sign bias regression on negative and positive shocks", squares[1:],
		[][]float64{isNegative, negative, positive})
	if err != nil {
		return nil, err
	}
	tTest := func(column int, name, subject string) Test {
		t := fit.TRatio(column)
		test := Test{Name: name, Statistic: t, PValue: fSurvival(t*t, 1, fit.DF()), Lags: 1, DF: fit.DF()}
		return test.withConclusion(
			"The "+subject+" predicts the next square.",
			"There is no evidence that the "+subject+" predicts the next square.")
	}
	return []Test{
		tTest(1, nameSignBias, "sign of a shock"),
		tTest(2, nameNegativeSizeBias, "size of a negative shock"),
		tTest(3, namePositiveSizeBias, "size of a positive shock"),
		chiSquaredTest(nameJointBias, wald(fit, 1), 1, 3).withConclusion(
			"The sign and size of a shock together predict the next square, so volatility responds to news in a way "+
				"not yet modelled.",
			"There is no evidence that the sign and size of a shock together predict the next square."),
	}, nil
}
