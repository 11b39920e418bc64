package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// link ties the state s to the deviation σ = √h. It is δ in s = σ^δ, or 0 for s = ln h.
type link float64

// The links that need no power.
const (
	logLink       = 0
	deviationLink = 1
	varianceLink  = 2
)

// deviation returns σ of the state s.
func (delta link) deviation(s float64) float64 {
	switch delta {
	case varianceLink:
		return math.Sqrt(s)
	case deviationLink:
		return s
	case logLink:
		return math.Exp(s / 2)
	}
	return math.Exp(math.Log(s) / float64(delta))
}

// variance returns h of the state s.
func (delta link) variance(s float64) float64 {
	if delta == varianceLink {
		return s
	}
	sigma := delta.deviation(s)
	return sigma * sigma
}

// state is the inverse of variance.
func (delta link) state(h float64) float64 {
	if delta == logLink {
		return math.Log(h)
	}
	return math.Pow(h, float64(delta)/2)
}

// exponent is δ as a jet.
func (l *layout) exponent(p jetParams) jet.Jet {
	if len(p.delta) > 0 {
		return p.delta[0]
	}
	return jet.Constant(l.power)
}

// stateJet returns the state of the variance h.
func stateJet(delta, h jet.Jet) jet.Jet {
	switch {
	case delta.Float() == logLink:
		return h.Log()
	case delta.Float() == varianceLink && len(delta.Vars) == 0:
		return h
	}
	return h.Pow(delta.Times(0.5))
}

// logDeviationJet returns ln σ of the state s.
func logDeviationJet(delta, s jet.Jet) jet.Jet {
	if delta.Float() == logLink {
		return s.Times(0.5)
	}
	return s.Log().Div(delta)
}
