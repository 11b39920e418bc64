package covariance

import (
	"context"
	"sync"

	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
)

// CCC has constant correlations: Q = S. See Bollerslev (1990), "Modelling the coherence in short-run nominal
// exchange rates: a multivariate generalized ARCH model", Review of Economics and Statistics 72(3).
const CCC Type = "ccc"

func declareCCC(js *jointSpec) (equation, error) {
	js.freeTargets = packed.Len(js.n - 1)
	return declareEntrywise(js, scalarCoefficients{}, 0)
}

// constantObjective is the likelihood of a constant matrix. Only nu is free, so the matrix is factored once.
func (js *jointSpec) constantObjective(s *residuals.Sample) objective {
	var once sync.Once
	var held heldDistances
	var err error
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		once.Do(func() { held, err = js.startRecursion(theta, s.Targets).holdMatrix(ctx, s) })
		value, nuSlope := held.logLik(js.n, js.nu(theta), days)
		if len(gradient) > 0 {
			gradient[0] = nuSlope
		}
		return value, err
	}
}
