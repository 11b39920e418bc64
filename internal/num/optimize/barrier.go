package optimize

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// BarrierWeights fall so that each climb starts near its optimum. With a log-determinant for the
// barrier, the last one is about what is given up for each eigenvalue that rests on the edge.
var BarrierWeights = []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5}

// MaximizeInside keeps to a set whose edge is not smooth enough for a Constraint. The barrier falls
// to −∞ there, and is NaN outside. For each weight in turn it maximizes the objective plus that
// multiple of the barrier. The result's value is the objective's alone; its curvature is the sum's.
func (s *Solver) MaximizeInside(
	ctx context.Context, p *Problem, barrier Function, weights, start []float64,
) (result *Result, err error) {
	inside := *p
	inside.Known = nil
	penalty := jet.NewExpansion(len(start)) // the barrier at the last point
	for _, weight := range weights {
		inside.Objective = func(x []float64, derivatives bool, out *jet.Expansion) {
			barrier(x, derivatives, &penalty)
			if math.IsNaN(penalty.Value) {
				out.Value = penalty.Value
				return
			}
			p.Objective(x, derivatives, out)
			out.Value += weight * penalty.Value
			if !derivatives {
				return
			}
			for i, g := range penalty.Gradient {
				out.Gradient[i] += weight * g
			}
			for i, h := range penalty.Hessian {
				out.Hessian[i] += weight * h
			}
		}
		result, err = s.Maximize(ctx, &inside, start)
		if err != nil || math.IsInf(result.Value, -1) {
			return result, err
		}
		start = result.X
		barrier(start, false, &penalty)
		result.Value -= weight * penalty.Value
	}
	return result, nil
}
