package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
)

// wall is an edge of the feasible set that bounds an eigenvalue, and so is no smooth constraint.
type wall struct {
	// barrier is a function of all parameters, each over its unit. It is NaN past the wall.
	barrier optimize.Function
	// edge says what holds at the wall, and touches whether theta is there.
	edge    string
	touches func(theta []float64) bool
}

// wallGap is the distance within which an optimum is on the wall. The barrier keeps it about
// 1e-5/s away, where s is the slope of the log-likelihood towards the wall.
const wallGap = 1e-5

// A climb that fails is repeated with the Hessian itself, at two gradients a variable for each step.
// These bound the variables, and roughly the steps.
const (
	maxRetried = 25
	retrySteps = 300
)

func overUnits(theta, units []float64) []float64 {
	y := slices.Clone(theta)
	for i, unit := range units {
		y[i] /= unit
	}
	return y
}

// climbInside is climb for a plan with a wall. The result's curvature has the barrier's in it, so at
// the wall the standard errors take that edge as given.
func (e *estimator) climbInside(ctx context.Context, x []float64) (*optimize.Result, error) {
	whole := jet.NewExpansion(len(e.parameters))
	barrier := func(x []float64, derivatives bool, out *jet.Expansion) {
		e.wall.barrier(overUnits(e.theta(x), e.units), derivatives, &whole)
		out.Value = whole.Value
		for k := 0; derivatives && k < len(x); k++ {
			place := e.axes[k].place
			out.Gradient[k] = whole.Gradient[place]
			for l, other := range e.axes {
				out.Hessian[k*len(x)+l] = whole.Hessian[place*len(e.parameters)+other.place]
			}
		}
	}
	likelihood := optimize.Sloped(func(x, gradient []float64) float64 {
		value, err := e.evaluate(ctx, e.objective, x, gradient, nil)
		if err != nil { // the context's, which the solver returns
			return math.NaN()
		}
		return value
	})
	problem := e.problem
	solver := new(optimize.Solver)
	weights := optimize.BarrierWeights
	defer func() { e.steps += solver.Iterations }()
	problem.Objective = likelihood.RankOne(ctx)
	problem.Tolerance = 1e-8
	problem.Noise = 2e-14 * float64(len(e.sample.x))
	r, err := solver.MaximizeInside(ctx, &problem, barrier, weights, x)
	if err != nil || !num.IsFinite(r.Value) {
		return r, err
	}
	problem.Objective = likelihood.Differenced(ctx)
	problem.Hopeless = func([]float64) bool { return true }
	r, err = solver.MaximizeInside(ctx, &problem, barrier, weights[len(weights)-1:], r.X)
	if err != nil || r.Converged || !num.IsFinite(r.Value) || len(x) > maxRetried {
		return r, err
	}
	// A climb that met the wall too soon can only creep along it. The heavier barriers push it off.
	last := solver.Iterations + retrySteps
	problem.Hopeless = func([]float64) bool { return solver.Iterations > last }
	again, err := solver.MaximizeInside(ctx, &problem, barrier, weights, r.X)
	if err != nil || better(again, r) {
		return again, err
	}
	return r, nil
}
