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

const startNu = 8

type search struct{ solver optimize.Solver }

// Search returns the parameters of the highest optimum that it finds, or nil if no start has a
// likelihood, and the steps that it took. They are quasi-Newton steps, which do not check that the
// point is a maximum.
func (f Likelihood) Search(ctx context.Context) (params []float64, steps int, err error) {
	var s search
	optima, err := s.optima(ctx, f)
	if err != nil || len(optima) == 0 {
		return nil, 0, err
	}
	return f.parameters(highest(optima).X), s.solver.Iterations, nil
}

func (f Likelihood) parameters(x []float64) []float64 {
	params := slices.Clone(x)
	if f.Student {
		params[len(x)-1] = 1 / x[len(x)-1]
	}
	return params
}

func (f Likelihood) problem() *optimize.Problem {
	size := f.Parameters()
	k := f.Coefficients()
	p := &optimize.Problem{
		Lower: slices.Repeat([]float64{-MaxMemory}, size), Upper: slices.Repeat([]float64{MaxMemory}, size),
		Tolerance: 1e-7, Noise: 1e-14 * float64(len(f.rows)),
	}
	for i := range k {
		p.Lower[i], p.Upper[i] = math.Inf(-1), math.Inf(1)
	}
	if f.Student {
		p.Lower[size-1], p.Upper[size-1] = 1.0/ellipse.MaxNu, 1/ellipse.MinNu
	}
	return p
}

// climb goes from start by quasi-Newton steps, and adds where it ends to the problem's known optima.
func (s *search) climb(ctx context.Context, f Likelihood, p *optimize.Problem, start []float64) error {
	p.Objective = optimize.Sloped(f.evaluate).Secant(ctx)
	result, err := s.solver.Maximize(ctx, p, start)
	if err == nil && !math.IsInf(result.Value, -1) && !slices.ContainsFunc(p.Known, func(r *optimize.Result) bool {
		return math.Abs(r.Value-result.Value) < 1e-5
	}) {
		p.Known = append(p.Known, result)
	}
	return err
}

func highest(optima []*optimize.Result) *optimize.Result {
	best := optima[0]
	for _, r := range optima {
		if r.Value > best.Value {
			best = r
		}
	}
	return best
}

// optima returns the distinct optima found. The full form starts from each of the scalar form's.
func (s *search) optima(ctx context.Context, f Likelihood) ([]*optimize.Result, error) {
	scalar := f
	scalar.Full = false
	p := scalar.problem()
	for _, ab := range scalarStarts {
		start := []float64{ab[0], ab[1], 1.0 / startNu}[:scalar.Parameters()]
		for start[0] > 1e-9 && math.IsNaN(scalar.evaluate(start, nil)) { // a = 0 is always feasible
			start[0] /= 4
		}
		if err := s.climb(ctx, scalar, p, start); err != nil {
			return nil, err
		}
	}
	if !f.Full || len(p.Known) == 0 {
		return p.Known, nil
	}
	full := f.problem()
	for _, optimum := range p.Known {
		a, b := scalar.Spread(optimum.X)
		if err := s.climb(ctx, f, full, slices.Concat(a, b, optimum.X[2:])); err != nil {
			return nil, err
		}
	}
	if len(full.Known) == 0 {
		return nil, nil
	}
	err := s.hop(ctx, f, full)
	return full.Known, err
}
