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

// quasiNewton gives the optimizer a Hessian for an objective that has only a gradient: now and then
// by differences, and in between by the BFGS update. Gradients of many assets are dear, so unlike
// optimize.GradientFunction it takes one for each variable, in parallel, and none again at the highest point.
type quasiNewton struct {
	*estimation
	// exact asks for differences at every point.
	exact bool
	// topX is the highest point so far, and top the expansion there.
	topX []float64
	top  jet.Expansion
	// updates counts those since the last differences.
	updates int
	// err is the objective's first, after which every point is rejected.
	err error
}

// expand is an optimize.Function once it has its context.
func (q *quasiNewton) expand(ctx context.Context, x []float64, derivatives bool, out *jet.Expansion) {
	switch {
	case q.err != nil:
	case derivatives:
		q.err = q.differentiate(ctx, x, out)
	default:
		out.Value, q.err = q.evaluate(ctx, q.objective, x, nil, nil)
	}
	if q.err != nil {
		out.Value = math.NaN()
	}
}

// differentiate sets the value, the gradient and the Hessian at x.
func (q *quasiNewton) differentiate(ctx context.Context, x []float64, out *jet.Expansion) (err error) {
	if slices.Equal(x, q.topX) {
		out.Value = q.top.Value
		copy(out.Gradient, q.top.Gradient)
	} else {
		out.Value, err = q.evaluate(ctx, q.objective, x, out.Gradient, nil)
		if err != nil || !num.IsFinite(out.Value) {
			return err
		}
	}
	// The optimizer rejects a point that is clearly lower, and so needs no Hessian there.
	if q.topX != nil && out.Value < q.top.Value-1e-6 {
		copy(out.Hessian, q.top.Hessian)
		return nil
	}
	updated := false
	if q.topX != nil && !q.exact && q.updates < 6+2*len(x) {
		q.updates++
		copy(out.Hessian, q.top.Hessian)
		move, change := plusScaled(x, -1, q.topX), plusScaled(out.Gradient, -1, q.top.Gradient)
		updated = optimize.UpdateSecant(out.Hessian, move, change)
	}
	if !updated {
		q.updates = 0
		if err := q.difference(ctx, x, out); err != nil {
			return err
		}
		if !q.exact {
			optimize.MakeConcave(out.Hessian, len(x))
		}
	}
	q.topX = slices.Clone(x)
	q.top = out.Clone()
	return nil
}

// difference sets the Hessian from one more gradient for each variable. The step is downwards, unless that
// passes a bound or is rejected.
func (q *quasiNewton) difference(ctx context.Context, x []float64, out *jet.Expansion) error {
	n := len(x)
	err := parallel.Each(ctx, q.sample.Run, n, func(ctx context.Context, i int) error {
		row := out.Hessian[i*n:][:n]
		y := slices.Clone(x)
		first := -differenceStep
		if x[i]+first < q.problem.Lower[i] {
			first = -first
		}
		for _, step := range []float64{first, -first} {
			y[i] = x[i] + step
			value, err := q.evaluate(ctx, q.objective, y, row, nil)
			kernel.Mix(row, 1/step, row, -1/step, out.Gradient)
			if err != nil || num.IsFinite(value) {
				return err
			}
			row[i] = math.NaN()
		}
		return nil
	})
	optimize.Symmetrize(out.Hessian, n)
	return err
}
