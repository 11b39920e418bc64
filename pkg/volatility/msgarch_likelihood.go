package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// regimeLikelihood evaluates the likelihood of MSGARCH. Each regime is a GARCH(1,1) with the general
// likelihood, whose days count by the smoothed probability of that regime.
type regimeLikelihood struct {
	*likelihood
	*regimeScratch
	regimes []likelihood
}

// regimeScratch is the memory that a regimeLikelihood keeps between evaluations.
type regimeScratch struct {
	filter       switching.Filter
	each         [switching.MaxRegimes]scratch
	logDensities [switching.MaxRegimes][]float64
	derivatives  switching.Parts
	columns      [][]float64 // for derivatives.Scores
	columnsInUse int
}

// evaluator gives each regime the likelihood of a GARCH(1,1) with the same mean and errors.
func (msgarch) evaluator(e *estimator) evaluator {
	spec := e.Spec
	spec.Volatility = Volatility{}
	spec.Fixed = nil
	single, _ := layoutOf(spec) // has only parts that are already checked
	r := &regimeLikelihood{likelihood: &e.likelihood, regimeScratch: &e.regimeScratch}
	for k := range e.Volatility.Regimes {
		r.regimes = append(r.regimes, likelihood{
			coordinates: &coordinates{layout: single, sample: e.sample},
			scratch:     &r.each[k],
		})
	}
	return r
}

// evaluate runs each regime over the days, and then the hidden chain over their densities.
func (r *regimeLikelihood) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	variables := want.variables(x)
	p := r.theta(x, variables > 0)
	passes := make([]*filterPass, len(r.regimes))
	for k := range passes {
		pass, err := r.runRegime(ctx, k, p, variables)
		if err != nil {
			out.Value = math.NaN()
			return
		}
		passes[k] = pass
	}
	hidden := newChain(p)
	matrix, shares := hidden.matrix(), hidden.shares()
	value := r.filter.Forward(r.logDensities[:hidden.count], &matrix, vectorOf(shares))
	if want != valueOnly && num.IsFinite(value) {
		r.filter.Smooth(&matrix)
		for i := range hidden.count {
			r.derivatives.LogFirst[i] = shares[i].Log()
			for j := range hidden.count {
				r.derivatives.LogTransitions[i][j] = hidden.transitions[i][j].Log()
			}
		}
		r.differentiate(ctx, passes, want, out)
	}
	out.Value = value
	if ctx.Err() != nil {
		out.Value = math.NaN()
	}
}

// runRegime fills regime k's residuals, states and log densities.
func (r *regimeLikelihood) runRegime(ctx context.Context, k int, p jetParams, variables int) (*filterPass, error) {
	l := &r.regimes[k]
	l.smoothing = r.smoothing
	own := newParams[jet.Jet](l.layout)
	copy(own.all, p.all[:l.find("omega")]) // the mean
	own.omega[0] = p.omega[k]
	own.alpha[0] = p.alpha[k]
	own.beta[0] = p.beta[k]
	copy(own.distributionShape, p.distributionShape)
	pass, err := l.run(ctx, own, variables)
	if err != nil {
		return nil, err
	}
	values := pass.process.constants()
	r.logDensities[k] = r.logDensities[k][:0]
	l.eachBlock(values, true, func(d dayBlock) {
		r.logDensities[k] = append(r.logDensities[k], l.space.Values(l.logDensity(values, d).Value)...)
	})
	return pass, nil
}

// differentiate sets the derivatives in out. It leaves a done context for its caller to notice.
func (r *regimeLikelihood) differentiate(ctx context.Context, passes []*filterPass, want depth, out *jet.Expansion) {
	out.Clear()
	r.columnsInUse = 0
	own := jet.NewExpansion(len(out.Gradient))
	for k, pass := range passes {
		scores := make([][]float64, len(out.Gradient))
		r.derivatives.Scores[k] = scores
		pass.DayWeights = r.filter.Smoothed[k]
		pass.OnScores = func(from int, space *jet.Space, block []jet.Column) {
			for v, column := range block {
				if column.Zero() {
					continue
				}
				if scores[v] == nil {
					scores[v] = r.zeroColumn()
				}
				copy(scores[v][from:], space.Values(column))
			}
		}
		l := &r.regimes[k]
		logDensity := func(d dayBlock) jet.Jet { return l.logDensity(pass.theta, d) }
		if err := l.total(ctx, pass, true, observed, &own, logDensity); err != nil {
			return
		}
		kernel.Mix(out.Gradient, 1, out.Gradient, 1, own.Gradient)
		kernel.Mix(out.Hessian, 1, out.Hessian, 1, own.Hessian)
	}
	if want == observed {
		r.filter.AddCurvature(&r.derivatives, out)
		return
	}
	r.filter.Scores(&r.derivatives, out)
	if want == expected { // has no formula, so the outer product stands in
		kernel.Mix(out.Hessian, -1, out.Hessian, 0, out.Hessian)
	}
}

// zeroColumn lends a zero for each day, until the next differentiate.
func (r *regimeLikelihood) zeroColumn() []float64 {
	if r.columnsInUse == len(r.columns) {
		r.columns = append(r.columns, nil)
	}
	column := num.Zeros(r.columns[r.columnsInUse], len(r.returns))
	r.columns[r.columnsInUse] = column
	r.columnsInUse++
	return column
}
