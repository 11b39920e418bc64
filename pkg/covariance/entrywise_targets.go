package covariance

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/estimate/shrinkage"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// targets returns S and, with Asym, N. It refuses a singular S.
func (e *entrywiseEquation) targets(ctx context.Context, s *residuals.Sample) ([]float64, error) {
	if s.Base != nil {
		return e.movedTargets(ctx, s)
	}
	target, err := e.longRun(ctx, s)
	if err != nil {
		return nil, err
	}
	if !e.ModelsVariances {
		target.normalize()
	}
	_, rank := linalg.Factor(target.Correlation().square(), e.n, singularShare)
	if rank < e.n {
		return nil, fault.ErrorAt(fault.Collinear, faults.SeriesPath(rank),
			"the residuals of %s are a combination of those of the assets before it, "+
				"so their matrix is singular: drop it, or use more days", e.assets[rank])
	}
	if e.Asym == 0 {
		return target, nil
	}
	downside, err := s.Downside().Moment(ctx)
	return append(target, downside...), err
}

// longRun returns S, before any scaling to a unit diagonal.
func (e *entrywiseEquation) longRun(ctx context.Context, s *residuals.Sample) (Matrix, error) {
	if e.Target == Shrinkage && s.Days <= s.N {
		s = s.Centred()
	}
	moment, err := s.Moment(ctx)
	if err != nil || e.Target != Shrinkage {
		return moment, err
	}
	target := Matrix(moment)
	var deviations []float64
	if e.ModelsVariances { // shrink the correlations, so that units do not matter
		deviations = target.normalize()
		kernel.Invert(deviations, deviations)
	}
	shrunk, err := shrinkage.Shrink(ctx, s.Run, target.square(), s.N, s.Days)
	if err != nil {
		return nil, err
	}
	packed.PackInto(target, shrunk, s.N)
	if e.ModelsVariances {
		target.normalize()
		target.scale(deviations)
	}
	return target, nil
}

// movedTargets moves the base's targets as far as the sample moments move. That is exact for the
// Sample target; for Shrinkage it takes the amount of shrinkage as given.
func (e *entrywiseEquation) movedTargets(ctx context.Context, s *residuals.Sample) ([]float64, error) {
	targets := slices.Clone(s.Base.Targets)
	add := func(sign float64, from *residuals.Sample) error {
		for k, target := range lists.Cut(targets, packed.Len(e.n)) {
			downside := k > 0
			if downside {
				from = from.Downside()
			}
			moment, err := e.neededMoment(ctx, from)
			if err != nil {
				return err
			}
			if !downside && !e.ModelsVariances {
				moment.normalize()
			}
			kernel.Mix(target, 1, target, sign, moment)
		}
		return nil
	}
	if err := add(1, s); err != nil {
		return nil, err
	}
	if err := add(-1, s.Base); err != nil {
		return nil, err
	}
	return targets, nil
}

// neededMoment is s.Moment, but for many assets only in the entries that the pairs use.
func (e *entrywiseEquation) neededMoment(ctx context.Context, s *residuals.Sample) (Matrix, error) {
	if e.Estimator != Composite || e.Pairs == AllPairs || e.n <= fewAssets {
		return s.Moment(ctx)
	}
	pairs := e.pairs(s.Order)
	squares := make([]float64, s.N)
	products := make([]float64, len(pairs))
	for t := range s.Days {
		x := s.Row(t)
		weight := 1 / float64(s.Days)
		if s.Weights != nil {
			weight *= s.Weights[t]
		}
		kernel.Combine(squares, weight, x, x, 1, squares)
		for k, pair := range pairs {
			products[k] += weight * x[pair[0]] * x[pair[1]]
		}
	}
	moment := make(Matrix, packed.Len(s.N))
	for i, square := range squares {
		moment[packed.Index(i, i)] = square
	}
	for k, pair := range pairs {
		moment[packed.Index(pair[0], pair[1])] = products[k]
	}
	return moment, ctx.Err()
}
