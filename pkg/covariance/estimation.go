package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/volatility"
)

// estimation is the second step of a fit in progress. The optimizer does not see theta but variables x: the
// estimated parameters over their scales, and 1/nu, in which the likelihood is much nearer to quadratic.
type estimation struct {
	*jointSpec
	// The plan's steps go on to count those of all climbs.
	searchPlan
	sample    *residuals.Sample
	objective objective
	variables []variable
	// problem has the bounds and constraints in x. Each climb gives a copy of it an objective.
	problem optimize.Problem
}

// variable is an entry of x.
type variable struct {
	place int // in theta
	// The variable is the parameter over scale or, if reciprocal, 1 over the parameter.
	scale      float64
	reciprocal bool
}

// of returns the variable at a value of its parameter.
func (v variable) of(value float64) float64 {
	if v.reciprocal {
		return 1 / value
	}
	return value / v.scale
}

// estimate searches for the joint parameters on a sample whose targets are set. Those of earlier, unless
// it is nil, are tried too.
func (js *jointSpec) estimate(
	ctx context.Context, s *residuals.Sample, earlier *Model,
) (*estimation, *optimize.Result, error) {
	plan, err := js.equation.plan(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	e := &estimation{jointSpec: js, searchPlan: plan, sample: s}
	for i, p := range js.parameters {
		if p.status != volatility.Estimated {
			continue
		}
		v := variable{place: i, scale: 1, reciprocal: js.student && i == len(js.parameters)-1}
		if i < len(plan.scales) {
			v.scale = plan.scales[i]
		}
		e.variables = append(e.variables, v)
		e.problem.Lower = append(e.problem.Lower, min(v.of(p.lower), v.of(p.upper)))
		e.problem.Upper = append(e.problem.Upper, max(v.of(p.lower), v.of(p.upper)))
	}
	if len(e.variables) == 0 {
		return e, &optimize.Result{Converged: true}, e.checkFixedPoint()
	}
	for _, c := range plan.constraints {
		e.problem.Constraints = append(e.problem.Constraints, e.differenced(c))
	}
	e.problem.Noise = 2e-14 * float64(len(s.X))
	e.objective = js.equation.objective(s)
	best, err := e.search(ctx, earlier)
	return e, best, err
}

// x returns the variables at theta.
func (e *estimation) x(theta []float64) []float64 {
	x := make([]float64, len(e.variables))
	for k, v := range e.variables {
		x[k] = v.of(theta[v.place])
	}
	return x
}

// theta returns the parameters at x, without the derived ones. A variable on a bound gives that bound exactly.
func (e *estimation) theta(x []float64) []float64 {
	theta := make([]float64, len(e.parameters))
	e.setFixed(theta)
	for k, v := range e.variables {
		p := e.parameters[v.place]
		switch {
		case x[k] == v.of(p.lower):
			theta[v.place] = p.lower
		case x[k] == v.of(p.upper):
			theta[v.place] = p.upper
		case v.reciprocal:
			theta[v.place] = 1 / x[k]
		default:
			theta[v.place] = v.scale * x[k]
		}
	}
	return theta
}

// thetaWithDerived returns all parameters at x.
func (e *estimation) thetaWithDerived(x []float64) []float64 {
	theta := e.theta(x)
	if e.derive != nil {
		e.derive(theta)
	}
	return theta
}

// evaluate is an objective as a function of x.
func (e *estimation) evaluate(ctx context.Context, of objective, x, gradient, days []float64) (float64, error) {
	theta := e.theta(x)
	if gradient == nil {
		return of(ctx, theta, nil, days)
	}
	inTheta := make([]float64, len(theta))
	value, err := of(ctx, theta, inTheta, days)
	for k, v := range e.variables {
		gradient[k] = v.scale * inTheta[v.place]
		if v.reciprocal {
			gradient[k] /= -x[k] * x[k]
		}
	}
	return value, err
}

// differenced returns a constraint as a function of x, with derivatives from central differences.
func (e *estimation) differenced(c constraint) optimize.Constraint {
	const curvatureStep = 0x1p-17
	slopeStep := 0x1p-22
	if c.linear {
		slopeStep = 0x1p-10
	}
	evaluate := func(x []float64, derivatives bool, out *jet.Expansion) {
		out.Value = c.slack(e.theta(x))
		if !derivatives {
			return
		}
		slackAt := func(step float64, moved ...int) float64 {
			y := slices.Clone(x)
			for _, i := range moved {
				y[i] += step
			}
			return c.slack(e.theta(y))
		}
		secondDifference := func(moved ...int) float64 {
			return slackAt(curvatureStep, moved...) + slackAt(-curvatureStep, moved...) - 2*out.Value
		}
		n := len(x)
		clear(out.Hessian)
		alone := make([]float64, n) // each variable's own second difference
		for i := range n {
			out.Gradient[i] = (slackAt(slopeStep, i) - slackAt(-slopeStep, i)) / (2 * slopeStep)
			if c.linear {
				continue
			}
			alone[i] = secondDifference(i)
			out.Hessian[i*n+i] = alone[i] / (curvatureStep * curvatureStep)
			for j := range i {
				mixed := secondDifference(i, j) - alone[i] - alone[j]
				out.Hessian[i*n+j] = mixed / (2 * curvatureStep * curvatureStep)
				out.Hessian[j*n+i] = out.Hessian[i*n+j]
			}
		}
	}
	return optimize.Constraint{Evaluate: evaluate, Linear: c.linear}
}

// report writes the optimum into the model, and returns its parameters and what may call for a warning.
func (e *estimation) report(m *Model, best *optimize.Result) (theta []float64, found findings) {
	theta = e.thetaWithDerived(best.X)
	m.Params = make([]volatility.Estimate, len(theta))
	for i, p := range e.parameters {
		m.Params[i] = volatility.Estimate{Name: p.name, Value: theta[i], Status: p.status}
	}
	m.Iterations = e.steps
	if e.persistence != nil {
		m.Persistence = math.Abs(e.persistence(theta))
	}
	m.Converged = best.Converged
	for _, margin := range m.Margins {
		m.Converged = m.Converged && margin.Converged
	}

	found.converged = best.Converged
	for k, v := range e.variables {
		if best.X[k] <= e.problem.Lower[k] || best.X[k] >= e.problem.Upper[k] {
			p := &m.Params[v.place]
			p.Status = volatility.AtBound
			found.edges = append(found.edges, fmt.Sprintf("%s is at its bound of %.7g", p.Name, p.Value))
		}
	}
	for j, binding := range best.Binding {
		if binding {
			found.edges = append(found.edges, e.constraints[j].edge)
		}
	}
	if e.barrier != nil && e.barrier.binds(theta) {
		found.edges = append(found.edges, e.barrier.edge)
	}
	return theta, found
}
