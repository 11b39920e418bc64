// Package quadrature integrates functions of one variable. It imports nothing of riskd.
//
// Its rules are the trapezoid rule after a change of variable that makes the function fall off
// double-exponentially at both ends. They converge fast for a function that is smooth inside its interval,
// whatever it does at the ends, so split an integral at its kinks.
//
// They are those of Takahasi and Mori (1974), "Double exponential formulas for numerical integration",
// Publications of the Research Institute for Mathematical Sciences 9(3).
package quadrature

import (
	"math"
	"sync"
)

// Rule approximates an integral by Σ Weights·f(Nodes). It must not be changed.
type Rule struct{ Nodes, Weights []float64 }

// Far bounds the nodes of Ray. What lies beyond it is left out.
const Far = 3e22

const (
	finest     = 512 // nodes to a unit of the transformed variable t
	fixedLevel = 16  // a fixed rule takes every 16th of them
	coarsest   = 128 // and Integrate starts with every 128th
)

// Unit returns a rule for (0, 1), with x = 1/(1 + exp(−π·sinh t)).
func Unit() Rule { return unit() }

// Ray returns a rule for (0, ∞), with x = exp(π/2·sinh t), for a function whose scale is near 1.
func Ray() Rule { return ray() }

// FineRay returns Ray with 16 times the nodes.
func FineRay() Rule { return fineRay() }

// CoarseRay returns Ray with half the nodes. It gives about twelve digits of a smooth function.
func CoarseRay() Rule { return coarseRay() }

// Each rule is computed when it is first needed.
var (
	unit = sync.OnceValue(func() Rule { return fineUnit().thin(fixedLevel) })
	ray  = sync.OnceValue(func() Rule { return fineRay().thin(fixedLevel) })

	coarseRay = sync.OnceValue(func() Rule { return fineRay().thin(2 * fixedLevel) })

	fineUnit = sync.OnceValue(func() Rule {
		return tabulate(-3.25, 3.25, func(t float64) (x, slope float64) {
			e := math.Exp(-math.Pi * math.Sinh(t))
			return 1 / (1 + e), math.Pi * math.Cosh(t) * e / ((1 + e) * (1 + e))
		})
	})
	fineRay = sync.OnceValue(func() Rule {
		return tabulate(-4, math.Asinh(math.Log(Far)*2/math.Pi), func(t float64) (x, slope float64) {
			x = math.Exp(math.Pi / 2 * math.Sinh(t))
			return x, x * math.Pi / 2 * math.Cosh(t)
		})
	})
)

// tabulate returns the trapezoid rule in t, after a change of variable from t to x.
func tabulate(from, to float64, change func(t float64) (x, slope float64)) (r Rule) {
	for t := from; t <= to; t += 1.0 / finest {
		x, slope := change(t)
		r.Nodes = append(r.Nodes, x)
		r.Weights = append(r.Weights, slope/finest)
	}
	return r
}

// thin returns the rule that takes every so many nodes of a fine one.
func (r Rule) thin(every int) (fixed Rule) {
	for i := 0; i < len(r.Nodes); i += every {
		fixed.Nodes = append(fixed.Nodes, r.Nodes[i])
		fixed.Weights = append(fixed.Weights, float64(every)*r.Weights[i])
	}
	return fixed
}

// Integrate returns the integral of f from a finite start to an end that may be +Inf. It halves
// the spacing of the nodes until two results agree to 11 digits, or 4,200 nodes are used.
func Integrate(f func(x float64) float64, start, end float64) float64 {
	rule := fineUnit()
	width := end - start
	switch {
	case width == 0:
		return 0
	case math.IsInf(end, 1):
		rule = fineRay()
		width = 1
	}
	var sum, size float64 // of the terms, and of their magnitudes
	add := func(first, stride int) {
		for i := first; i < len(rule.Nodes); i += stride {
			term := rule.Weights[i] * f(start+width*rule.Nodes[i])
			sum += term
			size += math.Abs(term)
		}
	}
	stride := coarsest
	add(0, stride)
	for stride > 1 && !math.IsInf(sum, 0) {
		previous := sum
		add(stride/2, stride)
		stride /= 2
		if math.Abs(sum-2*previous) <= 1e-11*size { // twice the nodes give twice the sum
			break
		}
	}
	return width * sum * float64(stride)
}
