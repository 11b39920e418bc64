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
// Each embeds it, and adds the methods of laggedEquation. Lags count from 0 for the day before.
type lagged struct{ plainFit }

// laggedEquation says what the news of such an equation is.
type laggedEquation interface {
	// news returns newsᵢ for one day, and newsJet the same for many days with its derivatives.
	news(p floatParams, k kink) func(lag int, e, z float64) float64
	newsJet(p jetParams, k kink, lag int, e, z jet.Jet) jet.Jet
	// expected gives E[newsᵢ | s] = gain·s + drift.
	expected(p jetParams, errors *dist.Family, lag int) (gain, drift jet.Jet)
	// backcast is newsᵢ for a day before the sample, as a multiple of that day's state.
	backcast(p jetParams, lag int) jet.Jet
	// variances is that of dynamics.
	variances(d *laggedDynamics, o *origin) (expected []float64, how exactness)
	// setProfile writes the parameters of a start.
	setProfile(p floatParams, g profile)
}

func (l *layout) lagged() laggedEquation { return l.equation.(laggedEquation) }

// usualStarts begins with where most daily series have their optimum. The rest lie near the
// other optima that short and quiet samples have.
var usualStarts = []start{
	{profile: profile{reaction: 0.1, memory: 0.86, leverage: 0.3}},
	{profile: profile{reaction: 0.02, memory: 0.975, leverage: 0.3}, typical: true},
	{profile: profile{reaction: 0.15, memory: 0.55, leverage: 0.3}, typical: true},
	{profile: profile{reaction: 0.15, memory: 0}},
	{profile: profile{reaction: 0, memory: 0.999}},
	{profile: profile{reaction: 0.03, memory: 0.93, leverage: 1}},
	{profile: profile{reaction: 0.6, memory: 0.3}},
	{profile: profile{reaction: 0.03, memory: 0.8, leverage: 1}, faint: true},
	{profile: profile{reaction: 0.03, memory: 0.45, leverage: -1}, faint: true},
	{profile: profile{reaction: 0.02, memory: 0}, faint: true},
}

// laggedStarts returns the starts that suit the orders. An equation with a beta may add its own.
func (l *layout) laggedStarts(own ...profile) []start {
	if l.shockLags() == 0 {
		return []start{{}}
	}
	if l.Volatility.Garch == 0 {
		return []start{
			{profile: profile{reaction: min(0.2*float64(l.shockLags()), 0.7), spread: evenly}},
			{profile: profile{reaction: 0.9, spread: evenly}},
			{profile: profile{reaction: 0.01}},
		}
	}
	all := slices.Clip(usualStarts)
	for _, g := range own {
		all = append(all, start{profile: g})
	}
	if l.stateLags() == 1 {
		return all
	}
	for _, spread := range []spread{evenly, onLast} {
		for _, s := range usualStarts[:3] {
			s.spread = spread
			all = append(all, s)
		}
	}
	return all
}

// persistence returns Σ gain + Σ beta of a lagged equation, and the sum of the drifts.
func (l *layout) persistence(p jetParams) (persistence, drift jet.Jet) {
	persistence = jet.Sum(p.beta)
	for lag := range l.shockLags() {
		gain, ownDrift := l.lagged().expected(p, l.Distribution, lag)
		persistence = persistence.Add(gain)
		drift = drift.Add(ownDrift)
	}
	return persistence, drift
}

// presample holds the first states under SampleVariance. Under the other rules it finds what the days
// before the sample add to them.
func (lagged) presample(ctx context.Context, l *likelihood, pass *filterPass) error {
	p := pass.theta
	lags := l.stateLags()
	before := stateJet(l.exponent(p), pass.before)
	if l.Presample == SampleVariance {
		pass.Starts = slices.Repeat([]jet.Jet{before}, lags)
		pass.HeldStates = lags
		pass.held.states = slices.Repeat([]float64{before.Float()}, lags)
		return nil
	}
	starts := make([]jet.Jet, lags)
	var sum jet.Jet
	for lag := lags - 1; lag >= 0; lag-- {
		news, err := l.presampleNews(ctx, pass, lag, before)
		if err != nil {
			return err
		}
		sum = sum.Add(news).Add(at(p.beta, lag).Mul(before))
		starts[lag] = sum
		pass.state[lag] = sum.Float()
	}
	pass.Starts = starts
	return nil
}

