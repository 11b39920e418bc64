package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
)

// A climb that fails is repeated with the Hessian itself, at two gradients a variable for each step.
// These bound the variables, and roughly the steps.
const (
	maxRetried = 25
	retrySteps = 300
)

// climbInside is climb for a plan with a barrier. The result's curvature has the barrier's in it, so on
// its edge the standard errors take that edge as given.
func (e *estimation) climbInside(ctx context.Context, solver *optimize.Solver, x []float64) (*optimize.Result, error) {
	barrier, weights := e.barrierInX(), optimize.BarrierWeights
	likelihood := optimize.GradientFunction(func(x, gradient []float64) float64 {
		value, err := e.evaluate(ctx, e.objective, x, gradient, nil)
		if err != nil { // the context's, which the solver returns
			return math.NaN()
		}
		return value
	})
	problem := e.problem
	problem.Objective = likelihood.RankOne(ctx)
	problem.Tolerance = 1e-8
	r, err := solver.MaximizeInside(ctx, &problem, barrier, weights, x)
	if err != nil || !num.IsFinite(r.Value) {
		return r, err
	}

	// A few steps with the Hessian itself, under the lightest barrier, check the point.
	problem.Objective = likelihood.Differenced(ctx)
	problem.GiveUp = func([]float64) bool { return true }
	r, err = solver.MaximizeInside(ctx, &problem, barrier, weights[len(weights)-1:], r.X)
	if err != nil || r.Converged || !num.IsFinite(r.Value) || len(x) > maxRetried {
		return r, err
	}

	// A climb that met the edge too soon can only creep along it. The heavier barriers push it off.
	lastStep := solver.Iterations + retrySteps
	problem.GiveUp = func([]float64) bool { return solver.Iterations > lastStep }
	again, err := solver.MaximizeInside(ctx, &problem, barrier, weights, r.X)
	if err != nil || better(again, r) {
		return again, err
	}
	return r, nil
}

// barrierInX returns the plan's barrier as a function of the variables alone.
func (e *estimation) barrierInX() optimize.Function {
	size := len(e.parameters)
	all := jet.NewExpansion(size)
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		e.barrier.function(overScales(e.theta(x), e.scales), derivatives, &all)
		out.Value = all.Value
		if !derivatives {
			return
		}
		for k, v := range e.variables {
			out.Gradient[k] = all.Gradient[v.place]
			for l, other := range e.variables {
				out.Hessian[k*len(x)+l] = all.Hessian[v.place*size+other.place]
			}
		}
	}
}

// overScales returns theta with each parameter that has a scale divided by it.
func overScales(theta, scales []float64) []float64 {
	scaled := slices.Clone(theta)
	floats.Div(scaled[:len(scales)], scales)
	return scaled
}
