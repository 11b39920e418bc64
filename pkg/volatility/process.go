package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// process is a layout with values for its parameters. It runs the recursion one day at a time,
// for the likelihood, for filtering and for simulation alike.
type process struct {
	*layout
	values   floatParams
	link     link
	dynamics dynamics
	// omega is the state's intercept.
	omega float64
	// ar and ma are padded with zeros to the length of the memory that they feed.
	ar, ma []float64
	// perDeviation and perVariance are the in-mean coefficients.
	perDeviation, perVariance float64
}

// memory is all that a process keeps of the past.
type memory struct {
	// mean is what past days add to the mean of each day to come, tomorrow first and ending in a zero.
	mean []float64
	// state is the memory of the dynamics.
	state []float64
}

// newProcess binds the equation to the values, which it keeps. Its news is smoothed as the kink says.
func newProcess(l *layout, values floatParams, k kink) *process {
	p := &process{
		layout: l,
		values: values,
		link:   link(l.power),
		omega:  values.omega[0],
		ar:     padded(values.ar, l.meanLags()),
		ma:     padded(values.ma, l.meanLags()),
	}
	if len(values.delta) > 0 {
		p.link = link(values.delta[0])
	}
	if l.Mean.InMean == VarianceInMean {
		p.perVariance = values.inMean[0]
	} else {
		p.perDeviation = at(values.inMean, 0)
	}
	p.dynamics = l.equation.bind(p, k)
	return p
}

// floats returns a copy of θ without its derivatives.
func (l *layout) floats(theta jetParams) floatParams {
	values := newParams[float64](l)
	for i := range theta.all {
		values.all[i] = theta.all[i].Float()
	}
	return values
}

// padded returns the values with zeros after them, to a length of n.
func padded(values []float64, n int) []float64 {
	return append(slices.Clip(values), make([]float64, n-len(values))...)
}

// constants returns the values as jets.
func (p *process) constants() jetParams {
	theta := newParams[jet.Jet](p.layout)
	for i, value := range p.values.all {
		theta.all[i] = jet.Constant(value)
	}
	return theta
}

// newMemory returns one that is all zeros.
func (p *process) newMemory() memory {
	all := make([]float64, len(p.ar)+1+p.dynamics.size(math.MaxInt))
	means := len(p.ar) + 1
	return memory{all[:means:means], all[means:]}
}

// intercepts returns what the constants and row t of the regressors add to the mean and the state.
func (p *process) intercepts(x *regressors, t int) (mean, state float64) {
	mean = at(p.values.mu, 0)
	state = p.omega
	for k, column := range x.mean {
		mean += p.values.meanRegressors[k] * column[t]
	}
	for k, column := range x.variance {
		state += p.values.varianceRegressors[k] * column[t]
	}
	return mean, state
}

// premium is the in-mean term.
func (p *process) premium(sigma float64) float64 {
	return sigma * (p.perDeviation + p.perVariance*sigma)
}

// rememberMean moves the mean's memory past a day with the return r and the residual e.
func (p *process) rememberMean(pending []float64, r, e float64) {
	for lag, ar := range p.ar {
		pending[lag] = pending[lag+1] + ar*r + p.ma[lag]*e
	}
}

// held keeps the first days of a series to given values, as a presample rule may.
type held struct {
	days   int // whose mean is the one below
	mean   float64
	states []float64 // of as many days as it has entries
}

// filterOutput is where filter writes each day's figures. The means may be nil.
type filterOutput struct {
	means, residuals, states []float64
	// before, if set, is shown the memory of the state on the eve of each day.
	before func(t int, memory []float64)
}

// filter follows the returns, and moves m past them.
func (p *process) filter(m memory, first held, returns []float64, x *regressors, out filterOutput) {
	inMean := p.Mean.InMean != ""
	varying := len(x.mean)+len(x.variance) > 0
	needsDeviation := inMean || p.link == logLink
	batch, atOnce := p.dynamics.(batchDynamics)
	atOnce = atOnce && len(returns) > 1 && out.before == nil && first.states == nil
	var mu, omega float64
	sigma := 1.0
	for t, r := range returns {
		if t == 0 || varying {
			mu, omega = p.intercepts(x, t)
		}
		if out.before != nil {
			out.before(t, m.state)
		}
		mean := mu + m.mean[0]
		s := omega
		if !atOnce {
			s += m.state[0]
		}
		if t < len(first.states) {
			s = first.states[t]
		}
		if needsDeviation {
			sigma = p.link.deviation(s)
		}
		if inMean {
			mean += p.premium(sigma * x.factor(t))
		}
		if t < first.days {
			mean = first.mean
		}
		e := r - mean
		out.residuals[t], out.states[t] = e, s
		if out.means != nil {
			out.means[t] = mean
		}
		p.rememberMean(m.mean, r, e)
		if x.factors != nil {
			e /= x.factors[t]
		}
		if !atOnce {
			p.dynamics.remember(m.state, observation{s: s, e: e, z: e / sigma, realized: at(x.realized, t)})
		}
	}
	if atOnce {
		batch.rememberAll(m.state, out.states[:len(returns)], x.flatten(out.residuals[:len(returns)]))
	}
}

// usualIntercept adds to the intercept what the regressors do at their means.
func (p *process) usualIntercept(regressorMeans []float64) float64 {
	omega := p.omega
	for k, coefficient := range p.values.varianceRegressors {
		omega += coefficient * at(regressorMeans, k)
	}
	return omega
}

// nextVariance returns h of the day after a memory of the state, with the regressors at their means.
func (p *process) nextVariance(memory, regressorMeans []float64) float64 {
	return p.link.variance(p.usualIntercept(regressorMeans) + memory[0])
}
