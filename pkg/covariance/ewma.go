package covariance

import (
	"context"

	"github.com/riskd/riskd/pkg/fault"
)

func declareEWMA(f *form) (equation, error) {
	f.add("decay", 0.5, 1-margin)
	f.persistence = func([]float64) float64 { return 1 }
	return &entrywise{f, weighted{}, 1}, f.chooseEstimator()
}

// ridge is the share of each day's news that EWMA gives to the target. Old days fade so fast that
// without it the matrix of more than a few hundred assets would be singular to the last digit.
const ridge = 1e-9

// weighted are the coefficients of EWMA.
type weighted struct{}

func (weighted) terms(theta []float64) []term {
	return []term{{source: news, scalar: (1 - theta[0]) * (1 - ridge)}, {source: memory, scalar: theta[0]}}
}

func (weighted) chain(_ []float64, slopes [][]float64, gradient []float64) {
	gradient[0] = slopes[1][0] - (1-ridge)*slopes[0][0]
}

func (weighted) plan(context.Context, *sample) (plan, error) {
	return plan{starts: [][]float64{{0.94}, {0.98}, {0.995}, {0.9995}}}, nil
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
