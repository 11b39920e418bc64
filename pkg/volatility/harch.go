package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// heterogeneous is the equation of HARCH, with means of squares as in Python's arch.
type heterogeneous struct{ longMemory }

// checkSpans checks those of HARCH or HAR.
func checkSpans(v Volatility) error {
	path := volatilityPath.Member("spans")
	if len(v.Spans) > MaxOrder {
		return fault.ErrorAt(fault.LimitExceeded, path, "%d spans are above the limit of %d", len(v.Spans), MaxOrder)
	}
	for i, span := range v.Spans {
		switch {
		case span > MaxMemory:
			return fault.ErrorAt(fault.LimitExceeded, path.Entry(i),
				"%d days are above the limit of %d", span, MaxMemory)
		case span < 1 || i > 0 && span <= v.Spans[i-1]:
			return fault.ErrorAt(fault.InvalidValue, path.Entry(i),
				"spans are counts of days that rise, such as %v", dayWeekMonth)
		}
	}
	return nil
}

func spansSize(v Volatility) modelSize {
	return modelSize{params: len(v.Spans), lags: slices.Max(v.Spans)}
}

func (heterogeneous) declare(f *form) error {
	f.add(omegaGroup, "omega", leastOmega, math.Inf(1))
	f.addLags(alphaGroup, "alpha", len(f.Volatility.Spans), 0, math.Inf(1))
	f.capPersistence(func(p *params[jet.Jet]) jet.Jet { return jet.Sum(p.alpha) })
	f.sketches = []sketch{
		{reaction: 0.75, weights: evenly},
		{reaction: 0.8, weights: onLast},
		{reaction: 0.2},
		{reaction: 0.01},
	}
	return nil
}

func (heterogeneous) guess(p *params[float64], r sketch) {
	r.spread(p.alpha, r.reaction)
	p.omega[0] = r.intercept()
}

func (heterogeneous) weights(f *form, p *params[jet.Jet], space *jet.Space) (intercept, weights jet.Jet) {
	spans := f.Volatility.Spans
	space.Reset(spans[len(spans)-1])
	for j, span := range spans {
		weights = weights.Add(p.alpha[j].Mul(meanOver(span, space)))
	}
	return p.omega[0], weights
}

func (heterogeneous) fades(p *params[float64]) (persistence, intercept float64) {
	for _, alpha := range p.alpha {
		persistence += alpha
	}
	return persistence, p.omega[0]
}
