package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	// promising is how far below the best optimum a start may lie and still be climbed from.
	promising = 12
	// startingNu is typical of daily returns.
	startingNu = 8
)

// candidate is a feasible start.
type candidate struct {
	x     []float64
	value float64
}

// search returns the best optimum that it finds.
func (e *estimator) search(ctx context.Context, earlier *Model) (*optimize.Result, error) {
	if len(e.axes) == 0 {
		return &optimize.Result{Converged: true}, e.checkFixedPoint()
	}
	candidates, err := e.candidates(ctx, earlier)
	if err != nil {
		return nil, err
	}
	var known []*optimize.Result
	best := &optimize.Result{Value: math.Inf(-1)}
	for _, c := range candidates {
		// An optimum inside the feasible set that stands far above a start leaves it little hope.
		if !e.rugged && best.Converged && len(best.Basis) == len(e.axes) && c.value < best.Value-promising {
			break
		}
		r, err := e.climb(ctx, c.x, known)
		if err != nil {
			return nil, err
		}
		known = append(known, r)
		if better(r, best) {
			best = r
		}
	}
	if !num.IsFinite(best.Value) {
		return nil, errSingular
	}
	if e.normalize == nil {
		return best, nil
	}
	theta := e.theta(best.X)
	e.normalize(theta)
	x := e.variables(theta)
	if slices.Equal(x, e.variables(e.theta(best.X))) || !slices.Equal(theta, e.withFixed(theta)) ||
		!e.problem.MakeFeasible(x) {
		return best, nil
	}
	r, err := e.climb(ctx, x, nil)
	if err != nil || better(best, r) {
		return best, err
	}
	return r, nil
}

// better prefers an optimum to a point that is not one, unless that is clearly higher.
func better(a, b *optimize.Result) bool {
	lead := 1e-6
	if a.Converged != b.Converged {
		lead = 1e-3
		if a.Converged {
			lead = -lead
		}
	}
	return a.Value > b.Value+lead
}

// withFixed returns theta with the fixed values put back.
func (e *estimator) withFixed(theta []float64) []float64 {
	theta = slices.Clone(theta)
	for _, fixed := range e.Fixed {
		theta[e.find(fixed.Name)] = fixed.Value
	}
	return theta
}

func (e *estimator) checkFixedPoint() error {
	for _, c := range e.constraints {
		if !(c.room(e.theta(nil)) >= -1e-12) {
			return fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
				"the fixed values are outside the feasible set, past the edge where %s", c.edge)
		}
	}
	return nil
}

// candidates returns the distinct starts, the highest first.
func (e *estimator) candidates(ctx context.Context, earlier *Model) ([]candidate, error) {
	var all []candidate
	add := func(theta []float64) {
		x := e.variables(theta)
		if e.problem.MakeFeasible(x) && !slices.ContainsFunc(all, func(c candidate) bool {
			return slices.Equal(c.x, x)
		}) {
			all = append(all, candidate{x: x})
		}
	}
	for k, start := range e.starts {
		theta := append(slices.Clone(start), startingNu)[:len(e.parameters)]
		add(theta)
		if k > 0 || earlier == nil {
			continue
		}
		for _, p := range earlier.Params {
			if i := e.find(p.Name); i >= 0 && num.IsFinite(p.Value) {
				theta[i] = p.Value
			}
		}
		add(theta)
	}
	if len(all) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
			"the fixed values leave no stationary model with a positive definite matrix")
	}
	err := parallel.Each(ctx, e.sample.run, len(all), func(ctx context.Context, i int) (err error) {
		all[i].value, err = e.evaluate(ctx, e.objective, all[i].x, nil, nil)
		return err
	})
	all = slices.DeleteFunc(all, func(c candidate) bool { return !num.IsFinite(c.value) })
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(b.value, a.value) })
	return all, err
}

// climb takes quasi-Newton steps from x. It then checks the point with the Hessian itself, and
// goes on with that if the point is no optimum.
func (e *estimator) climb(ctx context.Context, x []float64, known []*optimize.Result) (*optimize.Result, error) {
	const (
		tolerance   = 1e-9 // about 5e-5 standard errors from the optimum
		newtonSteps = 20
	)
	if e.wall != nil {
		return e.climbInside(ctx, x)
	}
	c := &curvature{estimator: e}
	problem := e.problem
	solver := new(optimize.Solver)
	defer func() { e.steps += solver.Iterations }()
	problem.Objective = func(x []float64, derivatives bool, out *jet.Expansion) { c.expand(ctx, x, derivatives, out) }
	problem.Tolerance = tolerance
	problem.Noise = 2e-14 * float64(len(e.sample.x))
	problem.Known = known
	r, err := solver.Maximize(ctx, &problem, x)
	if err = cmp.Or(c.err, err); err != nil || slices.Contains(known, r) || !num.IsFinite(r.Value) {
		return r, err
	}
	before := solver.Iterations
	c.exact, problem.Tolerance = true, 10*tolerance
	problem.Hopeless = func([]float64) bool { return solver.Iterations > before+newtonSteps }
	r, err = solver.Maximize(ctx, &problem, r.X)
	return r, cmp.Or(c.err, err)
}
