package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/jet"
	"github.com/riskd/riskd/internal/kernel"
)

// differenceStep is the change in x over which the gradient is differenced.
const differenceStep = 1e-6

// curvature gives the optimizer a Hessian for an objective that has only a gradient: now and then
// by differences, and in between by the BFGS update.
type curvature struct {
	*estimator
	// exact asks for differences at every point.
	exact bool
	// x is the highest point so far, and top the expansion there.
	x       []float64
	top     jet.Expansion
	updates int
	err     error
}

func (c *curvature) expand(ctx context.Context, x []float64, derivatives bool, out *jet.Expansion) {
	if c.err == nil {
		c.err = c.tryExpand(ctx, x, derivatives, out)
	}
	if c.err != nil {
		out.Value = math.NaN()
	}
}

func (c *curvature) tryExpand(ctx context.Context, x []float64, derivatives bool, out *jet.Expansion) (err error) {
	switch {
	case !derivatives:
		out.Value, err = c.evaluate(ctx, c.objective, x, nil, nil)
		return err
	case slices.Equal(x, c.x):
		out.Value = c.top.Value
		copy(out.Gradient, c.top.Gradient)
	default:
		if out.Value, err = c.evaluate(ctx, c.objective, x, out.Gradient, nil); err != nil || !isFinite(out.Value) {
			return err
		}
	}
	// The optimizer rejects a point that is clearly lower, and so needs no Hessian there.
	if c.x != nil && out.Value < c.top.Value-1e-6 {
		copy(out.Hessian, c.top.Hessian)
		return nil
	}
	if c.x == nil || c.exact || c.updates >= 6+2*len(x) || !c.update(x, out) {
		if c.updates, err = 0, c.difference(ctx, x, out); err != nil {
			return err
		}
		if !c.exact {
			makeConcave(out.Hessian, len(x))
		}
	}
	c.x, c.top = slices.Clone(x), out.Clone()
	return nil
}

// difference sets the Hessian from one more gradient for each variable.
func (c *curvature) difference(ctx context.Context, x []float64, out *jet.Expansion) error {
	n := len(x)
	err := c.sample.run.Each(ctx, n, func(ctx context.Context, i int) error {
		row, y, step := out.Hessian[i*n:][:n], slices.Clone(x), -differenceStep
		if x[i]+step < c.problem.Lower[i] {
			step = -step
		}
		for range 2 {
			y[i] = x[i] + step
			value, err := c.evaluate(ctx, c.objective, y, row, nil)
			if kernel.Mix(row, 1/step, row, -1/step, out.Gradient); err != nil || isFinite(value) {
				return err
			}
			step, row[i] = -step, math.NaN()
		}
		return nil
	})
	for i := range n {
		for j := range i {
			mean := (out.Hessian[i*n+j] + out.Hessian[j*n+i]) / 2
			out.Hessian[i*n+j], out.Hessian[j*n+i] = mean, mean
		}
	}
	return err
}

// update sets the Hessian by the BFGS formula with Powell's damping, or returns false.
func (c *curvature) update(x []float64, out *jet.Expansion) bool {
	n := len(x)
	step, fall, expected := moved(x, -1, c.x), moved(c.top.Gradient, -1, out.Gradient), make([]float64, n)
	for i := range expected {
		expected[i] = -kernel.Dot(step, c.top.Hessian[i*n:])
	}
	predicted, seen := kernel.Dot(step, expected), kernel.Dot(step, fall)
	if !(predicted > 0) {
		return false
	}
	if seen < 0.2*predicted {
		share := 0.8 * predicted / (predicted - seen)
		kernel.Mix(fall, share, fall, 1-share, expected)
		seen = 0.2 * predicted
	}
	for i := range n {
		for j := range n {
			out.Hessian[i*n+j] = c.top.Hessian[i*n+j] + expected[i]*expected[j]/predicted - fall[i]*fall[j]/seen
		}
	}
	c.updates++
	return true
}

// makeConcave makes every eigenvalue of a Hessian negative, keeping its size.
func makeConcave(hessian []float64, n int) {
	const least = 1e-3
	copy(hessian, mapEigenvalues(hessian, n, func(value float64) float64 { return -max(math.Abs(value), least) }))
}

// mapEigenvalues returns f of a small symmetric matrix by rows, or NaN if the matrix is not finite.
func mapEigenvalues(matrix []float64, n int, f func(float64) float64) []float64 {
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !isFinite(kernel.Dot(matrix, matrix)) || !eigen.Factorize(mat.NewSymDense(n, matrix), true) {
		return slices.Repeat([]float64{math.NaN()}, n*n)
	}
	eigen.VectorsTo(&vectors)
	out := make([]float64, n*n)
	for d, value := range eigen.Values(nil) {
		addOuter(out, f(value), mat.Col(nil, d, &vectors))
	}
	return out
}

// addOuter adds weight·v·v′ to a matrix by rows.
func addOuter(matrix []float64, weight float64, v []float64) {
	for i, row := range cut(matrix, len(v)) {
		kernel.Mix(row, 1, row, weight*v[i], v)
	}
}
