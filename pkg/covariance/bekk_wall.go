package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/bekk"
	"github.com/riskd/riskd/internal/ellipse"
	"github.com/riskd/riskd/internal/jet"
	"github.com/riskd/riskd/internal/optimize"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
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

// addWall gives the plan the form's wall, if it has one, and moves the starts inside it.
func (b *bekkEquation) addWall(p *plan, target Matrix) error {
	correlation := target.Correlation().square()
	barrier := bekk.NewLikelihood(b.spec, nil, correlation).Barrier()
	if barrier == nil {
		return nil
	}
	p.wall = &wall{barrier, "the persistence is at its cap", func(theta []float64) bool {
		return b.persistence(theta) > bekk.MaxPersistence-wallGap
	}}
	if b.spec.Targeting {
		p.wall.edge, p.wall.touches = "the intercept is as near to singular as it may be", func(theta []float64) bool {
			room := b.spec.Recursion(overUnits(theta, p.units), correlation).Intercept
			return !ellipse.Factor(make([]float64, len(room)), moved(room, bekk.MaxPersistence-1-wallGap, correlation), b.n)
		}
	}
	p.starts = slices.DeleteFunc(p.starts, func(theta []float64) bool { return !b.moveInside(theta, p) })
	if len(p.starts) == 0 {
		return fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
			"the fixed values leave no stationary model with a positive definite intercept")
	}
	return nil
}

// moveInside puts the fixed values into a start, and shrinks its other coefficients as needed.
func (b *bekkEquation) moveInside(theta []float64, p *plan) bool {
	var at jet.Expansion
	for shrink := 1e-9; shrink < 2; shrink *= 2 {
		for i, parameter := range b.parameters[:2*b.spec.Coefficients()] {
			if parameter.status == volatility.Fixed {
				theta[i] = parameter.value
			} else {
				theta[i] *= max(1-shrink, 0)
			}
		}
		if p.wall.barrier(overUnits(theta, p.units), false, &at); isFinite(at.Value) {
			return true
		}
	}
	return false
}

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
	problem, solver, weights := e.problem, new(optimize.Solver), optimize.BarrierWeights
	defer func() { e.steps += solver.Iterations }()
	problem.Objective, problem.Tolerance, problem.Noise = likelihood.RankOne(ctx), 1e-8, 2e-14*float64(len(e.sample.x))
	r, err := solver.MaximizeInside(ctx, &problem, barrier, weights, x)
	if err != nil || !isFinite(r.Value) {
		return r, err
	}
	problem.Objective, problem.Hopeless = likelihood.Differenced(ctx), func([]float64) bool { return true }
	return solver.MaximizeInside(ctx, &problem, barrier, weights[len(weights)-1:], r.X)
}
