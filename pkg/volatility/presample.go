package volatility

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/chain"
	"github.com/riskd/riskd/internal/jet"
)

// open applies the presample rule. It returns how the filter starts, and how its derivatives in
// so many variables do.
func (l *likelihood) open(ctx context.Context, process *process, p *params[jet.Jet], variables int) (memory, opening, chain.Recursion, error) {
	l.makeRoom()
	m, first := process.newMemory(), opening{means: l.meanLags(), mean: l.average}
	r := chain.Recursion{Length: len(l.returns), Params: variables, MaxLag: l.lags(), HeldResiduals: l.meanLags()}
	starts, err := l.presample(ctx, process, p, r, variables > 0)
	for t, start := range starts {
		m.state[t] = start.Float()
	}
	if r.Starts = starts; l.Presample == SampleVariance {
		r.HeldStates, first.states = len(starts), slices.Clone(m.state[:len(starts)])
		clear(m.state)
	}
	return m, first, r, err
}

func (l *likelihood) makeRoom() {
	n := len(l.returns)
	l.residuals, l.states = slices.Grow(l.residuals[:0], n)[:n], slices.Grow(l.states[:0], n)[:n]
}

// presample returns the first states under SampleVariance, and under the other rules what the
// days before the sample add to them.
func (l *likelihood) presample(ctx context.Context, process *process, p *params[jet.Jet], r chain.Recursion, derivatives bool) ([]jet.Jet, error) {
	delta, starts := l.exponent(p), make([]jet.Jet, l.stateLags())
	if l.Presample == SampleVariance {
		for t := range starts {
			starts[t] = stateJet(delta, jet.Constant(l.sampleVariance))
		}
		return starts, nil
	}

	var before jet.Jet // the state
	news := make([]jet.Jet, l.shockLags())
	if l.Presample == Backcast {
		before = stateJet(delta, jet.Constant(l.backcast(l.form)))
		for lag := range news {
			news[lag] = l.equation.backcast(p, lag).Mul(before)
		}
	} else {
		l.filterMean(process)
		square, err := l.sampleMean(ctx, p, r, derivatives, func(d day) jet.Jet { return d.e.Square() })
		// The news of ln h is a function of z, which is not known before h is: it stays 0.
		for lag := 0; lag < len(news) && err == nil && process.link != 0; lag++ {
			news[lag], err = l.sampleMean(ctx, p, r, derivatives, func(d day) jet.Jet {
				return l.equation.newsJet(p, l.kink(), lag, d.e, d.z)
			})
		}
		if err != nil {
			return nil, err
		}
		before = stateJet(delta, square)
	}
	var sum jet.Jet
	for t := len(starts) - 1; t >= 0; t-- {
		sum = sum.Add(at(news, t)).Add(at(p.beta, t).Mul(before))
		starts[t] = sum
	}
	return starts, nil
}

// filterMean fills the residuals as they are with every variance at the sample variance.
func (l *likelihood) filterMean(p *process) {
	state := p.link.state(l.sampleVariance)
	for t := range l.states {
		l.states[t] = state
	}
	p.filter(p.newMemory(), opening{l.meanLags(), l.average, l.states}, l.returns, &l.regressors, l.track)
}

// sampleMean returns the mean of a term over the residuals of filterMean.
func (l *likelihood) sampleMean(ctx context.Context, p *params[jet.Jet], r chain.Recursion, derivatives bool, term func(day) jet.Jet) (jet.Jet, error) {
	want, sum := valueOnly, jet.Expansion{}
	if derivatives {
		want, sum = observed, jet.NewExpansion(r.Params)
	}
	err := l.total(ctx, p, r, false, want, &sum, term)
	return sum.Jet().Times(1 / float64(r.Length)), err
}
