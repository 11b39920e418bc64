package density

import (
	"math"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/pkg/dist"
)

// ExpMoment returns E[exp(a·|z| + g·z)], or +Inf where it diverges or overflows.
func ExpMoment(family *dist.Family, shape []float64, a, g float64) float64 {
	d, err := family.New(shape)
	if err != nil {
		return math.NaN()
	}
	if closed, ok := d.(interface{ HalfExpMoment(c float64) float64 }); ok {
		return closed.HalfExpMoment(a-g) + closed.HalfExpMoment(a+g)
	}
	left, right := tailRates(d)
	if (a-g > 0 && a-g >= left) || (a+g > 0 && a+g >= right) {
		return math.Inf(1)
	}
	mode := modeAt(family, shape, d)
	half := func(side float64) float64 {
		integrand := func(x float64) float64 { return math.Exp((a+side*g)*x + farLogPDF(d, side*x)) }
		split := max(side*mode, 0)
		return quadrature.Integrate(integrand, 0, split) + quadrature.Integrate(integrand, split, math.Inf(1))
	}
	return half(-1) + half(1)
}

// tailRates returns the limits of −LogPDF(z)/|z| on each side.
func tailRates(d dist.Distribution) (left, right float64) {
	if builtIn, ok := d.(formulas); ok {
		return builtIn.TailRates()
	}
	return estimateTailRate(d, -1), estimateTailRate(d, 1)
}
