package valueatrisk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/risk/parametric"
	"github.com/riskd/riskd/internal/risk/pnl"
)

// revalues says that the amounts themselves are not linear in the loss.
func (p *plan) revalues() bool { return p.ExactRevaluation && p.ReturnType == Log }

// needsExact says that log returns must be revalued, for the amounts or for the exact ones beside them.
func (p *plan) needsExact() bool { return p.revalues() || p.ExactAmounts && p.ReturnType == Log }

// takeExact gives f the amounts of figures that were revalued exactly, in the fields that the plan asks for.
func (p *plan) takeExact(f *Figures, revalued Figures) {
	if p.revalues() {
		f.VaRAmount = revalued.VaRAmount
		f.CVaRAmount = revalued.CVaRAmount
	}
	if p.ExactAmounts && p.Value != nil {
		f.VaRAmountExact = ifFinite(revalued.VaRAmount)
		f.CVaRAmountExact = ifFinite(revalued.CVaRAmount)
	}
}

func ifFinite(x float64) *float64 {
	if !num.IsFinite(x) {
		return nil
	}
	return &x
}

// plusExact returns a + times·b, or nil if either is missing.
func plusExact(a *float64, times float64, b *float64) *float64 {
	if a == nil || b == nil {
		return nil
	}
	return ifFinite(*a + times**b)
}

// zero returns the figures of holding nothing, from which a sum can start.
func (p *plan) zero() *Figures {
	var f Figures
	p.takeExact(&f, Figures{})
	return &f
}

// revaluedRisk returns the exact risk of a weight of 1 on one side of one asset, whose standardized loss is x and whose
// linear profit has that mean and deviation a period. The ES is infinite where the loss has no mean.
func (p *plan) revaluedRisk(x lossDistribution, side Side, level, mean, deviation float64) pnl.Risk {
	lossAt := func(standard float64) float64 { return p.revalue(side, p.loss(standard, mean, deviation)) }
	threshold := x.exceeded(1 - level)
	risk := pnl.Risk{VaR: lossAt(threshold), ES: math.Inf(1)}
	if side == Short && !x.fallsFasterThan(p.timeScale()*deviation/p.Units.scale()) {
		return risk
	}
	if own, ok := x.(fitted); ok && !p.revalues() { // Amounts that come unasked must be quick.
		risk.ES = own.meanOfBeyond(threshold, 1-level, lossAt)
	}
	if !num.IsFinite(risk.ES) {
		inTail := func(share float64) float64 { return lossAt(x.exceeded((1 - level) * share)) }
		risk.ES = quadrature.Integrate(inTail, 0, 1)
	}
	return risk
}

// revalueFormula adds to a portfolio's figures, at the i-th confidence, what a formula can say of the prices: the
// exact amounts if the weights hold one asset or none, and else an estimate of the VaR.
func (v *valuation) revalueFormula(f *Figures, i int, one variant, x lossDistribution) {
	weights := one.weights()
	isHeld := func(weight float64) bool { return weight != 0 }
	first := slices.IndexFunc(weights, isHeld)
	switch {
	case first < 0:
		v.takeExact(f, Figures{})
	case slices.ContainsFunc(weights[first+1:], isHeld):
		f.VaRAmountEstimate = ifFinite(v.amount(v.estimateVaR(weights, x, v.Confidence[i])))
	default:
		size := math.Abs(weights[first])
		deviation := math.Sqrt(max(one.variance, 0))
		risk := v.revaluedRisk(x, sideOf(weights[first]), v.Confidence[i], one.mean/size, deviation/size)
		v.takeExact(f, v.figures(pnl.Risk{VaR: size * risk.VaR, ES: size * risk.ES}))
	}
}

// estimateVaR returns the VaR of the prices of several assets, to second order in their log returns.
func (v *valuation) estimateVaR(weights []float64, x lossDistribution, level float64) float64 {
	quantile := parametric.Quantile{Loss: x.exceeded(1 - level), Spread: 1}
	if own, ok := x.(fitted); ok {
		quantile = parametric.QuantileOf(own.z, level)
	}
	next := v.market.next
	next.Covariance = v.market.matrix()
	if v.SqrtTime {
		next.Means = scaledCopy(next.Means, v.timeScale())
		next.Covariance = scaledCopy(next.Covariance, float64(v.Horizon))
	}
	return parametric.NextRevaluedVaR(next, v.places, weights, quantile, market.Units(v.Units))
}

func scaledCopy(values []float64, times float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), times, values)
}
