package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// link ties the state s to the deviation σ = √h. It is δ in s = σ^δ, or 0 for s = ln h.
type link float64

func (delta link) deviation(s float64) float64 {
	switch delta {
	case 2:
		return math.Sqrt(s)
	case 1:
		return s
	case 0:
		return math.Exp(s / 2)
	}
	return math.Exp(math.Log(s) / float64(delta))
}

func (delta link) variance(s float64) float64 {
	if delta == 2 {
		return s
	}
	sigma := delta.deviation(s)
	return sigma * sigma
}

func (delta link) state(h float64) float64 {
	if delta == 0 {
		return math.Log(h)
	}
	return math.Pow(h, float64(delta)/2)
}

// exponent is δ as a jet.
func (f *form) exponent(p *params[jet.Jet]) jet.Jet {
	if len(p.delta) > 0 {
		return p.delta[0]
	}
	return jet.Constant(f.power)
}

// stateJet returns the state of the variance h.
func stateJet(delta, h jet.Jet) jet.Jet {
	switch {
	case delta.Float() == 0:
		return h.Log()
	case delta.Float() == 2 && len(delta.Vars) == 0:
		return h
	}
	return h.Pow(delta.Times(0.5))
}

// logDeviationJet returns ln σ of the state s.
func logDeviationJet(delta, s jet.Jet) jet.Jet {
	if delta.Float() == 0 {
		return s.Times(0.5)
	}
	return s.Log().Div(delta)
}
