package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

const persistenceEdge = "the persistence is at its cap"

// capPersistence keeps the expected state finite. Fixed parameters may make it exactly 1.
func (f *form) capPersistence(persistence func(p *params[jet.Jet]) jet.Jet) {
	limit := 1 - margin
	if f.estimates(alphaGroup, betaGroup) == 0 {
		limit = 1 + 1e-9
	}
	f.require(persistenceEdge, func(p *params[jet.Jet]) jet.Jet { return persistence(p).Times(-1).Plus(limit) })
}

func (f *form) capLaggedPersistence() {
	f.capPersistence(func(p *params[jet.Jet]) jet.Jet {
		persistence, _ := f.persistence(p)
		return persistence
	})
}

// addStableLags adds the parameters of a polynomial 1 − Σ cᵢ·Lⁱ whose roots must lie outside the
// unit circle. That is so if it is positive at L = ±1 and its partial autocorrelations from the
// second on are within ±1; the last of those is the last coefficient.
func (f *form) addStableLags(g group, prefix string, order int, coefficients func(*params[jet.Jet]) []jet.Jet) {
	if order == 0 {
		return
	}
	f.addLags(g, prefix, order-1, math.Inf(-1), math.Inf(1))
	f.add(g, lagName(prefix, order-1), margin-1, 1-margin)
	if order == 1 {
		return
	}
	edge := "the " + prefix + " lags have a root on the unit circle"
	for _, point := range []float64{1, -1} {
		f.require(edge, func(p *params[jet.Jet]) jet.Jet {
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
		f.require(edge, func(p *params[jet.Jet]) jet.Jet { return leastPartialRoom(coefficients(p)) })
	}
}

// leastPartialRoom returns the least 1 − k², less the margin, over the inner partial
// autocorrelations k, which Levinson's recursion gives when run backward.
func leastPartialRoom(c []jet.Jet) jet.Jet {
	var least jet.Jet
	for m := len(c) - 1; m >= 2; m-- {
		k := c[m]
		before := slices.Clone(c[:m])
		scale := k.Square().Times(-1).Plus(1).Invert()
		for i := range before {
			before[i] = c[i].Add(k.Mul(c[m-1-i])).Mul(scale)
		}
		room := before[m-1].Square().Times(-1).Plus(1 - margin)
		if least.Value.Zero() || !(room.Float() >= least.Float()) {
			least = room
		}
		c = before
		if !(least.Float() > -margin) {
			break
		}
	}
	return least
}
