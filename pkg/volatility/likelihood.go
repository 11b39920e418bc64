package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/chain"
	"github.com/riskd/riskd/internal/density"
	"github.com/riskd/riskd/internal/jet"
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
	engine chain.Engine
	space  jet.Space
	track
}

// day is a block of days as jets.
type day struct {
	e, s, logSigma, z jet.Jet
}

func (l *likelihood) kink() kink { return kink{l.smoothing.news, l.sampleSD} }

// evaluate sets out at x, and fills the residuals and the states. The value is NaN if the context is done.
func (l *likelihood) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	p := l.theta(x, want != valueOnly)
	process, variables := newProcess(l.form, p, l.kink()), 0
	if want != valueOnly {
		variables = len(x)
	}
	m, first, r, err := l.open(ctx, process, p, variables)
	if err == nil {
		process.filter(m, first, l.returns, &l.regressors, l.track)
		err = l.total(ctx, p, r, true, want, out, func(d day) jet.Jet {
			if want == expected {
				return l.information(p, d)
			}
			return density.LogPDF(l.Distribution, d.z, p.distributionShape, l.smoothing.density).Sub(d.logSigma)
		})
	}
	if err != nil {
		out.Value = math.NaN()
	}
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
func (l *likelihood) total(ctx context.Context, p *params[jet.Jet], r chain.Recursion, withState bool,
	want depth, out *jet.Expansion, term func(day) jet.Jet,
) error {
	if want == valueOnly {
		out.Value = 0
		for from := 0; from < r.Length; from += chain.BlockLength {
			to := min(from+chain.BlockLength, r.Length)
			l.space.Reset(to - from)
			d := l.standardize(p, l.space.Data(l.residuals[from:to]), l.space.Data(l.states[from:to]), withState)
			out.Value += l.space.Dot(term(d).Value, jet.Number(1))
		}
		return ctx.Err()
	}
	residualsVary := l.residualsVary()
	r.Terms = func(terms []chain.Term, space *jet.Space, from, to int) []chain.Term {
		e, s := space.Data(l.residuals[from:to]), space.Data(l.states[from:to])
		if residualsVary {
			e = space.Variable(chain.Residual, l.residuals[from:to])
		}
		if withState {
			s = space.Variable(chain.State, l.states[from:to])
		}
		d := l.standardize(p, e, s, withState)
		terms = append(terms, chain.Term{Target: chain.Objective, Jet: term(d)})
		if residualsVary {
			terms = l.residualTerms(terms, p, d, from, to)
		}
		if withState {
			terms = l.stateTerms(terms, p, d, from, to)
		}
		return terms
	}
	if want == scores {
		return l.engine.Scores(ctx, &r, out)
	}
	return l.engine.Differentiate(ctx, &r, out)
}

func (l *likelihood) standardize(p *params[jet.Jet], e, s jet.Jet, withState bool) day {
	logSigma := jet.Constant(math.Log(l.sampleSD))
	if withState {
		logSigma = logDeviationJet(l.exponent(p), s)
	}
	return day{e: e, s: s, logSigma: logSigma, z: e.Mul(logSigma.Times(-1).Exp())}
}

// residualTerms appends the parts of e = r − m.
func (l *likelihood) residualTerms(terms []chain.Term, p *params[jet.Jet], d day, from, to int) []chain.Term {
	space := d.e.Space()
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
func (l *likelihood) stateTerms(terms []chain.Term, p *params[jet.Jet], d day, from, to int) []chain.Term {
	add := func(lag int, part jet.Jet) {
		terms = append(terms, chain.Term{Target: chain.State, Lag: lag, Jet: part})
	}
	add(0, p.omega[0])
	for k, coefficient := range p.varianceRegressors {
		add(0, coefficient.Mul(d.s.Space().Data(l.variance[k][from:to])))
	}
	for lag := range l.stateLags() {
		var part jet.Jet
		if lag < l.shockLags() {
			part = l.equation.newsJet(p, l.kink(), lag, d.e, d.z)
		}
		if lag < len(p.beta) {
			part = part.Add(p.beta[lag].Mul(d.s))
		}
		add(lag+1, part)
	}
	return terms
}
