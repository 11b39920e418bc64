package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/volatility"
)

// estimator is a second step in progress. Its variables x are the estimated parameters over their
// units, and 1/nu, in which the likelihood is much nearer to quadratic.
type estimator struct {
	*form
	plan
	sample    *sample
	objective objective
	axes      []axis
	problem   optimize.Problem
	edges     []string // of the problem's constraints
	steps     int
}

// axis is one variable.
type axis struct {
	place      int // in theta
	unit       float64
	reciprocal bool
}

func newEstimator(ctx context.Context, f *form, s *sample) (*estimator, error) {
	p, err := f.equation.plan(ctx, s)
	if err != nil {
		return nil, err
	}
	e := &estimator{form: f, plan: p, sample: s, steps: p.spent}
	for i, parameter := range f.parameters {
		if parameter.status != volatility.Estimated {
			continue
		}
		a := axis{place: i, unit: 1, reciprocal: f.student && i == len(f.parameters)-1}
		if i < len(p.units) && !a.reciprocal {
			a.unit = p.units[i]
		}
		lower := a.variable(parameter.lower)
		upper := a.variable(parameter.upper)
		e.axes = append(e.axes, a)
		e.problem.Lower = append(e.problem.Lower, min(lower, upper))
		e.problem.Upper = append(e.problem.Upper, max(lower, upper))
	}
	for _, c := range p.constraints {
		e.problem.Constraints = append(e.problem.Constraints, optimize.Constraint{
			Evaluate: e.differentiate(c),
			Linear:   c.linear,
		})
		e.edges = append(e.edges, c.edge)
	}
	if len(e.axes) > 0 {
		e.objective = f.equation.objective(s)
	}
	return e, nil
}

func (a axis) variable(value float64) float64 {
	if a.reciprocal {
		return 1 / value
	}
	return value / a.unit
}

// variables is the inverse of theta.
func (e *estimator) variables(theta []float64) []float64 {
	x := make([]float64, len(e.axes))
	for k, a := range e.axes {
		x[k] = a.variable(theta[a.place])
	}
	return x
}

// theta returns the parameters at x, without the derived ones.
func (e *estimator) theta(x []float64) []float64 {
	theta := make([]float64, len(e.parameters))
	for i, p := range e.parameters {
		theta[i] = p.value
	}
	for k, a := range e.axes {
		p := e.parameters[a.place]
		switch {
		case x[k] == a.variable(p.lower):
			theta[a.place] = p.lower
		case x[k] == a.variable(p.upper):
			theta[a.place] = p.upper
		case a.reciprocal:
			theta[a.place] = 1 / x[k]
		default:
			theta[a.place] = a.unit * x[k]
		}
	}
	return theta
}

// complete returns the parameters at x, with the derived ones.
func (e *estimator) complete(x []float64) []float64 {
	theta := e.theta(x)
	if e.derive != nil {
		e.derive(theta, e.sample.targets)
	}
	return theta
}

// evaluate is an objective as a function of x.
func (e *estimator) evaluate(ctx context.Context, of objective, x, gradient, days []float64) (float64, error) {
	theta := e.theta(x)
	if gradient == nil {
		return of(ctx, theta, nil, days)
	}
	slopes := make([]float64, len(theta))
	value, err := of(ctx, theta, slopes, days)
	for k, a := range e.axes {
		gradient[k] = a.unit * slopes[a.place]
		if a.reciprocal {
			gradient[k] /= -x[k] * x[k]
		}
	}
	return value, err
}

// moved returns x + length·direction.
func moved(x []float64, length float64, direction []float64) []float64 {
	y := slices.Clone(x)
	for k, d := range direction {
		y[k] += length * d
	}
	return y
}

// differentiate takes a constraint's derivatives by differences.
func (e *estimator) differentiate(c constraint) optimize.Function {
	step, bend := 0x1p-22, 0x1p-17
	if c.linear {
		step = 0x1p-10
	}
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		out.Value = c.room(e.theta(x))
		if !derivatives {
			return
		}
		n := len(x)
		room := func(i int, di float64, j int, dj float64) float64 {
			y := slices.Clone(x)
			y[i] += di
			y[j] += dj
			return c.room(e.theta(y))
		}
		clear(out.Hessian)
		along := make([]float64, n) // second differences
		for i := range n {
			out.Gradient[i] = (room(i, step, i, 0) - room(i, -step, i, 0)) / (2 * step)
			if c.linear {
				continue
			}
			along[i] = room(i, bend, i, 0) + room(i, -bend, i, 0) - 2*out.Value
			out.Hessian[i*n+i] = along[i] / (bend * bend)
			for j := range i {
				both := room(i, bend, j, bend) + room(i, -bend, j, -bend) - 2*out.Value
				out.Hessian[i*n+j] = (both - along[i] - along[j]) / (2 * bend * bend)
				out.Hessian[j*n+i] = out.Hessian[i*n+j]
			}
		}
	}
}

// report writes the optimum into the model.
func (e *estimator) report(m *Model, best *optimize.Result) (theta []float64, found findings) {
	theta = e.complete(best.X)
	found.converged = best.Converged
	m.Params = make([]volatility.Estimate, len(theta))
	m.Iterations = e.steps
	for i, p := range e.parameters {
		m.Params[i] = volatility.Estimate{Name: p.name, Value: theta[i], Status: p.status}
	}
	for k, a := range e.axes {
		if p := &m.Params[a.place]; best.X[k] <= e.problem.Lower[k] || best.X[k] >= e.problem.Upper[k] {
			p.Status = volatility.AtBound
			found.edges = append(found.edges, fmt.Sprintf("%s is at its bound of %.7g", p.Name, p.Value))
		}
	}
	for j, binding := range best.Binding {
		if binding {
			found.edges = append(found.edges, e.edges[j])
		}
	}
	if e.wall != nil && e.wall.touches(theta) {
		found.edges = append(found.edges, e.wall.edge)
	}
	if e.persistence != nil {
		m.Persistence = math.Abs(e.persistence(theta))
	}
	m.Converged = best.Converged && !slices.ContainsFunc(m.Margins, func(margin *volatility.Model) bool {
		return !margin.Converged
	})
	return theta, found
}
