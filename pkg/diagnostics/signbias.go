package diagnostics

import (
	"context"

	"github.com/riskd/riskd/pkg/fault"
)

// SignBias gives Engle and Ng's tests that the last shock does not predict the square of the
// standardized residual z: sign bias, negative size bias, positive size bias and the joint test,
// in that order. The shocks are the residuals before they were standardized; nil means z.
func SignBias(ctx context.Context, z, shocks []float64) ([]Test, error) {
	s, err := newSample(returnsField, z)
	if err != nil {
		return nil, err
	}
	e, err := s.withShocks(shocks)
	if err != nil {
		return nil, err
	}
	return signBias(ctx, s, e)
}

// withShocks checks the shocks that go with s.
func (s *sample) withShocks(shocks []float64) (*sample, error) {
	if shocks == nil {
		return s, nil
	}
	if len(shocks) != len(s.x) {
		return nil, fault.Errorf(fault.InvalidValue, "shocks",
			"has %d values for %d standardized residuals", len(shocks), len(s.x))
	}
	return newSample("shocks", shocks)
}

func signBias(ctx context.Context, z, shocks *sample) ([]Test, error) {
	squares, err := z.squares()
	if err != nil {
		return nil, err
	}
	columns := matrix(3, len(squares)-1)
	unit := shocks.unit()
	for t, e := range shocks.x[:len(squares)-1] {
		if e < 0 {
			columns[0][t], columns[1][t] = 1, e/unit
		} else {
			columns[2][t] = e / unit
		}
	}
	fit, err := regress(ctx, "the sign bias regression on negative and positive shocks", squares[1:], columns)
	if err != nil {
		return nil, err
	}
	single := func(regressor int, name, subject string) Test {
		t := fit.tRatio(regressor)
		return Test{Name: name, Statistic: t, PValue: fSurvival(t*t, 1, fit.df()), Lags: 1, DF: fit.df()}.conclude(
			"The "+subject+" predicts the next square.",
			"There is no evidence that the "+subject+" predicts the next square.")
	}
	return []Test{
		single(0, nameSignBias, "sign of a shock"),
		single(1, nameNegativeSizeBias, "size of a negative shock"),
		single(2, namePositiveSizeBias, "size of a positive shock"),
		chiSquaredTest(nameJointBias, fit.wald(0), 1, 3).conclude(
			"The sign and size of a shock together predict the next square, so volatility responds to news in a way "+
				"not yet modelled.",
			"There is no evidence that the sign and size of a shock together predict the next square."),
	}, nil
}
