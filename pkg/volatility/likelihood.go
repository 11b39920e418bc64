package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// evaluator is a way to compute the log-likelihood.
type evaluator interface {
	// evaluate sets out at x. One that can take long gives the value NaN once the context is done.
	evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion)
}

// depth says what is wanted beside the log-likelihood.
type depth int

const (
	valueOnly depth = iota
	// observed adds the gradient and the Hessian.
	observed
	// expected gives only minus the Fisher information, in place of the Hessian.
	expected
	// scores adds the gradient and, in place of the Hessian, the outer product of the scores.
	scores
)

// variables returns the number of variables in which derivatives are needed.
func (d depth) variables(x []float64) int {
	if d == valueOnly {
		return 0
	}
	return len(x)
}

// smoothing rounds off the kinks of the news and of the density, in standard deviations.
type smoothing struct{ news, density float64 }

// likelihood is the general evaluator. It serves any equation that has terms, with exact derivatives in x.
type likelihood struct {
	*coordinates
	smoothing smoothing
	*scratch
}

// scratch is the memory that a likelihood keeps between evaluations.
type scratch struct {
	engine   chain.Engine
	space    jet.Space
	lagSpace jet.Space // of a long memory's weights
	filterOutput
}

// dayBlock is the days from one up to another, as jets with a value for each.
type dayBlock struct {
	from, to int
	// shock is e without the time-of-day pattern, which logSigma includes.
	e, shock, s, logSigma, z jet.Jet
}

// data returns the block's part of a column that has a value for each day of the sample.
func (d *dayBlock) data(column []float64) jet.Jet { return d.e.Space().Data(column[d.from:d.to]) }

func (l *likelihood) kink() kink { return kink{l.smoothing.news, l.sampleSD} }

// evaluate is that of evaluator, and also fills the residuals and the states.
func (l *likelihood) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	variables := want.variables(x)
	pass, err := l.run(ctx, l.theta(x, variables > 0), variables)
	if err == nil {
		err = l.total(ctx, pass, true, want, out, func(d dayBlock) jet.Jet {
			if want == expected {
				return l.information(pass.theta, d)
			}
			return l.logDensity(pass.theta, d)
		})
	}
	if err != nil {
		out.Value = math.NaN()
	}
}

// run fills the residuals and the states, and leaves the memory of the pass after the last day.
func (l *likelihood) run(ctx context.Context, p jetParams, variables int) (*filterPass, error) {
	pass, err := l.newPass(ctx, newProcess(l.layout, l.floats(p), l.kink()), p, variables)
	if err != nil {
		return nil, err
	}
	pass.process.filter(pass.memory, pass.held, l.returns, &l.regressors, l.filterOutput)
	return pass, nil
}

// logDensity is the log-likelihood of each day.
func (l *likelihood) logDensity(p jetParams, d dayBlock) jet.Jet {
	return density.LogPDF(l.Distribution, d.z, p.distributionShape, l.smoothing.density).Sub(d.logSigma)
}

// information is a term whose only derivative is minus the Fisher information of one day.
func (l *likelihood) information(p jetParams, d dayBlock) jet.Jet {
	shape := make([]float64, len(p.distributionShape))
	for i, s := range p.distributionShape {
		shape[i] = s.Float()
	}
	var second []jet.Column
	for _, information := range density.Information(l.Distribution, shape) {
		second = append(second, jet.Number(-information))
	}
	space := d.e.Space()
	inverseSigma := space.Data(space.Values(d.logSigma.Value)).Times(-1).Exp() // without its derivatives
	location := d.e.Times(-1).Mul(inverseSigma)
	args := append([]jet.Jet{location, d.logSigma}, p.distributionShape...)
	return jet.Apply(jet.Column{}, make([]jet.Column, len(args)), second, args...)
}

