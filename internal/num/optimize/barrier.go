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
	wall := jet.NewExpansion(len(start))
	inside.Known = nil
	for _, weight := range weights {
		inside.Objective = func(x []float64, derivatives bool, out *jet.Expansion) {
			barrier(x, derivatives, &wall)
			if math.IsNaN(wall.Value) {
				out.Value = wall.Value
				return
			}
			p.Objective(x, derivatives, out)
			out.Value += weight * wall.Value
			if !derivatives {
				return
			}
			for i, slope := range wall.Gradient {
				out.Gradient[i] += weight * slope
			}
			for i, bend := range wall.Hessian {
				out.Hessian[i] += weight * bend
			}
		}
		if result, err = s.Maximize(ctx, &inside, start); err != nil || math.IsInf(result.Value, -1) {
			return result, err
		}
		start = result.X
		barrier(start, false, &wall)
		result.Value -= weight * wall.Value
	}
	return result, nil
}
