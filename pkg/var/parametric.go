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

// meanOfBeyond returns the mean of g(x) over the standardized losses above a threshold that is exceeded with
// probability p. It takes some ninety densities, where an integral of the quantiles takes far longer.
// It is NaN where that cannot be trusted.
func (f fitted) meanOfBeyond(threshold, p float64, g func(x float64) float64) float64 {
	const negligible = 1e-13
	density := func(x float64) float64 { return math.Exp(f.z.LogPDF(f.side.lossSign() * x)) }
	width := p / density(threshold) // the scale on which the tail falls off
	rule := quadrature.CoarseRay()
	var sum, mass float64
	for i, node := range rule.Nodes {
		x := threshold + width*node
		weight := rule.Weights[i] * width * density(x)
		if weight == 0 { // g may overflow from here on.
			break
		}
		term := weight * g(x)
		sum += term
		mass += weight
		if weight < negligible*mass && math.Abs(term) < negligible*math.Abs(sum) {
			break
		}
	}
	if !(math.Abs(mass-p) <= 1e-8*p) { // The rule does not suit this density, as where it has a kink.
		return math.NaN()
	}
	return sum / mass
}

func (f fitted) fallsFasterThan(rate float64) bool {
	const far = 1e100
	return !(f.z.LogPDF(f.side.lossSign()*far)+rate*far >= 0)
}
