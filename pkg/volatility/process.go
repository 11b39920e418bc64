package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// process is a form with values for its parameters. It runs the recursion one day at a time,
// for the likelihood, for filtering and for simulation alike.
type process struct {
	*form
	values   *params[float64]
	link     link
	dynamics dynamics
	// omega is the state's intercept.
	omega float64
	// ar and ma are padded with zeros to the length of the memory that they feed.
	ar, ma []float64
	// perDeviation and perVariance are the in-mean coefficients.
	perDeviation, perVariance float64
}

// memory is what past days add to the mean of each day to come, tomorrow first and ending in a zero,
// and what the dynamics keep.
type memory struct{ mean, state []float64 }

// newProcess copies theta.
func newProcess(f *form, theta *params[jet.Jet], k kink) *process {
	values := newParams[float64](f)
	for i := range theta.all {
		values.all[i] = theta.all[i].Float()
	}
	return processOf(f, values, k)
}

func processOf(f *form, values *params[float64], k kink) *process {
	p := &process{form: f, values: values, omega: values.omega[0], link: link(f.power)}
	if len(values.delta) > 0 {
		p.link = link(values.delta[0])
	}
	p.ar = padded(p.values.ar, f.meanLags())
	p.ma = padded(p.values.ma, f.meanLags())
	p.dynamics = f.equation.bind(p, k)
	if f.Mean.InMean == VarianceInMean {
		p.perVariance = p.values.inMean[0]
	} else {
		p.perDeviation = at(p.values.inMean, 0)
	}
	return p
}

func padded(values []float64, n int) []float64 {
	if len(values) == n {
		return values
	}
	return append(make([]float64, 0, n), values...)[:n]
}

// constants returns the values as jets.
func (p *process) constants() *params[jet.Jet] {
	theta := newParams[jet.Jet](p.form)
	for i, value := range p.values.all {
		theta.all[i] = jet.Constant(value)
	}
	return theta
}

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

// held keeps the first days of a series to given values.
type held struct {
	means  int // days whose mean is the one below
	mean   float64
	states []float64
}

// track is where filter writes each day's figures. The means may be nil.
type track struct {
	means, residuals, states []float64
	// before, if set, is shown the memory of the state on the eve of each day.
	before func(t int, memory []float64)
}

// wholesale dynamics can take many days in less time than one after another.
type wholesale interface {
	// rememberAll adds to each state what the memory and the earlier shocks do, and moves the memory on.
	rememberAll(memory, states, shocks []float64)
}

// filter follows the returns, and moves m past them.
func (p *process) filter(m memory, first held, returns []float64, x *regressors, out track) {
	inMean, varying := p.Mean.InMean != "", len(x.mean)+len(x.variance) > 0
	needsDeviation := inMean || p.link == 0
	all, atOnce := p.dynamics.(wholesale)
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
		mean, s := mu+m.mean[0], omega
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
		if t < first.means {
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
			p.dynamics.remember(m.state, outcome{s, e, e / sigma, at(x.realized, t)})
		}
	}
	if atOnce {
		all.rememberAll(m.state, out.states[:len(returns)], x.flatten(out.residuals[:len(returns)]))
	}
}
