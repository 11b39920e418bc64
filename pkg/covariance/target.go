package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

func (e *entrywise) targets(ctx context.Context, s *sample) ([]float64, error) {
	if s.base != nil {
		return e.movedTargets(ctx, s)
	}
	target, err := e.longRun(ctx, s)
	if err != nil {
		return nil, err
	}
	if _, rank := linalg.Factor(target.Correlation().square(), e.n, collinearShare/100); rank < e.n {
		return nil, fault.Errorf(fault.Collinear, faults.SeriesField(rank),
			"the residuals of %s are a combination of those of the assets before it, "+
				"so their matrix is singular: drop it, or use more days", e.assets[rank])
	}
	if e.Asym == 0 {
		return target, nil
	}
	down, err := s.downside().moment(ctx)
	return append(target, down...), err
}

func (s *sample) downside() *sample { return s.with(func(x float64) float64 { return min(x, 0) }) }

// longRun returns S.
func (e *entrywise) longRun(ctx context.Context, s *sample) (Matrix, error) {
	factors := make([]float64, e.n)
	shrunk := s
	if e.Target == Shrinkage && s.days <= s.n {
		shrunk = s.centred()
	}
	target, err := shrunk.moment(ctx)
	if err != nil {
		return nil, err
	}
	switch {
	case e.Target != Shrinkage:
	case e.correlation:
		target, err = shrink(ctx, s, target)
	default: // shrink the correlations, so that units do not matter
		target.normalize(factors)
		kernel.Invert(factors, factors)
		if target, err = shrink(ctx, s, target); err == nil {
			target.normalize(make([]float64, e.n))
			target.scale(factors)
		}
	}
	if err == nil && e.correlation {
		target.normalize(factors)
	}
	return target, err
}

// centred returns the sample less each asset's mean.
func (s *sample) centred() *sample {
	centred := *s
	means := make([]float64, s.n)
	centred.x = slices.Clone(s.x)
	for t := range s.days {
		kernel.Mix(means, 1, means, 1/float64(s.days), s.row(t))
	}
	for _, row := range lists.Cut(centred.x, s.n) {
		kernel.Mix(row, 1, row, -1, means)
	}
	return &centred
}

// movedTargets moves the base's targets as far as the sample moments move. That is exact for the
// Sample target; for Shrinkage it takes the amount of shrinkage as given.
func (e *entrywise) movedTargets(ctx context.Context, s *sample) ([]float64, error) {
	targets := slices.Clone(s.base.targets)
	for k, target := range lists.Cut(targets, triangle(e.n)) {
		for side, from := range []*sample{s, s.base} {
			if k > 0 {
				from = from.downside()
			}
			moment, err := e.neededMoment(ctx, from)
			if err != nil {
				return nil, err
			}
			if k == 0 && e.correlation {
				moment.normalize(make([]float64, e.n))
			}
			kernel.Mix(target, 1, target, float64(1-2*side), moment)
		}
	}
	return targets, nil
}

// neededMoment is s.moment, but for many assets only in the entries that the pairs use.
func (e *entrywise) neededMoment(ctx context.Context, s *sample) (Matrix, error) {
	if e.Estimator != Composite || e.Pairs == AllPairs || e.n <= fewAssets {
		return s.moment(ctx)
	}
	pairs := e.pairs(s.order)
	squares := make([]float64, s.n)
	products := make([]float64, len(pairs))
	for t := range s.days {
		x := s.row(t)
		weight := 1 / float64(s.days)
		if s.weights != nil {
			weight *= s.weights[t]
		}
		kernel.Combine(squares, weight, x, x, 1, squares)
		for k, pair := range pairs {
			products[k] += weight * x[pair[0]] * x[pair[1]]
		}
	}
	moment := make(Matrix, triangle(s.n))
	for i, square := range squares {
		moment[at(i, i)] = square
	}
	for k, pair := range pairs {
		moment[at(pair[0], pair[1])] = products[k]
	}
	return moment, ctx.Err()
}

// downsideReach returns the largest eigenvalue of S⁻¹·N. The intercept (1 − a − b)·S − g·N is
// positive definite while a + b + g times that is below 1.
func downsideReach(ctx context.Context, s *sample) (float64, error) {
	l, _ := linalg.Factor(Matrix(s.targets[:triangle(s.n)]).square(), s.n, 0)
	negative := linalg.Dense(s.downside().x, s.days, s.n)
	if err := l.SolveRows(ctx, s.run, negative); err != nil {
		return 0, err
	}
	whitened, err := linalg.Gram(ctx, s.run, 1/float64(s.days), negative)
	if err != nil {
		return 0, err
	}
	values, err := linalg.Eigenvalues(ctx, whitened, s.n)
	if err != nil {
		return math.NaN(), err
	}
	return slices.Max(values), nil
}
