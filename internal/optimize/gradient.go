package optimize

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/jet"
)

// Sloped is a function that has a gradient but no Hessian. It fills gradient unless that is nil.
// NaN rejects the point.
type Sloped func(x, gradient []float64) float64

// differenceStep suits variables for which 1 is a large change and 1e-4 may be a material one.
const differenceStep = 1e-7

// Differenced takes the Hessian from central differences of the gradient, or one-sided ones beside
// a rejected point. That costs two gradients a variable. Once ctx ends, it rejects every point.
func (f Sloped) Differenced(ctx context.Context) Function {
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
func (f Sloped) difference(ctx context.Context, x []float64, central bool, out *jet.Expansion) {
	n := len(x)
	moved, above, below := slices.Clone(x), make([]float64, n), make([]float64, n)
	// probe returns the step that gradient then belongs to: 0 if the point is rejected.
	probe := func(i int, step float64, gradient []float64) float64 {
		moved[i] = x[i] + step
		if step == 0 || math.IsNaN(f(moved, gradient)) {
			step = 0
			copy(gradient, out.Gradient)
		}
		moved[i] = x[i]
		return step
	}
	for i := 0; i < n && !math.IsNaN(out.Value); i++ {
		up, down := probe(i, differenceStep, above), 0.0
		if central || up == 0 {
			down = -differenceStep
		}
		width := up - probe(i, down, below)
		for j := range n {
			out.Hessian[i*n+j] = (above[j] - below[j]) / width
		}
		if ctx.Err() != nil {
			out.Value = math.NaN()
		}
	}
	for i := range n {
		for j := range i {
			mean := (out.Hessian[i*n+j] + out.Hessian[j*n+i]) / 2
			out.Hessian[i*n+j], out.Hessian[j*n+i] = mean, mean
		}
	}
}

// Secant takes the Hessian by differences at the first point, and by damped BFGS updates after
// that, at one gradient a step. It serves one climb. Its Hessian is always concave, so a search that
// uses it has not checked the second-order condition: finish with Differenced.
func (f Sloped) Secant(ctx context.Context) Function { return f.secant(ctx, updateSecant) }

// RankOne is Secant with symmetric rank-one updates, which can learn that the function bends upward.
// It suits an optimum on a curved edge, where only the edge makes the problem concave.
func (f Sloped) RankOne(ctx context.Context) Function { return f.secant(ctx, updateRankOne) }

func (f Sloped) secant(ctx context.Context, update func(hessian, move, change, expected []float64)) Function {
	var last []float64
	var known jet.Expansion
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		if !derivatives {
			out.Value = f(x, nil)
			return
		}
		if out.Value = f(x, out.Gradient); math.IsNaN(out.Value) {
			return
		}
		switch {
		case last == nil:
			if f.difference(ctx, x, false, out); !finite(out) {
				return
			}
			makeConcave(out.Hessian, len(x))
			last, known = slices.Clone(x), out.Clone()
		case out.Value > known.Value-1: // a trial that fell far says little about the curvature here
			n := len(x)
			memory := make([]float64, 3*n)
			move, change, expected := memory[:n], memory[n:2*n], memory[2*n:]
			for i := range n {
				move[i], change[i] = x[i]-last[i], out.Gradient[i]-known.Gradient[i]
			}
			for i := range n {
				expected[i] = dot(move, known.Hessian[i*n:])
			}
			update(known.Hessian, move, change, expected)
			known.Value = out.Value
			copy(known.Gradient, out.Gradient)
			copy(last, x)
		}
		copy(out.Hessian, known.Hessian)
	}
}

// makeConcave gives every eigenvalue a negative sign, and a size of at least 1e-3.
func makeConcave(hessian []float64, n int) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, hessian), true) {
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	clear(hessian)
	sum := mat.NewSymDense(n, hessian)
	for k, value := range eigen.Values(nil) {
		sum.SymRankOne(sum, -max(math.Abs(value), 1e-3), vectors.ColView(k))
	}
	for i := range n {
		for j := range i {
			hessian[i*n+j] = hessian[j*n+i]
		}
	}
}

// updateRankOne makes the Hessian, which maps a move onto the expected change in the gradient, map it
// onto the change that was seen.
func updateRankOne(hessian, move, change, expected []float64) {
	for i := range change {
		change[i] -= expected[i]
	}
	size := dot(change, move)
	if !(math.Abs(size) > 1e-6*math.Sqrt(dot(change, change)*dot(move, move))) {
		return
	}
	for k := range hessian {
		hessian[k] += change[k/len(move)] * change[k%len(move)] / size
	}
}

// updateSecant does the same by the BFGS formula, with Powell's damping to keep the Hessian concave.
func updateSecant(hessian, move, change, expected []float64) {
	n := len(move)
	bend, expectedBend := dot(move, change), dot(move, expected)
	if !(expectedBend < 0) || math.IsNaN(bend) {
		return
	}
	if bend > 0.2*expectedBend {
		share := 0.8 * expectedBend / (expectedBend - bend)
		for i := range change {
			change[i] = share*change[i] + (1-share)*expected[i]
		}
		bend = 0.2 * expectedBend
	}
	for i := range n {
		for j := range n {
			hessian[i*n+j] += change[i]*change[j]/bend - expected[i]*expected[j]/expectedBend
		}
	}
}
