package volatility

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// opening is how the filter starts at some parameters, and how its derivatives do.
type opening struct {
	process *process
	theta   *params[jet.Jet]
	memory
	held held
	chain.Recursion
	intercept jet.Jet
	// before is the variance before the sample, and weights are those of a long memory's lags.
	before, weights jet.Jet
}

// open applies the presample rule, with derivatives in so many variables.
func (l *likelihood) open(ctx context.Context, process *process, p *params[jet.Jet], variables int) (*opening, error) {
	l.makeRoom()
	o := &opening{
		process:   process,
		theta:     p,
		memory:    process.newMemory(),
		held:      held{means: l.meanLags(), mean: l.average},
		intercept: p.omega[0],
		Recursion: chain.Recursion{
			Length:        len(l.returns),
			Params:        variables,
			MaxLag:        l.lags(),
			HeldResiduals: l.meanLags(),
		},
	}
	var err error
	switch l.Presample {
	case SampleVariance:
		o.before = jet.Constant(l.sampleVariance)
	case Backcast:
		o.before = jet.Constant(l.backcast(l.form))
	case MeanSquare:
		l.filterMean(process)
		if o.before, err = l.sampleMean(ctx, o, func(d day) jet.Jet { return d.shock.Square() }); err != nil {
			return nil, err
		}
	}
	return o, l.equation.open(ctx, l, o)
}

func (l *likelihood) makeRoom() {
	n := len(l.returns)
	l.residuals = slices.Grow(l.residuals[:0], n)[:n]
	l.states = slices.Grow(l.states[:0], n)[:n]
}

// filterMean fills the residuals as they are with every variance at the sample variance.
func (l *likelihood) filterMean(p *process) {
	state := p.link.state(l.sampleVariance)
	for t := range l.states {
		l.states[t] = state
	}
	p.filter(p.newMemory(), held{l.meanLags(), l.average, l.states}, l.returns, &l.regressors, l.track)
}

// sampleMean returns the mean of a term over the residuals of filterMean.
func (l *likelihood) sampleMean(ctx context.Context, o *opening, term func(day) jet.Jet) (jet.Jet, error) {
	want := valueOnly
	sum := jet.Expansion{}
	if o.Params > 0 {
		want = observed
		sum = jet.NewExpansion(o.Params)
	}
	err := l.total(ctx, o, false, want, &sum, term)
	return sum.Jet().Times(1 / float64(o.Length)), err
}
