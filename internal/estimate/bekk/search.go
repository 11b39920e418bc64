package bekk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/num/optimize"
)

// ScalarStarts are the values of a and b that searches start from.
var ScalarStarts = [][]float64{{0.05, 0.92}, {0.02, 0.97}, {0.005, 0.98}, {0.12, 0.7}, {0.1, 0.1}}

// promising is how far below the best optimum, in log-likelihood, a start may lie and still be climbed from.
const promising = 25

// Search returns the parameters of the highest optimum that it finds, or nil if the residuals are
// collinear, and the steps that it took. They are quasi-Newton steps, which do not check that the
// point is a maximum.
//
// It works on columns that are scaled to a unit second moment and sorted by their values, so which
// optimum it finds depends on neither the units nor the order of the assets.
func Search(ctx context.Context, spec Spec, rows []float64) (params []float64, steps int, err error) {
	frame, scaled := newFrame(rows, spec.N)
	s := &search{rows: scaled, target: ellipse.SecondMoment(scaled, spec.N), optima: map[Spec]*optimize.Result{}}
	if !PositiveDefinite(s.target, spec.N) {
		return nil, 0, nil
	}
	optimum, err := s.best(ctx, spec)
	if err != nil {
		return nil, 0, err
	}
	return frame.restore(s.likelihood(spec), optimum.X), s.solver.Iterations, nil
}

// search fits a spec by way of all those that it contains, so it never ends below them.
type search struct {
	rows, target []float64
	solver       optimize.Solver
	// optima hold the best of each spec that has been fitted.
	optima map[Spec]*optimize.Result
}

func (s *search) likelihood(spec Spec) *Likelihood {
	f := NewLikelihood(spec, s.rows, s.target)
	f.floor = InterceptFloor
	return f
}

// objective returns the log-likelihood as a function of the search's variables x.
func (f *Likelihood) objective() optimize.GradientFunction {
	return ellipse.Objective(f.Evaluate, f.Student)
}

// best returns the highest optimum that the quasi-Newton climbs reach.
func (s *search) best(ctx context.Context, spec Spec) (*optimize.Result, error) {
	if known, ok := s.optima[spec]; ok {
		return known, nil
	}
	f := s.likelihood(spec)
	var starts [][]float64
	for _, inner := range spec.contained() {
		optimum, err := s.best(ctx, inner)
		if err != nil {
			return nil, err
		}
		starts = append(starts, f.embed(inner, optimum.X))
	}
	always := max(len(starts), 1) // the starts that are tried whatever their likelihood
	starts = append(starts, f.usualStarts()...)

	p := f.problem()
	best := &optimize.Result{X: starts[0], Value: math.Inf(-1)}
	climb := func(start []float64) error {
		result, err := s.maximize(ctx, f, p, start)
		if err != nil {
			return err
		}
		if result.Value > best.Value {
			best = result
		}
		p.Known = append(p.Known, result)
		return nil
	}
	for i, start := range starts {
		if i >= always && !(f.objective()(start, nil) > best.Value-promising) {
			continue
		}
		if err := climb(start); err != nil {
			return nil, err
		}
	}
	start := f.leaveSaddle(ctx, best.X)
	if start != nil && p.MakeFeasible(start) {
		p.Known = nil
		if err := climb(start); err != nil {
			return nil, err
		}
	}
	s.optima[spec] = best
	return best, nil
}

// contained returns the specs that are one step simpler.
func (s Spec) contained() (specs []Spec) {
	if s.Form > Scalar {
		narrower := s
		narrower.Form--
		specs = append(specs, narrower)
	}
	if !s.Targeting {
		s.Targeting = true
		specs = append(specs, s)
	}
	return specs
}

