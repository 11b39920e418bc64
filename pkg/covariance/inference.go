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
func (e *estimation) infer(
	ctx context.Context, m *Model, best *optimize.Result, first *jackknife,
) (unidentified []string, err error) {
	k, free := len(m.Params), len(best.Basis)
	if k > 0 {
		m.ParamCovariance = zeros(k, k)
	}
	if free == 0 {
		return nil, nil
	}
	scores, err := e.scores(ctx, best)
	if err != nil {
		return nil, err
	}
	effects, err := e.firstStepEffects(ctx, best, first)
	if err != nil {
		return nil, err
	}
	// The covariance is found along the free directions, and the delta method carries it to the parameters.
	inverse, flat := invertCurvature(sandwich(best.Basis, best.Curvature), free)
	covariance := sandwich(lists.Cut(inverse, free), gradientVariance(scores, effects, first))
	jacobian := e.jacobian(best)
	m.ParamCovariance = lists.Cut(sandwich(jacobian, covariance), k)
	for i, row := range jacobian {
		p := &m.Params[i]
		variance := m.ParamCovariance[i][i]
		length := kernel.Dot(row, row)
		curved := sandwich(jacobian[i:i+1], flat)[0] <= 1e-6*length // it has next to no part in a flat direction
		switch {
		case length > 0 && curved && variance > 0 && num.IsFinite(variance):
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

// scores returns each day's slope along each free direction, from forward differences.
func (e *estimation) scores(ctx context.Context, best *optimize.Result) ([][]float64, error) {
	const step = differenceStep / 10
	terms := zeros(len(best.Basis)+1, e.sample.Days) // at the optimum, and then a step along each direction
	err := parallel.Each(ctx, e.sample.Run, len(terms), func(ctx context.Context, d int) error {
		x := best.X
		if d > 0 {
			x = plusScaled(x, step, best.Basis[d-1])
		}
		value, err := e.evaluate(ctx, e.objective, x, nil, terms[d])
		if !num.IsFinite(value) {
			terms[d][0] = math.NaN()
		}
		return err
	})
	for _, score := range terms[1:] {
		kernel.Mix(score, 1/step, score, -1/step, terms[0])
	}
	return terms[1:], err
}

// firstStepEffects returns, for each block of days, how far it moves the slope along each free direction by
// way of the first step.
func (e *estimation) firstStepEffects(
	ctx context.Context, best *optimize.Result, first *jackknife,
) ([][]float64, error) {
	const largeSample = 1 << 19 // values
	if err := first.prepare(ctx); err != nil {
		return nil, err
	}
	run := e.sample.Run
	if len(e.sample.X) > largeSample {
		run = nil // each block holds a copy of the sample, and can keep the workers busy by itself
	}
	gradients := zeros(first.blocks+1, len(e.variables)) // The last is that of the sample as it is.
	err := parallel.Each(ctx, run, len(gradients), func(ctx context.Context, block int) error {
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
	effects := zeros(first.blocks, len(best.Basis))
	for block, effect := range effects {
		change := plusScaled(gradients[block], -1, gradients[first.blocks])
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
	variance := innerProducts(scores)
	byBlocks := make([]float64, free*free)
	correction := float64(first.blocks) / float64(first.blocks-1) // the blocks' terms sum to zero
	for block, effect := range effects {
		blockScore := first.sumOverBlock(scores, block)
		linalg.AddOuter(byBlocks, correction, plusScaled(blockScore, 1, effect))
		linalg.AddOuter(variance, -correction, blockScore)
	}
	kernel.Mix(variance, 1, variance, 1, byBlocks)
	_, rank := linalg.Factor(slices.Clone(variance), free, 0)
	if rank < free {
		return byBlocks
	}
	return variance
}

// innerProducts returns R·R′ by rows.
func innerProducts(r [][]float64) []float64 {
	products := make([]float64, 0, len(r)*len(r))
	for _, left := range r {
		for _, right := range r {
			products = append(products, kernel.Dot(left, right))
		}
	}
	return products
}

// jacobian returns each parameter's derivatives along the free directions.
func (e *estimation) jacobian(best *optimize.Result) [][]float64 {
	rows := zeros(len(e.parameters), len(best.Basis))
	for d, direction := range best.Basis {
		above := e.thetaWithDerived(plusScaled(best.X, differenceStep, direction))
		below := e.thetaWithDerived(plusScaled(best.X, -differenceStep, direction))
		for i, row := range rows {
			change := above[i] - below[i]
			rounding := math.Abs(change) <= 1e-14*math.Abs(above[i])
			if !rounding {
				row[d] = change / (2 * differenceStep)
			}
		}
	}
	return rows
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

// invertCurvature returns the inverse of a curvature in the directions in which it is clearly positive, and
// the projection on the others.
func invertCurvature(curvature []float64, n int) (inverse, flat []float64) {
	const least = 1e-2 // a standard error of 10 in x
	inverse = linalg.MapEigenvalues(curvature, n, func(value float64) float64 {
		if value > least {
			return 1 / value
		}
		return 0
	})
	flat = linalg.MapEigenvalues(curvature, n, func(value float64) float64 {
		if value > least {
			return 0
		}
		return 1
	})
	return inverse, flat
}
