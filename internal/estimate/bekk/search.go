package bekk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
)

// ScalarStarts are values of a and b.
var ScalarStarts = [][2]float64{{0.05, 0.92}, {0.02, 0.97}, {0.005, 0.98}, {0.12, 0.7}, {0.1, 0.1}}

// rivalry is the gap in log-likelihood to the best optimum within which a start is worth a climb.
const rivalry = 25

const startNu = 8

// search fits a spec by way of all those that it contains, so it never ends below them.
type search struct {
	rows, target []float64
	solver       optimize.Solver
	optima       map[Spec]*optimize.Result
}

func (s *search) likelihood(spec Spec) *Likelihood {
	f := NewLikelihood(spec, s.rows, s.target)
	f.floor = InterceptFloor
	return f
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
	best := &optimize.Result{X: starts[0], Value: math.Inf(-1)}
	p := f.problem()
	for i, start := range starts {
		if i >= sure && !(f.evaluate(start, nil) > best.Value-rivalry) {
			continue
		}
		result, err := s.climb(ctx, f, p, start)
		if err != nil {
			return nil, err
		}
		if result.Value > best.Value {
			best = result
		}
		p.Known = append(p.Known, result)
	}
	if start := f.leaveSaddle(ctx, best.X); start != nil && p.MakeFeasible(start) {
		p.Known = nil
		result, err := s.climb(ctx, f, p, start)
		if err != nil {
			return nil, err
		}
		if result.Value > best.Value {
			best = result
		}
	}
	s.optima[spec] = best
	return best, nil
}

// starts returns where to climb from. The first sure ones are tried whatever their likelihood.
func (s *search) starts(ctx context.Context, f *Likelihood) (starts [][]float64, sure int, err error) {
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
	sure = max(len(starts), 1)
	simplest := Spec{f.N, Scalar, true, f.Student}
	type scored struct {
		x     []float64
		value float64
	}
	var usual []scored
	for _, ab := range ScalarStarts {
		x := f.embed(simplest, []float64{ab[0], ab[1], 1.0 / startNu}[:simplest.Size()])
		usual = append(usual, scored{x, f.evaluate(x, nil)})
	}
	slices.SortStableFunc(usual, func(a, b scored) int { return cmp.Compare(b.value, a.value) })
	for _, start := range usual {
		starts = append(starts, start.x)
	}
	return starts, sure, nil
}

// leaveSaddle returns a point beside x from which a climb can go on, or nil. Where all of A or of B is
// zero, so is the gradient in it, and only the curvature shows which way is up.
func (f *Likelihood) leaveSaddle(ctx context.Context, x []float64) []float64 {
	const small = 0.02
	k := f.Coefficients()
	for first := 0; first < 2*k && f.Form != Scalar; first += k {
		if floats.Norm(x[first:][:k], math.Inf(1)) > small {
			continue
		}
		at := jet.NewExpansion(len(x))
		optimize.Sloped(f.evaluate).Differenced(ctx)(x, true, &at)
		var eigen mat.EigenSym
		if math.IsNaN(at.Value+floats.Sum(at.Hessian)) ||
			!eigen.Factorize(mat.NewSymDense(len(x), at.Hessian).SliceSym(first, first+k), true) ||
			eigen.Values(nil)[k-1] <= 0 {
			continue
		}
		var directions mat.Dense
		eigen.VectorsTo(&directions)
		x = slices.Clone(x)
		floats.Scale(math.Sqrt(1-small*small), x[:2*k]) // makes room below the cap
		floats.AddScaled(x[first:][:k], small, mat.Col(nil, k-1, &directions))
		return x
	}
	return nil
}

// embed returns the coordinates of a point of a spec that f's contains, strictly inside any barrier.
func (f *Likelihood) embed(inner Spec, from []float64) []float64 {
	n := f.N
	x := make([]float64, f.Size())
	a, b, c, nu := f.split(x)
	innerA, innerB, innerC, innerNu := inner.split(from)
	copy(nu, innerNu)
	copy(c, innerC)
	copy(a, innerA)
	copy(b, innerB)
	if inner.Form != f.Form {
		A := inner.matrix(innerA)
		B := inner.matrix(innerB)
		for p := range a {
			_, i, j := f.Position(p)
			a[p], b[p] = A[i*n+j], B[i*n+j]
		}
	}
	if inner.Targeting && !f.Targeting {
		intercept := inner.Recursion(from, f.target).Intercept
		l := make([]float64, n*n)
		for k, s := range f.target {
			intercept[k] -= f.floor * s
		}
		ellipse.Factor(l, intercept, n) // targeting keeps Ω well above the floor
		pack(c, l, n)
	}
	if f.Barrier() != nil {
		for p := range a {
			a[p] *= 1 - 1e-9
			b[p] *= 1 - 1e-9
		}
	}
	return x
}

func (s *search) climb(
	ctx context.Context, f *Likelihood, p *optimize.Problem, start []float64,
) (*optimize.Result, error) {
	if barrier := f.Barrier(); barrier != nil {
		p.Objective = optimize.Sloped(f.evaluate).RankOne(ctx)
		return s.solver.MaximizeInside(ctx, p, barrier, optimize.BarrierWeights, start)
	}
	p.Objective = optimize.Sloped(f.evaluate).Secant(ctx)
	return s.solver.Maximize(ctx, p, start)
}
