package covariance

import (
	"context"

	"github.com/riskd/riskd/internal/estimate/entrywise"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/pkg/fault"
)

// EWMA is a model of covariances: H = (1 − decay)·ee′₋₁ + decay·H₋₁.
const EWMA Type = "ewma"

// ridge is the share of each day's news that EWMA gives to the target. Old days fade so fast that
// without it the matrix of more than a few hundred assets would be singular to the last digit.
const ridge = 1e-9

func declareEWMA(js *jointSpec) (equation, error) {
	js.add("decay", 0.5, maxPersistence)
	js.persistence = func([]float64) float64 { return 1 }
	return declareEntrywise(js, ewmaCoefficients{}, 1)
}

// ewmaCoefficients both follow from the decay.
type ewmaCoefficients struct{}

func (ewmaCoefficients) terms(theta []float64) []entrywise.Term {
	decay := theta[0]
	return []entrywise.Term{
		{Source: entrywise.News, Scalar: (1 - decay) * (1 - ridge)},
		{Source: entrywise.Memory, Scalar: decay},
	}
}

func (ewmaCoefficients) chain(_ []float64, slopes [][]float64, gradient []float64) {
	gradient[0] = slopes[1][0] - (1-ridge)*slopes[0][0]
}

func (ewmaCoefficients) plan(context.Context, *residuals.Sample) (searchPlan, error) {
	return searchPlan{starts: [][]float64{{0.94}, {0.98}, {0.995}, {0.9995}}}, nil
}

// ewmaWarnings tells of a decay that remembers fewer days than there are assets.
func ewmaWarnings(m *Model) []fault.Warning {
	decay, n := m.Params[0].Value, len(m.Assets)
	if float64(n)*(1-decay) <= 2 {
		return nil
	}
	return []fault.Warning{fault.Warnf(FewDays,
		"a decay of %.4g remembers about %.0f days, too few for %d assets: the matrix is nearly singular, "+
			"and understates the risk of hedged portfolios. Use a higher decay, or dcc", decay, 2/(1-decay), n)}
}
