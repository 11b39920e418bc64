package valueatrisk

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/pkg/dist"
)

// parametric is the formula of Parametric: the distribution that was fitted with the model. Under a joint model
// every portfolio has the same one.
func (c *calculation) parametric(context.Context, []float64) (lossDistribution, error) {
	return fitted{c.innovation, c.Side}, nil
}

// fitted is the lossDistribution of a model's own innovations.
type fitted struct {
	z    dist.Distribution
	side Side
}

func (f fitted) exceeded(p float64) float64 {
	if f.side == Short {
		return f.z.Quantile(1 - max(p, 0x1p-53)) // a smaller p would round away
	}
	return -f.z.Quantile(p)
}

func (f fitted) meanBeyond(p float64) float64 {
	if f.side == Short {
		// z has mean 0, so its two sides balance. That needs no symmetry.
		return -(1 - p) * f.z.TailMean(1-p) / p
	}
	return -f.z.TailMean(p)
}

// integrateBeyond returns the integral of g(x) times the density, over the standardized losses above a threshold.
func (f fitted) integrateBeyond(threshold float64, g func(x float64) float64) float64 {
	return quadrature.Integrate(func(x float64) float64 {
		density := math.Exp(f.z.LogPDF(f.side.lossSign() * x))
		if density == 0 { // g may have overflowed.
			return 0
		}
		return density * g(x)
	}, threshold, math.Inf(1))
}

func (f fitted) fallsFasterThan(rate float64) bool {
	const far = 1e100
	return !(f.z.LogPDF(f.side.lossSign()*far)+rate*far >= 0)
}
