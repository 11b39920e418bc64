package spherical

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/optimize"
)

// scalarStarts are values of a and b, one or two in each region where optima are found.
var scalarStarts = [][2]float64{{0.005, 0.99}, {0.05, 0.9}, {0.25, 0.5}, {0.5, 0}, {0.3, -0.7}, {0.1, -0.97}}

// Search returns the parameters of the highest optimum that it finds, or nil if no start has a
// likelihood, and the steps that it took. They are quasi-Newton steps, which do not check that the
// point is a maximum.
func (f Likelihood) Search(ctx context.Context) (params []float64, steps int, err error) {
	scalar := f
	scalar.Full = false
	s := newSearch(scalar, new(optimize.Solver))
	for _, ab := range scalarStarts {
		start := []float64{ab[0], ab[1], 1.0 / ellipse.StartNu}[:scalar.parameterCount()]
		for start[0] > 1e-9 && math.IsNaN(s.objective(start, nil)) { // a = 0 is always feasible
			start[0] /= 4
		}
		if err := s.climb(ctx, start); err != nil {
			return nil, 0, err
		}
	}
	if f.Full { // starts from each of the scalar form's optima
		scalarOptima := s.problem.Known
		s = newSearch(f, s.solver)
		for _, optimum := range scalarOptima {
			a, b := scalar.spread(optimum.X)
			if err := s.climb(ctx, slices.Concat(a, b, optimum.X[2:])); err != nil {
				return nil, 0, err
			}
		}
		if err := s.improve(ctx); err != nil {
			return nil, 0, err
		}
	}
	best := s.best()
	if best == nil {
		return nil, 0, nil
	}
	return ellipse.Parameters(best.X, f.Student), s.solver.Iterations, nil
}

// search collects the distinct optima of one likelihood, in problem.Known.
type search struct {
	Likelihood
	objective optimize.GradientFunction
	problem   *optimize.Problem
	solver    *optimize.Solver
}

func newSearch(f Likelihood, solver *optimize.Solver) *search {
	p := ellipse.NewProblem(f.parameterCount(), f.Student, len(f.rows))
	k := f.Coefficients()
	for b := k; b < 2*k; b++ {
		p.Lower[b], p.Upper[b] = -MaxMemory, MaxMemory
	}
	return &search{Likelihood: f, objective: ellipse.Objective(f.Evaluate, f.Student), problem: p, solver: solver}
}

// climb goes from start by quasi-Newton steps, and keeps where it ends if that is a new optimum.
func (s *search) climb(ctx context.Context, start []float64) error {
	p := s.problem
	p.Objective = s.objective.Secant(ctx)
	result, err := s.solver.Maximize(ctx, p, start)
	if err != nil {
		return err
	}
	same := func(known *optimize.Result) bool { return math.Abs(known.Value-result.Value) < 1e-5 }
	if !math.IsInf(result.Value, -1) && !slices.ContainsFunc(p.Known, same) {
		p.Known = append(p.Known, result)
	}
	return nil
}

// best returns the highest optimum so far, or nil if there is none.
func (s *search) best() (best *optimize.Result) {
	for _, r := range s.problem.Known {
		if best == nil || r.Value > best.Value {
			best = r
		}
	}
	return best
}
