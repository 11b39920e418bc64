package volatility

import (
	"context"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// filterPass is one run of the filter at some parameters: how it starts, and how its derivatives do.
type filterPass struct {
	process *process
	theta   jetParams
	memory
	held held
	chain.Recursion
	intercept jet.Jet // of the state
	before    jet.Jet // the variance before the sample
	weights   jet.Jet // of a long memory's lags
}

// newPass applies the presample rule, with derivatives in so many variables.
func (l *likelihood) newPass(ctx context.Context, p *process, theta jetParams, variables int) (*filterPass, error) {
	l.sizeOutput()
	pass := &filterPass{
		process:   p,
		theta:     theta,
		memory:    p.newMemory(),
		held:      held{days: l.meanLags(), mean: l.average},
		intercept: theta.omega[0],
		Recursion: chain.Recursion{
			Length:        len(l.returns),
			Params:        variables,
			MaxLag:        l.lags(),
			HeldResiduals: l.meanLags(),
		},
	}
	switch l.Presample {
	case SampleVariance:
		pass.before = jet.Constant(l.sampleVariance)
	case Backcast:
		pass.before = jet.Constant(l.backcast(l.Mean.Type))
	case MeanSquare:
		l.filterMean(p)
		meanSquare, err := l.sampleMean(ctx, pass, func(d dayBlock) jet.Jet { return d.shock.Square() })
		if err != nil {
			return nil, err
		}
		pass.before = meanSquare
	}
	return pass, l.equation.presample(ctx, l, pass)
}

// sizeOutput makes room for a residual and a state a day.
func (l *likelihood) sizeOutput() {
	l.residuals = num.Resize(l.residuals, len(l.returns))
	l.states = num.Resize(l.states, len(l.returns))
}

// filterMean fills the residuals as they are with every variance at the sample variance.
func (l *likelihood) filterMean(p *process) {
	state := p.link.state(l.sampleVariance)
	for t := range l.states {
		l.states[t] = state
	}
	all := held{days: l.meanLags(), mean: l.average, states: l.states}
	p.filter(p.newMemory(), all, l.returns, &l.regressors, l.filterOutput)
}

// sampleMean returns the mean of a term over the residuals of filterMean.
func (l *likelihood) sampleMean(ctx context.Context, pass *filterPass, term func(dayBlock) jet.Jet) (jet.Jet, error) {
	want := valueOnly
	sum := jet.Expansion{}
	if pass.Params > 0 {
		want = observed
		sum = jet.NewExpansion(pass.Params)
	}
	err := l.total(ctx, pass, false, want, &sum, term)
	return sum.Jet().Times(1 / float64(pass.Length)), err
}