// total sets out to the sum of a term over all days. Unless withState is set, the variance equation is left
// out, and every variance is the sample variance.
func (l *likelihood) total(
	ctx context.Context, pass *filterPass, withState bool, want depth, out *jet.Expansion, term func(dayBlock) jet.Jet,
) error {
	p := pass.theta
	if want == valueOnly {
		out.Value = 0
		l.eachBlock(p, withState, func(d dayBlock) { out.Value += l.space.Dot(term(d).Value, jet.Number(1)) })
		return ctx.Err()
	}
	residualsVary := l.residualsVary()
	r := pass.Recursion
	r.Terms = func(terms []chain.Term, space *jet.Space, from, to int) []chain.Term {
		e := space.Data(l.residuals[from:to])
		s := space.Data(l.states[from:to])
		if residualsVary {
			e = space.Variable(chain.Residual, l.residuals[from:to])
		}
		if withState {
			s = space.Variable(chain.State, l.states[from:to])
		}
		d := l.standardize(p, dayBlock{from: from, to: to, e: e, s: s}, withState)
		terms = append(terms, chain.Term{Target: chain.Objective, Jet: term(d)})
		if residualsVary {
			terms = l.residualTerms(terms, p, d)
		}
		if withState {
			terms = l.stateTerms(terms, pass, d)
		}
		return terms
	}
	if want == scores {
		return l.engine.Scores(ctx, &r, out)
	}
	return l.engine.Differentiate(ctx, &r, out)
}

// eachBlock shows visit the days without their derivatives.
func (l *likelihood) eachBlock(p jetParams, withState bool, visit func(dayBlock)) {
	for from := 0; from < len(l.returns); from += chain.BlockLength {
		to := min(from+chain.BlockLength, len(l.returns))
		l.space.Reset(to - from)
		d := dayBlock{from: from, to: to, e: l.space.Data(l.residuals[from:to]), s: l.space.Data(l.states[from:to])}
		visit(l.standardize(p, d, withState))
	}
}

// standardize completes a block that has its residuals and states. withState is as in total.
func (l *likelihood) standardize(p jetParams, d dayBlock, withState bool) dayBlock {
	d.shock = d.e
	d.logSigma = jet.Constant(math.Log(l.sampleSD))
	if withState {
		d.logSigma = logDeviationJet(l.exponent(p), d.s)
	}
	if l.factors != nil {
		factors := d.data(l.factors)
		d.shock = d.e.Div(factors)
		d.logSigma = d.logSigma.Add(factors.Log())
	}
	d.z = d.e.Mul(d.logSigma.Times(-1).Exp())
	return d
}

// residualTerms appends the parts of e = r − m.
func (l *likelihood) residualTerms(terms []chain.Term, p jetParams, d dayBlock) []chain.Term {
	subtract := func(lag int, part jet.Jet) {
		terms = append(terms, chain.Term{Target: chain.Residual, Lag: lag, Jet: part.Times(-1)})
	}
	subtract(0, at(p.mu, 0))
	for i, ar := range p.ar {
		subtract(i+1, ar.Mul(d.data(l.returns)))
	}
	for i, ma := range p.ma {
		subtract(i+1, ma.Mul(d.e))
	}
	for k, coefficient := range p.meanRegressors {
		subtract(0, coefficient.Mul(d.data(l.mean[k])))
	}
	switch l.Mean.InMean {
	case VolatilityInMean:
		subtract(0, p.inMean[0].Mul(d.logSigma.Exp()))
	case VarianceInMean:
		subtract(0, p.inMean[0].Mul(d.logSigma.Times(2).Exp()))
	}
	return terms
}

// stateTerms appends the parts of s.
func (l *likelihood) stateTerms(terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term {
	terms = append(terms, chain.Term{Target: chain.State, Jet: pass.intercept})
	for k, coefficient := range pass.theta.varianceRegressors {
		terms = append(terms, chain.Term{Target: chain.State, Jet: coefficient.Mul(d.data(l.variance[k]))})
	}
	return l.equation.terms(l, terms, pass, d)
}
