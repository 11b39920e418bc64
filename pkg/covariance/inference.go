package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/volatility"
)

// infer sets the covariance A⁻¹·B·A⁻¹ of the joint parameters and their standard errors, given that
// the optimum stays on the bounds and constraints that it lies on. A is minus the Hessian, and B
// the variance of the gradient, first step included. It returns the names of the parameters that
// have no error because the likelihood is flat in them.
func (e *estimator) infer(
	ctx context.Context, m *Model, best *optimize.Result, first *jackknife,
) (unidentified []string, err error) {
	k, free := len(m.Params), len(best.Basis)
	if k > 0 {
		m.ParamCovariance = table(k, k)
	}
	if free == 0 {
		return nil, nil
	}
	scores, err := e.scores(ctx, best)
	if err != nil {
		return nil, err
	}
	effects, err := e.effects(ctx, best, first)
	if err != nil {
		return nil, err
	}
	inverse, flat := invert(sandwich(best.Basis, best.Curvature), free)
	slopes := e.slopes(best)
	all := sandwich(slopes, sandwich(lists.Cut(inverse, free), gradientVariance(scores, effects, first)))
	m.ParamCovariance = lists.Cut(all, k)
	for i, slope := range slopes {
		p := &m.Params[i]
		variance := m.ParamCovariance[i][i]
		length := kernel.Dot(slope, slope)
		switch {
		case length > 0 && variance > 0 && num.IsFinite(variance) && sandwich(slopes[i:i+1], flat)[0] <= 1e-6*length:
			p.StdError = math.Sqrt(variance)
			continue
		case length > 0:
			unidentified = append(unidentified, p.Name)
		case p.Status == volatility.Estimated: // pinned by a constraint
			p.Status = volatility.AtBound
		}
		for j := range k {
			m.ParamCovariance[i][j], m.ParamCovariance[j][i] = 0, 0
		}
	}
	return unidentified, nil
}

// scores returns each day's slope along each free direction.
func (e *estimator) scores(ctx context.Context, best *optimize.Result) ([][]float64, error) {
	terms := table(len(best.Basis)+1, e.sample.days)
	err := parallel.Each(ctx, e.sample.run, len(terms), func(ctx context.Context, d int) error {
		x := best.X
		if d > 0 {
			x = moved(x, differenceStep/10, best.Basis[d-1])
		}
		value, err := e.evaluate(ctx, e.objective, x, nil, terms[d])
		if !num.IsFinite(value) {
			terms[d][0] = math.NaN()
		}
		return err
	})
	for _, score := range terms[1:] {
		kernel.Mix(score, 10/differenceStep, score, -10/differenceStep, terms[0])
	}
	return terms[1:], err
}

// effects returns, for each block of days, how far it moves the slope along each free direction by
// way of the first step.
func (e *estimator) effects(ctx context.Context, best *optimize.Result, first *jackknife) ([][]float64, error) {
	if err := first.prepare(ctx); err != nil {
		return nil, err
	}
	gradients := table(first.blocks+1, len(e.axes))
	run := e.sample.run
	if len(e.sample.x) > 1<<19 {
		run = nil // each block holds a copy of the sample, and can keep the workers busy by itself
	}
	err := parallel.Each(ctx, run, len(gradients), func(ctx context.Context, block int) (err error) {
		of := e.objective
		if block < first.blocks {
			s, err := first.reweighted(ctx, block)
			if err != nil {
				return err
			}
			of = e.equation.objective(s)
		}
		value, err := e.evaluate(ctx, of, best.X, gradients[block], nil)
		if !num.IsFinite(value) {
			gradients[block][0] = math.NaN()
		}
		return err
	})
	effects := table(first.blocks, len(best.Basis))
	for block, effect := range effects {
		change := moved(gradients[block], -1, gradients[first.blocks])
		for d, direction := range best.Basis {
			effect[d] = kernel.Dot(change, direction) / extraWeight
		}
	}
	return effects, err
}

// gradientVariance returns B = Σₜ s·s′ + Σₖ (u·u′ − S·S′), where s is a day's score, S a block's,
// and u = S + its effect. Should that not be positive definite, it returns Σₖ u·u′.
func gradientVariance(scores, effects [][]float64, first *jackknife) []float64 {
	free := len(scores)
	whole := make([]float64, free*free)
	byBlocks := make([]float64, free*free)
	own := make([]float64, free)
	for i, a := range scores {
		for j, b := range scores {
			whole[i*free+j] = kernel.Dot(a, b)
		}
	}
	freedom := float64(first.blocks) / float64(first.blocks-1) // the blocks' terms sum to zero
	for block, effect := range effects {
		from, to := first.days(block)
		for d, score := range scores {
			own[d] = kernel.Describe(score[from:to], 0).Sum
		}
		linalg.AddOuter(byBlocks, freedom, moved(own, 1, effect))
		linalg.AddOuter(whole, -freedom, own)
	}
	kernel.Mix(whole, 1, whole, 1, byBlocks)
	if _, rank := linalg.Factor(slices.Clone(whole), free, 0); rank < free {
		return byBlocks
	}
	return whole
}

// slopes returns each parameter's derivatives along the free directions.
func (e *estimator) slopes(best *optimize.Result) [][]float64 {
	slopes := table(len(e.parameters), len(best.Basis))
	for d, direction := range best.Basis {
		above := e.complete(moved(best.X, differenceStep, direction))
		below := e.complete(moved(best.X, -differenceStep, direction))
		for i := range slopes {
			if change := above[i] - below[i]; !(math.Abs(change) <= 1e-14*math.Abs(above[i])) {
				slopes[i][d] = change / (2 * differenceStep)
			}
		}
	}
	return slopes
}

// sandwich returns R·S·R′ for a symmetric S, by rows.
func sandwich(r [][]float64, s []float64) []float64 {
	k, n := len(r), len(r[0])
	out := make([]float64, k*k)
	product := make([]float64, n)
	for i, left := range r {
		for a := range product {
			product[a] = kernel.Dot(left, s[a*n:])
		}
		for j, right := range r[:i+1] {
			out[i*k+j] = kernel.Dot(product, right)
			out[j*k+i] = out[i*k+j]
		}
	}
	return out
}

// invert returns the inverse of a curvature in the directions in which it is clearly positive, and
// the projection on the others.
func invert(curvature []float64, n int) (inverse, flat []float64) {
	const least = 1e-2 // a standard error of 10 in x
	clearly := func(value float64) float64 {
		if value > least {
			return 1
		}
		return 0
	}
	inverse = linalg.MapEigenvalues(curvature, n, func(value float64) float64 {
		return clearly(value) / max(value, least)
	})
	return inverse, linalg.MapEigenvalues(curvature, n, func(value float64) float64 { return 1 - clearly(value) })
}
