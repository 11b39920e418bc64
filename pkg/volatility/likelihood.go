package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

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

// smoothing rounds off the kinks of the news and of the density, in standard deviations.
type smoothing struct{ news, density float64 }

// likelihood evaluates any model, with exact derivatives in x.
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
	track
}

// day is a block of days as jets.
type day struct {
	from, to int
	// shock is e without the time-of-day pattern, which logSigma includes.
	e, shock, s, logSigma, z jet.Jet
}

func (l *likelihood) kink() kink { return kink{l.smoothing.news, l.sampleSD} }

// evaluate sets out at x, and fills the residuals and the states. The value is NaN if the context is done.
func (l *likelihood) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	variables := len(x)
	if want == valueOnly {
		variables = 0
	}
	o, err := l.run(ctx, l.theta(x, variables > 0), variables)
	if err == nil {
		err = l.total(ctx, o, true, want, out, func(d day) jet.Jet {
			if want == expected {
				return l.information(o.theta, d)
			}
			return l.logDensity(o.theta, d)
		})
	}
	if err != nil {
		out.Value = math.NaN()
	}
}

// run fills the residuals and the states, and leaves the opening's memory after the last day.
func (l *likelihood) run(ctx context.Context, p *params[jet.Jet], variables int) (*opening, error) {
	o, err := l.open(ctx, newProcess(l.form, p, l.kink()), p, variables)
	if err == nil {
		o.process.filter(o.memory, o.held, l.returns, &l.regressors, l.track)
	}
	return o, err
}

func (l *likelihood) logDensity(p *params[jet.Jet], d day) jet.Jet {
	return density.LogPDF(l.Distribution, d.z, p.distributionShape, l.smoothing.density).Sub(d.logSigma)
}

// information is a term whose only derivative is minus the Fisher information of one day.
func (l *likelihood) information(p *params[jet.Jet], d day) jet.Jet {
	shape := make([]float64, len(p.distributionShape))
	for i, s := range p.distributionShape {
		shape[i] = s.Float()
	}
	var second []jet.Column
	for _, information := range density.Information(l.Distribution, shape) {
		second = append(second, jet.Number(-information))
	}
	space := d.e.Space()
	location := d.e.Times(-1).Mul(space.Data(space.Values(d.logSigma.Value)).Times(-1).Exp())
	args := append([]jet.Jet{location, d.logSigma}, p.distributionShape...)
	return jet.Apply(jet.Column{}, make([]jet.Column, len(args)), second, args...)
}

// total sets out to the sum of a term over all days. Without withState, every variance
// is the sample variance.
func (l *likelihood) total(
	ctx context.Context, o *opening, withState bool, want depth, out *jet.Expansion, term func(day) jet.Jet,
) error {
	p, r := o.theta, o.Recursion
	if want == valueOnly {
		out.Value = 0
		l.eachBlock(p, withState, func(d day) { out.Value += l.space.Dot(term(d).Value, jet.Number(1)) })
		return ctx.Err()
	}
	residualsVary := l.residualsVary()
	r.Terms = func(terms []chain.Term, space *jet.Space, from, to int) []chain.Term {
		e := space.Data(l.residuals[from:to])
		s := space.Data(l.states[from:to])
		if residualsVary {
			e = space.Variable(chain.Residual, l.residuals[from:to])
		}
		if withState {
			s = space.Variable(chain.State, l.states[from:to])
		}
		d := l.standardize(p, day{from: from, to: to, e: e, s: s}, withState)
		terms = append(terms, chain.Term{Target: chain.Objective, Jet: term(d)})
		if residualsVary {
			terms = l.residualTerms(terms, p, d)
		}
		if withState {
			terms = l.stateTerms(terms, o, d)
		}
		return terms
	}
	if want == scores {
		return l.engine.Scores(ctx, &r, out)
	}
	return l.engine.Differentiate(ctx, &r, out)
}

// eachBlock shows visit the days without their derivatives.
func (l *likelihood) eachBlock(p *params[jet.Jet], withState bool, visit func(day)) {
	for from := 0; from < len(l.returns); from += chain.BlockLength {
		to := min(from+chain.BlockLength, len(l.returns))
		l.space.Reset(to - from)
		visit(l.standardize(p, day{
			from: from,
			to:   to,
			e:    l.space.Data(l.residuals[from:to]),
			s:    l.space.Data(l.states[from:to]),
		}, withState))
	}
}

// standardize completes a block that has its residuals and states.
func (l *likelihood) standardize(p *params[jet.Jet], d day, withState bool) day {
	d.shock = d.e
	d.logSigma = jet.Constant(math.Log(l.sampleSD))
	if withState {
		d.logSigma = logDeviationJet(l.exponent(p), d.s)
	}
	if l.factors != nil {
		factors := d.e.Space().Data(l.factors[d.from:d.to])
		d.shock = d.e.Div(factors)
		d.logSigma = d.logSigma.Add(factors.Log())
	}
	d.z = d.e.Mul(d.logSigma.Times(-1).Exp())
	return d
}

// residualTerms appends the parts of e = r − m.
func (l *likelihood) residualTerms(terms []chain.Term, p *params[jet.Jet], d day) []chain.Term {
	space := d.e.Space()
	from := d.from
	to := d.to
	subtract := func(lag int, part jet.Jet) {
		terms = append(terms, chain.Term{Target: chain.Residual, Lag: lag, Jet: part.Times(-1)})
	}
	subtract(0, at(p.mu, 0))
	for i, ar := range p.ar {
		subtract(i+1, ar.Mul(space.Data(l.returns[from:to])))
	}
	for i, ma := range p.ma {
		subtract(i+1, ma.Mul(d.e))
	}
	for k, coefficient := range p.meanRegressors {
		subtract(0, coefficient.Mul(space.Data(l.mean[k][from:to])))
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
func (l *likelihood) stateTerms(terms []chain.Term, o *opening, d day) []chain.Term {
	terms = append(terms, chain.Term{Target: chain.State, Jet: o.intercept})
	for k, coefficient := range o.theta.varianceRegressors {
		terms = append(terms, chain.Term{
			Target: chain.State,
			Jet:    coefficient.Mul(d.s.Space().Data(l.variance[k][d.from:d.to])),
		})
	}
	return l.equation.(chained).terms(l, terms, o, d)
}
