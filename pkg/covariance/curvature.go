package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
)

// differenceStep is the change in x over which the gradient is differenced.
const differenceStep = 1e-6

// curvature gives the optimizer a Hessian for an objective that has only a gradient: now and then
// by differences, and in between by the BFGS update. Gradients of many assets are dear, so unlike
// optimize.Sloped it takes one for each variable, in parallel, and none again at the highest point.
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
		if out.Value, err = c.evaluate(ctx, c.objective, x, out.Gradient, nil); err != nil || !num.IsFinite(out.Value) {
			return err
		}
	}
	// The optimizer rejects a point that is clearly lower, and so needs no Hessian there.
	if c.x != nil && out.Value < c.top.Value-1e-6 {
		copy(out.Hessian, c.top.Hessian)
		return nil
	}
	if c.x == nil || c.exact || c.updates >= 6+2*len(x) || !c.update(x, out) {
		c.updates, err = 0, c.difference(ctx, x, out)
		if err != nil {
			return err
		}
		if !c.exact {
			optimize.MakeConcave(out.Hessian, len(x))
		}
	}
	c.x = slices.Clone(x)
	c.top = out.Clone()
	return nil
}

// difference sets the Hessian from one more gradient for each variable.
func (c *curvature) difference(ctx context.Context, x []float64, out *jet.Expansion) error {
	n := len(x)
	err := parallel.Each(ctx, c.sample.run, n, func(ctx context.Context, i int) error {
		row := out.Hessian[i*n:][:n]
		y := slices.Clone(x)
		step := -differenceStep
		if x[i]+step < c.problem.Lower[i] {
			step = -step
		}
		for range 2 {
			y[i] = x[i] + step
			value, err := c.evaluate(ctx, c.objective, y, row, nil)
			kernel.Mix(row, 1/step, row, -1/step, out.Gradient)
			if err != nil || num.IsFinite(value) {
				return err
			}
			step = -step
			row[i] = math.NaN()
		}
		return nil
	})
	optimize.Symmetrize(out.Hessian, n)
	return err
}

// update sets the Hessian by the BFGS formula, or returns false.
func (c *curvature) update(x []float64, out *jet.Expansion) bool {
	c.updates++
	copy(out.Hessian, c.top.Hessian)
	return optimize.UpdateSecant(out.Hessian, moved(x, -1, c.x), moved(out.Gradient, -1, c.top.Gradient))
}
