package volatility

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// lagged is the part that the equations of this form share:
//
//	s = omega + Σᵢ newsᵢ(e₋ᵢ, z₋ᵢ) + Σᵢ betaᵢ·s₋ᵢ + Σ variance_x·x
//
// Each embeds it, and adds the methods of shocks. Lags count from 0 for the day before.
type lagged struct{}

type shocks interface {
	// news returns newsᵢ for one day, and newsJet the same for many days with its derivatives.
	news(p *params[float64], k kink) func(lag int, e, z float64) float64
	newsJet(p *params[jet.Jet], k kink, lag int, e, z jet.Jet) jet.Jet
	// expected gives E[newsᵢ | s] = gain·s + drift.
	expected(p *params[jet.Jet], law *dist.Family, lag int) (gain, drift jet.Jet)
	// backcast is newsᵢ for a day before the sample, as a multiple of that day's state.
	backcast(p *params[jet.Jet], lag int) jet.Jet
	// variances is that of dynamics.
	variances(r *recursion, o *outlook) (expected []float64, how exactness)
}

func (f *form) shocks() shocks { return f.equation.(shocks) }

// persistence returns Σ gain + Σ beta, and the sum of the drifts.
func (f *form) persistence(p *params[jet.Jet]) (persistence, drift jet.Jet) {
	persistence = jet.Sum(p.beta)
	for lag := range f.shockLags() {
		g, d := f.shocks().expected(p, f.Distribution, lag)
		persistence = persistence.Add(g)
		drift = drift.Add(d)
	}
	return persistence, drift
}

// open holds the first states under SampleVariance. Under the other rules it finds what the days
// before the sample add to them.
func (lagged) open(ctx context.Context, l *likelihood, o *opening) (err error) {
	p := o.theta
	before := stateJet(l.exponent(o.theta), o.before)
	if l.Presample == SampleVariance {
		o.Starts = slices.Repeat([]jet.Jet{before}, l.stateLags())
		o.HeldStates = l.stateLags()
		o.held.states = slices.Repeat([]float64{before.Float()}, l.stateLags())
		return nil
	}
	starts := make([]jet.Jet, l.stateLags())
	sum := jet.Jet{}
	for lag := len(starts) - 1; lag >= 0 && err == nil; lag-- {
		var news jet.Jet
		switch {
		case lag >= l.shockLags():
		case l.Presample == Backcast:
			news = l.shocks().backcast(p, lag).Mul(before)
		case o.process.link != 0: // the news of ln h is a function of z, which is not known before h is: it stays 0
			news, err = l.sampleMean(ctx, o, func(d day) jet.Jet {
				return l.shocks().newsJet(p, l.kink(), lag, d.shock, d.z)
			})
		}
		sum = sum.Add(news).Add(at(p.beta, lag).Mul(before))
		starts[lag], o.state[lag] = sum, sum.Float()
	}
	o.Starts = starts
	return err
}

func (lagged) terms(l *likelihood, terms []chain.Term, o *opening, d day) []chain.Term {
	for lag := range l.stateLags() {
		var part jet.Jet
		if lag < l.shockLags() {
			part = l.shocks().newsJet(o.theta, l.kink(), lag, d.shock, d.z)
		}
		if lag < len(o.theta.beta) {
			part = part.Add(o.theta.beta[lag].Mul(d.s))
		}
		terms = append(terms, chain.Term{Target: chain.State, Lag: lag + 1, Jet: part})
	}
	return terms
}

// recursion is the dynamics of a lagged equation. Its memory is what past days add to the state of
// each day to come, and then a zero.
type recursion struct {
	*process
	news     func(lag int, e, z float64) float64
	newsLags int
	beta     []float64 // padded with zeros to the longest lag
}

func (lagged) bind(p *process, k kink) dynamics {
	return &recursion{p, p.shocks().news(p.values, k), p.shockLags(), padded(p.values.beta, p.stateLags())}
}

func (r *recursion) size(int) int { return len(r.beta) + 1 }

func (r *recursion) remember(pending []float64, day outcome) {
	for lag, beta := range r.beta {
		added := pending[lag+1]
		if lag < r.newsLags {
			added += r.news(lag, day.e, day.z)
		}
		pending[lag] = added + beta*day.s
	}
}

func (r *recursion) settle(pending []float64, s float64) {
	news := r.expectedNews()
	for range r.beta {
		r.rememberExpected(pending, s, news)
	}
}

func (r *recursion) longRun(added float64) (float64, float64) {
	persistence, drift := r.persistence(r.constants())
	return persistence.Float(), (r.omega + added + drift.Float()) / (1 - persistence.Float())
}

func (r *recursion) variances(o *outlook) ([]float64, exactness) { return r.shocks().variances(r, o) }

// expectedNews returns E[newsᵢ] given that day's state.
func (r *recursion) expectedNews() func(lag int, s float64) float64 {
	terms := make([][2]float64, r.newsLags)
	theta := r.constants()
	for lag := range terms {
		gain, drift := r.shocks().expected(theta, r.Distribution, lag)
		terms[lag] = [2]float64{gain.Float(), drift.Float()}
	}
	return func(lag int, s float64) float64 { return terms[lag][0]*s + terms[lag][1] }
}

// rememberExpected is remember for a day whose shock is not known.
func (r *recursion) rememberExpected(pending []float64, s float64, news func(lag int, s float64) float64) {
	for lag, beta := range r.beta {
		pending[lag] = pending[lag+1] + beta*s
		if lag < r.newsLags {
			pending[lag] += news(lag, s)
		}
	}
}

// states runs the recursion on with the given stand-in for the news.
func (r *recursion) states(o *outlook, news func(lag int, s float64) float64) []float64 {
	return o.states(func(pending []float64, s float64) { r.rememberExpected(pending, s, news) })
}

func (r *recursion) expectedStates(o *outlook) []float64 { return r.states(o, r.expectedNews()) }
