package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// promising is how far below the best optimum, in log-likelihood, a start may lie and still be climbed from.
const promising = 12

// candidate is a feasible start, with its log-likelihood.
type candidate struct {
	x     []float64
	value float64
}

// search returns the best optimum that it finds.
func (e *estimation) search(ctx context.Context, earlier *Model) (*optimize.Result, error) {
	candidates, err := e.candidates(ctx, earlier)
	if err != nil {
		return nil, err
	}
	var known []*optimize.Result
	best := &optimize.Result{Value: math.Inf(-1)}
	for _, c := range candidates {
		// An optimum inside the feasible set that stands far above a start leaves it little hope.
		interior := best.Converged && len(best.Basis) == len(e.variables)
		if interior && !e.tryAll && c.value < best.Value-promising {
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
	return e.normalized(ctx, best)
}

// normalized returns the optimum that the plan prefers among those equivalent to best. It stays at best if
// the other is not feasible, changes a fixed value or turns out to be lower.
func (e *estimation) normalized(ctx context.Context, best *optimize.Result) (*optimize.Result, error) {
	if e.normalize == nil {
		return best, nil
	}
	theta := e.theta(best.X)
	before := e.x(theta)
	e.normalize(theta)
	x := e.x(theta)
	withFixed := slices.Clone(theta)
	e.setFixed(withFixed)
	if slices.Equal(x, before) || !slices.Equal(theta, withFixed) || !e.problem.MakeFeasible(x) {
		return best, nil
	}
	r, err := e.climb(ctx, x, nil)
	if err != nil || better(best, r) {
		return best, err
	}
	return r, nil
}

// better reports whether a is the better result. It prefers an optimum to a point that is not one, unless
// that is clearly higher.
func better(a, b *optimize.Result) bool {
	switch {
	case a.Converged == b.Converged:
		return a.Value > b.Value+1e-6
	case a.Converged:
		return a.Value > b.Value-1e-3
	}
	return a.Value > b.Value+1e-3
}

// checkFixedPoint refuses a model with nothing to estimate that breaks a constraint.
func (e *estimation) checkFixedPoint() error {
	for _, c := range e.constraints {
		if !(c.slack(e.theta(nil)) >= -1e-12) {
			return fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
				"the fixed values are outside the feasible set, past the edge where %s", c.edge)
		}
	}
	return nil
}

// candidates returns the distinct starts that have a likelihood, the highest first. The parameters of an
// earlier model, if there is one, give one more: they are laid over the plan's first.
func (e *estimation) candidates(ctx context.Context, earlier *Model) ([]candidate, error) {
	var all []candidate
	add := func(theta []float64) {
		x := e.x(theta)
		same := func(c candidate) bool { return slices.Equal(c.x, x) }
		if e.problem.MakeFeasible(x) && !slices.ContainsFunc(all, same) {
			all = append(all, candidate{x: x})
		}
	}
	for k, start := range e.starts {
		theta := append(slices.Clone(start), ellipse.StartNu)[:len(e.parameters)] // nu only where it is lacking
		add(theta)
		if k > 0 || earlier == nil {
			continue
		}
		for _, p := range earlier.Params {
			i := e.find(p.Name)
			if i >= 0 && num.IsFinite(p.Value) {
				theta[i] = p.Value
			}
		}
		add(theta)
	}
	if len(all) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
			"the fixed values leave no stationary model with a positive definite matrix")
	}
	err := parallel.Each(ctx, e.sample.Run, len(all), func(ctx context.Context, i int) (err error) {
		all[i].value, err = e.evaluate(ctx, e.objective, all[i].x, nil, nil)
		return err
	})
	all = slices.DeleteFunc(all, func(c candidate) bool { return !num.IsFinite(c.value) })
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(b.value, a.value) })
	return all, err
}

// climb takes quasi-Newton steps from x, unless they lead to a known optimum. It then checks the point
// with the Hessian itself, and goes on with that if the point is no optimum.
func (e *estimation) climb(ctx context.Context, x []float64, known []*optimize.Result) (*optimize.Result, error) {
	const (
		tolerance   = 1e-9 // about 5e-5 standard errors from the optimum
		newtonSteps = 20
	)
	solver := new(optimize.Solver)
	defer func() { e.steps += solver.Iterations }()
	if e.barrier != nil {
		return e.climbInside(ctx, solver, x)
	}
	q := &quasiNewton{estimation: e}
	problem := e.problem
	problem.Objective = func(x []float64, derivatives bool, out *jet.Expansion) { q.expand(ctx, x, derivatives, out) }
	problem.Tolerance = tolerance
	problem.Known = known
	r, err := solver.Maximize(ctx, &problem, x)
	err = cmp.Or(q.err, err)
	if err != nil || slices.Contains(known, r) || !num.IsFinite(r.Value) {
		return r, err
	}
	q.exact = true
	lastStep := solver.Iterations + newtonSteps
	problem.Tolerance = 10 * tolerance
	problem.GiveUp = func([]float64) bool { return solver.Iterations > lastStep }
	r, err = solver.Maximize(ctx, &problem, r.X)
	return r, cmp.Or(q.err, err)
}
