package volatility

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// harch is the equation of HARCH, with means of squares as in Python's arch.
//
// Müller and others (1997), "Volatilities of different time resolutions: analyzing the dynamics of market
// components", Journal of Empirical Finance 4.
type harch struct{ longMemory }

var _ longMemoryEquation = harch{}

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

func (harch) declare(l *layout) error {
	l.addPositiveIntercept()
	l.addLags(alphaGroup, "alpha", len(l.Volatility.Spans), 0, unbounded)
	l.capPersistence(func(p jetParams) jet.Jet { return jet.Sum(p.alpha) })
	l.starts = harchStarts
	return nil
}

var harchStarts = []start{
	harchStart(0.75, evenly), harchStart(0.8, onLast), harchStart(0.2, onFirst), harchStart(0.01, onFirst),
}

// harchStart has alphas of that sum.
func harchStart(sum float64, among spread) start {
	return start{set: func(p floatParams) {
		among.fill(p.alpha, sum)
		p.omega[0] = 1 - sum
	}}
}

func (harch) weights(l *layout, p jetParams, space *jet.Space) (intercept, weights jet.Jet) {
	spans := l.Volatility.Spans
	space.Reset(spans[len(spans)-1])
	for j, span := range spans {
		weights = weights.Add(p.alpha[j].Mul(meanOver(span, space)))
	}
	return p.omega[0], weights
}

func (harch) fades(p floatParams) (persistence, intercept float64) {
	for _, alpha := range p.alpha {
		persistence += alpha
	}
	return persistence, p.omega[0]
}
