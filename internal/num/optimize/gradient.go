package optimize

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// GradientFunction is a function that has a gradient but no Hessian. It fills gradient unless that is nil.
// NaN rejects the point.
type GradientFunction func(x, gradient []float64) float64

// differenceStep suits variables for which 1 is a large change and 1e-4 may be a material one.
const differenceStep = 1e-7

// Differenced takes the Hessian from central differences of the gradient, or one-sided ones beside
// a rejected point. That costs two gradients a variable. Once ctx ends, it rejects every point.
func (f GradientFunction) Differenced(ctx context.Context) Function {
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		if !derivatives {
			out.Value = f(x, nil)
			return
		}
		out.Value = f(x, out.Gradient)
		f.difference(ctx, x, true, out)
	}
}

// difference sets out.Hessian, given the value and the gradient at x.
func (f GradientFunction) difference(ctx context.Context, x []float64, central bool, out *jet.Expansion) {
	n := len(x)
	moved := slices.Clone(x)
	above := make([]float64, n)
	below := make([]float64, n)
	// probe returns the step that gradient then belongs to: 0 if the point is rejected.
	probe := func(i int, step float64, gradient []float64) float64 {
		moved[i] = x[i] + step
		rejected := step == 0 || math.IsNaN(f(moved, gradient))
		if rejected {
			step = 0
			copy(gradient, out.Gradient)
		}
		moved[i] = x[i]
		return step
	}
	for i := range n {
		if math.IsNaN(out.Value) {
			break
		}
		up := probe(i, differenceStep, above)
		down := 0.0
		if central || up == 0 {
			down = -differenceStep
		}
		down = probe(i, down, below)
		for j := range n {
			out.Hessian[i*n+j] = (above[j] - below[j]) / (up - down)
		}
		if ctx.Err() != nil {
			out.Value = math.NaN()
		}
	}
	Symmetrize(out.Hessian, n)
}

// Secant takes the Hessian by differences at the first point, and by damped BFGS updates after
// that, at one gradient a step. It serves one climb. Its Hessian is always concave, so a search that
// uses it has not checked the second-order condition: finish with Differenced.
func (f GradientFunction) Secant(ctx context.Context) Function { return f.secant(ctx, UpdateSecant) }

// RankOne is Secant with symmetric rank-one updates, which can learn that the function bends upward.
// It suits an optimum on a curved edge, where only the edge makes the problem concave.
func (f GradientFunction) RankOne(ctx context.Context) Function { return f.secant(ctx, updateRankOne) }

// secant returns a quasi-Newton objective, whose Hessian learns from each step by the given update.
func (f GradientFunction) secant(ctx context.Context, update func(hessian, move, change []float64) bool) Function {
	var last []float64      // the point of the last update
	var known jet.Expansion // the function there
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		if !derivatives {
			out.Value = f(x, nil)
			return
		}
		out.Value = f(x, out.Gradient)
		if math.IsNaN(out.Value) {
			return
		}
		switch {
		case last == nil:
			f.difference(ctx, x, false, out)
			if !finite(out) {
				return
			}
			MakeConcave(out.Hessian, len(x))
			last = slices.Clone(x)
			known = out.Clone()
		case out.Value > known.Value-1: // a trial that fell far says little about the curvature here
			move, change := last, known.Gradient // both are overwritten below
			for i := range x {
				move[i] = x[i] - last[i]
				change[i] = out.Gradient[i] - known.Gradient[i]
			}
			update(known.Hessian, move, change)
			known.Value = out.Value
			copy(known.Gradient, out.Gradient)
			copy(last, x)
		}
		copy(out.Hessian, known.Hessian)
	}
}
