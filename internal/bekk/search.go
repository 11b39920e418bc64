package bekk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/ellipse"
	"github.com/riskd/riskd/internal/optimize"
)

// barrierWeights fall so that each climb starts near its optimum. The last one is about the
// log-likelihood that is given up for each eigenvalue that rests on the edge.
var barrierWeights = []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5}

// scalarStarts are values of a and b.
var scalarStarts = [][2]float64{{0.05, 0.92}, {0.02, 0.97}, {0.005, 0.98}, {0.12, 0.7}, {0.1, 0.1}}

// rivalry is the gap in log-likelihood to the best optimum within which a start is worth a climb.
const rivalry = 25

const startNu = 8

// search fits a spec by way of all those that it contains, so it never ends below them.
type search struct {
	rows, target []float64
	solver       optimize.Solver
	optima       map[Spec]*optimize.Result
}

func (s *search) likelihood(spec Spec) *likelihood {
	return &likelihood{Spec: spec, rows: s.rows, target: s.target}
}

// best returns the highest optimum that the quasi-Newton climbs reach.
func (s *search) best(ctx context.Context, spec Spec) (*optimize.Result, error) {
	if known := s.optima[spec]; known != nil {
		return known, nil
	}
	f := s.likelihood(spec)
	starts, sure, err := s.starts(ctx, f)
	if err != nil {
		return nil, err
	}
	best, p := &optimize.Result{X: starts[0], Value: math.Inf(-1)}, f.problem()
	for i, start := range starts {
		if i >= sure && !(f.evaluate(start, nil) > best.Value-rivalry) {
			continue
		}
		result, err := s.climb(ctx, f, p, optimize.Sloped(f.evaluate).Secant(ctx), start, barrierWeights)
		if err != nil {
			return nil, err
		}
		if result.Value > best.Value {
			best = result
		}
		if f.barrier() == nil {
			p.Known = append(p.Known, result)
		}
	}
	s.optima[spec] = best
	return best, nil
}

// starts returns where to climb from. The first sure ones are tried whatever their likelihood.
func (s *search) starts(ctx context.Context, f *likelihood) (starts [][]float64, sure int, err error) {
	var contained []Spec
	if f.Form > Scalar {
		contained = append(contained, Spec{f.N, f.Form - 1, f.Targeting, f.Student})
	}
	if !f.Targeting {
		contained = append(contained, Spec{f.N, f.Form, true, f.Student})
	}
	for _, inner := range contained {
		optimum, err := s.best(ctx, inner)
		if err != nil {
			return nil, 0, err
		}
		starts = append(starts, f.embed(inner, optimum.X))
	}
	// The other forms need a start of their own too: where a simpler fit has A = 0, their gradient
	// in A vanishes.
	simplest := Spec{f.N, Scalar, true, f.Student}
	type scored struct {
		x     []float64
		value float64
	}
	var usual []scored
	for _, ab := range scalarStarts {
		x := f.embed(simplest, []float64{ab[0], ab[1], 1.0 / startNu}[:simplest.Size()])
		usual = append(usual, scored{x, f.evaluate(x, nil)})
	}
	slices.SortStableFunc(usual, func(a, b scored) int { return cmp.Compare(b.value, a.value) })
	for _, start := range usual {
		starts = append(starts, start.x)
	}
	return starts, max(len(contained), 1), nil
}

// embed returns the coordinates of a point of a spec that f's contains, strictly inside any barrier.
func (f *likelihood) embed(inner Spec, from []float64) []float64 {
	n, x := f.N, make([]float64, f.Size())
	a, b, c, nu := f.split(x)
	innerA, innerB, innerC, innerNu := inner.split(from)
	copy(nu, innerNu)
	copy(c, innerC)
	copy(a, innerA)
	copy(b, innerB)
	if inner.Form != f.Form {
		A, B := inner.matrix(innerA), inner.matrix(innerB)
		for p := range a {
			_, i, j := f.position(p)
			a[p], b[p] = A[i*n+j], B[i*n+j]
		}
	}
	if inner.Targeting && !f.Targeting {
		intercept, l := inner.Recursion(from, f.target).Intercept, make([]float64, n*n)
		for k, s := range f.target {
			intercept[k] -= interceptFloor * s
		}
		ellipse.Factor(l, intercept, n) // targeting keeps Ω well above the floor
		pack(c, l, n)
	}
	if f.barrier() != nil {
		for p := range a {
			a[p] *= 1 - 1e-9
			b[p] *= 1 - 1e-9
		}
	}
	return x
}

// climb maximizes the objective, under each weight of the barrier in turn if there is one.
// The result's value is the log-likelihood alone.
func (s *search) climb(
	ctx context.Context, f *likelihood, p *optimize.Problem, objective optimize.Function, start, weights []float64,
) (result *optimize.Result, err error) {
	barrier := f.barrier()
	if barrier == nil {
		p.Objective = objective
		return s.solver.Maximize(ctx, p, start)
	}
	for _, weight := range weights {
		p.Objective = withBarrier(objective, barrier, weight, len(start))
		if result, err = s.solver.Maximize(ctx, p, start); err != nil || math.IsInf(result.Value, -1) {
			return result, err
		}
		start = result.X
	}
	result.Value = f.evaluate(result.X, nil)
	return result, nil
}

// finish takes Newton steps from the best optimum, which check the conditions of a maximum.
func (s *search) finish(ctx context.Context, spec Spec) (*optimize.Result, error) {
	best, err := s.best(ctx, spec)
	if err != nil {
		return nil, err
	}
	f := s.likelihood(spec)
	p := f.problem()
	p.Hopeless = func([]float64) bool { return true } // steps are dear, and a few are enough near a maximum
	objective := optimize.Sloped(f.evaluate).Differenced(ctx)
	return s.climb(ctx, f, p, objective, best.X, barrierWeights[len(barrierWeights)-1:])
}