// usualStarts returns the variables at ScalarStarts, the highest likelihood first.
func (f *Likelihood) usualStarts() (starts [][]float64) {
	type scored struct {
		x     []float64
		value float64
	}
	var all []scored
	simplest := f.simplest()
	for _, ab := range ScalarStarts {
		x := f.embed(simplest, []float64{ab[0], ab[1], 1.0 / ellipse.StartNu}[:simplest.Size()])
		all = append(all, scored{x, f.objective()(x, nil)})
	}
	slices.SortStableFunc(all, func(a, b scored) int { return cmp.Compare(b.value, a.value) })
	for _, start := range all {
		starts = append(starts, start.x)
	}
	return starts
}

// problem returns the bounds, and the constraints that are smooth functions. For the others see Barrier.
func (f *Likelihood) problem() *optimize.Problem {
	size, k := f.Size(), f.Coefficients()
	p := ellipse.NewProblem(size, f.Student, len(f.rows))
	switch {
	case f.Form == Scalar:
		p.Lower[0], p.Lower[1] = 0, 0
		stationary := func(x []float64, derivatives bool, out *jet.Expansion) {
			if derivatives {
				out.Clear()
				out.Gradient[0], out.Gradient[1] = -1, -1
			}
			out.Value = MaxPersistence - x[0] - x[1]
		}
		p.Constraints = []optimize.Constraint{{Evaluate: stationary, Linear: true}}
	case f.Form == Diagonal && !f.Targeting:
		for a := range k {
			b := k + a
			stationary := func(x []float64, derivatives bool, out *jet.Expansion) {
				if derivatives {
					out.Clear()
					out.Gradient[a], out.Gradient[b] = -2*x[a], -2*x[b]
					out.Hessian[a*size+a], out.Hessian[b*size+b] = -2, -2
				}
				out.Value = MaxPersistence - x[a]*x[a] - x[b]*x[b]
			}
			p.Constraints = append(p.Constraints, optimize.Constraint{Evaluate: stationary})
		}
	}
	return p
}

// maximize takes quasi-Newton steps from start.
func (s *search) maximize(
	ctx context.Context, f *Likelihood, p *optimize.Problem, start []float64,
) (*optimize.Result, error) {
	barrier := f.Barrier()
	if barrier == nil {
		p.Objective = f.objective().Secant(ctx)
		return s.solver.Maximize(ctx, p, start)
	}
	p.Objective = f.objective().RankOne(ctx)
	return s.solver.MaximizeInside(ctx, p, barrier, optimize.BarrierWeights, start)
}

// leaveSaddle returns a point beside x from which a climb can go on, or nil. Where all of A or of B is
// zero, so is the gradient in it, and only the curvature shows which way is up.
func (f *Likelihood) leaveSaddle(ctx context.Context, x []float64) []float64 {
	const small = 0.02
	if f.Form == Scalar {
		return nil
	}
	k := f.Coefficients()
	for _, first := range []int{0, k} { // of A, and of B
		if floats.Norm(x[first:][:k], math.Inf(1)) > small {
			continue
		}
		at := jet.NewExpansion(len(x))
		f.objective().Differenced(ctx)(x, true, &at)
		if math.IsNaN(at.Value + floats.Sum(at.Hessian)) {
			continue
		}
		var eigen mat.EigenSym
		factored := eigen.Factorize(mat.NewSymDense(len(x), at.Hessian).SliceSym(first, first+k), true)
		if !factored || eigen.Values(nil)[k-1] <= 0 {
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

// embed returns the variables of a point of a spec that f's contains, strictly inside any barrier.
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
		floats.AddScaled(intercept, -f.floor, f.target) // targeting keeps Ω well above the floor
		setRoot(c, intercept, n)
	}
	if f.Barrier() != nil {
		floats.Scale(1-1e-9, x[:2*len(a)])
	}
	return x
}

// setRoot sets the parameters of C, where CC′ is the intercept.
func setRoot(c, intercept []float64, n int) {
	l := make([]float64, n*n)
	linalg.Cholesky(l, intercept, n)
	packed.PackInto(c, l, n)
}
