package volatility

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// persistenceEdge is the edge of capPersistence's constraint.
const persistenceEdge = "the persistence is at its cap"

// capPersistence keeps the expected state finite. Fixed parameters may make it exactly 1.
func (l *layout) capPersistence(persistence func(p jetParams) jet.Jet) {
	limit := 1 - margin
	if l.estimates(alphaGroup, betaGroup) == 0 {
		limit = 1 + 1e-9
	}
	l.require(persistenceEdge, func(p jetParams) jet.Jet { return persistence(p).Times(-1).Plus(limit) })
}

// capLaggedPersistence is capPersistence for a lagged equation.
func (l *layout) capLaggedPersistence() {
	l.capPersistence(func(p jetParams) jet.Jet {
		persistence, _ := l.persistence(p)
		return persistence
	})
}

// addStableLags adds the parameters of a polynomial 1 − Σ cᵢ·Lⁱ whose roots must lie outside the
// unit circle. That is so if it is positive at L = ±1 and its partial autocorrelations from the
// second on are within ±1; the last of those is the last coefficient.
func (l *layout) addStableLags(g group, prefix string, order int, coefficients func(jetParams) []jet.Jet) {
	if order == 0 {
		return
	}
	l.addLags(g, prefix, order-1, -unbounded, unbounded)
	l.add(g, lagName(prefix, order-1), margin-1, 1-margin)
	if order == 1 {
		return
	}
	edge := "the " + prefix + " lags have a root on the unit circle"
	for _, point := range []float64{1, -1} {
		l.require(edge, func(p jetParams) jet.Jet {
			value := jet.Constant(1 - margin)
			power := 1.0
			for _, c := range coefficients(p) {
				power *= point
				value = value.AddScaled(-power, c)
			}
			return value
		})
	}
	if order > 2 {
		l.require(edge, func(p jetParams) jet.Jet { return leastPartialSlack(coefficients(p)) })
	}
}

// leastPartialSlack returns the least 1 − k², less the margin, over the inner partial
// autocorrelations k, which Levinson's recursion gives when run backward.
func leastPartialSlack(c []jet.Jet) jet.Jet {
	var least jet.Jet
	for m := len(c) - 1; m >= 2; m-- {
		k := c[m]
		before := slices.Clone(c[:m])
		scale := oneMinus(k.Square()).Invert()
		for i := range before {
			before[i] = c[i].Add(k.Mul(c[m-1-i])).Mul(scale)
		}
		slack := before[m-1].Square().Times(-1).Plus(1 - margin)
		if least.Value.Zero() || !(slack.Float() >= least.Float()) {
			least = slack
		}
		c = before
		if !(least.Float() > -margin) {
			break
		}
	}
	return least
}
