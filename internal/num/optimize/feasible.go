package optimize

import (
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
)

// MakeFeasible moves x into the bounds and, by projecting on one violated constraint after
// another, inside the constraints. It reports whether it got there.
func (p *Problem) MakeFeasible(x []float64) bool {
	for i := range x {
		x[i] = p.clamp(i, x[i])
	}
	at := &p.probe
	// The margin shrinks, so that a roomy set is entered well and a narrow one still found.
	for margin := 1e-2; margin > slack/100; margin *= 0.9 {
		feasible := true
		for _, c := range p.Constraints {
			c.Evaluate(x, false, at)
			if at.Value >= -slack {
				continue
			}
			feasible = false
			if len(at.Gradient) != len(x) {
				*at = jet.NewExpansion(len(x))
			}
			c.Evaluate(x, true, at)
			if !finite(at) || !p.projectOn(x, at, margin) {
				return false
			}
		}
		if feasible {
			return true
		}
	}
	return false
}

// projectOn moves the variables that have room along c's gradient until c is about margin.
func (p *Problem) projectOn(x []float64, c *jet.Expansion, margin float64) bool {
	for i, a := range c.Gradient {
		if p.clamp(i, x[i]+a) == x[i] {
			c.Gradient[i] = 0
		}
	}
	size := num.Dot(c.Gradient, c.Gradient)
	if size == 0 {
		return false
	}
	for i, a := range c.Gradient {
		x[i] = p.clamp(i, x[i]+a*(margin-c.Value)/size)
	}
	return true
}

// clamp brings a value of variable i within its bounds.
func (p *Problem) clamp(i int, x float64) float64 { return max(p.Lower[i], min(p.Upper[i], x)) }