// presampleNews returns newsᵢ of a day before the sample, which has the given state.
func (l *likelihood) presampleNews(ctx context.Context, pass *filterPass, lag int, state jet.Jet) (jet.Jet, error) {
	switch {
	case lag >= l.shockLags():
		return jet.Jet{}, nil
	case l.Presample == Backcast:
		return l.lagged().backcast(pass.theta, lag).Mul(state), nil
	case pass.process.link == logLink: // its news is a function of z, which is not known before h is
		return jet.Jet{}, nil
	}
	return l.sampleMean(ctx, pass, func(d dayBlock) jet.Jet {
		return l.lagged().newsJet(pass.theta, l.kink(), lag, d.shock, d.z)
	})
}

func (lagged) terms(l *likelihood, terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term {
	for lag := range l.stateLags() {
		var part jet.Jet
		if lag < l.shockLags() {
			part = l.lagged().newsJet(pass.theta, l.kink(), lag, d.shock, d.z)
		}
		if lag < len(pass.theta.beta) {
			part = part.Add(pass.theta.beta[lag].Mul(d.s))
		}
		terms = append(terms, chain.Term{Target: chain.State, Lag: lag + 1, Jet: part})
	}
	return terms
}

// laggedDynamics runs a lagged equation. Its memory is what past days add to the state of each day to
// come, and then a zero.
type laggedDynamics struct {
	*process
	news     func(lag int, e, z float64) float64
	newsLags int
	beta     []float64 // padded with zeros to the longest lag
}

func (lagged) bind(p *process, k kink) dynamics {
	return &laggedDynamics{
		process:  p,
		news:     p.lagged().news(p.values, k),
		newsLags: p.shockLags(),
		beta:     padded(p.values.beta, p.stateLags()),
	}
}

func (d *laggedDynamics) size(int) int { return len(d.beta) + 1 }

func (d *laggedDynamics) remember(pending []float64, day observation) {
	for lag, beta := range d.beta {
		added := pending[lag+1]
		if lag < d.newsLags {
			added += d.news(lag, day.e, day.z)
		}
		pending[lag] = added + beta*day.s
	}
}

func (d *laggedDynamics) settle(pending []float64, s float64) {
	step := d.stepWith(d.expectedNews())
	for range d.beta {
		step(pending, s)
	}
}

func (d *laggedDynamics) longRun(added float64) (float64, float64) {
	persistence, drift := d.persistence(d.constants())
	return persistence.Float(), (d.omega + added + drift.Float()) / (1 - persistence.Float())
}

func (d *laggedDynamics) variances(o *origin) ([]float64, exactness) {
	return d.lagged().variances(d, o)
}

// linearNews stands in for the news of a day whose shock is not known: it is gain·s + drift.
type linearNews struct{ gain, drift float64 }

// expectedNews returns E[newsᵢ | s] for each lag.
func (d *laggedDynamics) expectedNews() []linearNews {
	news := make([]linearNews, d.newsLags)
	theta := d.constants()
	for lag := range news {
		gain, drift := d.lagged().expected(theta, d.Distribution, lag)
		news[lag] = linearNews{gain.Float(), drift.Float()}
	}
	return news
}

// stepWith returns the counterpart of remember for a day whose shock is not known. Nil is no news.
func (d *laggedDynamics) stepWith(news []linearNews) func(pending []float64, s float64) {
	return func(pending []float64, s float64) {
		for lag, beta := range d.beta {
			pending[lag] = pending[lag+1] + beta*s
			if lag < len(news) {
				pending[lag] += news[lag].gain*s + news[lag].drift
			}
		}
	}
}

// expectedStates returns E[s] for each step to come.
func (d *laggedDynamics) expectedStates(o *origin) []float64 {
	return o.states(d.stepWith(d.expectedNews()))
}
