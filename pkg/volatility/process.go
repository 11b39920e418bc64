package volatility

import (
	"github.com/riskd/riskd/internal/jet"
)

// process is a form with values for its parameters. It runs the recursion one day at a time,
// for the likelihood, for filtering and for simulation alike.
type process struct {
	*form
	values *params[float64]
	link   link
	news   func(lag int, e, z float64) float64
	shocks int // lags of the news
	// ar, ma and beta are padded with zeros to the length of the memory that they feed.
	ar, ma, beta []float64
	// perDeviation and perVariance are the in-mean coefficients.
	perDeviation, perVariance float64
}

// memory is what past days add to the mean and to the state of each day to come, tomorrow first.
// Each ends in a zero.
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
	p := &process{form: f, values: values, shocks: f.shockLags(), link: link(f.power)}
	if len(values.delta) > 0 {
		p.link = link(values.delta[0])
	}
	padded := func(values []float64, n int) []float64 {
		if len(values) == n {
			return values
		}
		return append(make([]float64, 0, n), values...)[:n]
	}
	p.ar, p.ma, p.beta = padded(p.values.ar, f.meanLags()), padded(p.values.ma, f.meanLags()), padded(p.values.beta, f.stateLags())
	p.news = f.equation.news(p.values, k)
	if f.Mean.InMean == VarianceInMean {
		p.perVariance = p.values.inMean[0]
	} else {
		p.perDeviation = at(p.values.inMean, 0)
	}
	return p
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
	all, means := make([]float64, len(p.ar)+len(p.beta)+2), len(p.ar)+1
	return memory{all[:means:means], all[means:]}
}

// intercepts returns what the constants and row t of the regressors add to the mean and the state.
func (p *process) intercepts(x *regressors, t int) (mean, state float64) {
	mean, state = at(p.values.mu, 0), p.values.omega[0]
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

// rememberState moves the state's memory past a day.
func (p *process) rememberState(pending []float64, s, e, z float64) {
	for lag, beta := range p.beta {
		added := pending[lag+1]
		if lag < p.shocks {
			added += p.news(lag, e, z)
		}
		pending[lag] = added + beta*s
	}
}

// opening holds the first days of a series to given values.
type opening struct {
	means  int // days whose mean is the one below
	mean   float64
	states []float64
}

// track is where filter writes each day's figures. The means may be nil.
type track struct{ means, residuals, states []float64 }

// filter follows the returns, and moves m past them.
func (p *process) filter(m memory, first opening, returns []float64, x *regressors, out track) {
	inMean, varying := p.Mean.InMean != "", len(x.mean)+len(x.variance) > 0
	needsDeviation := inMean || p.link == 0
	var mu, omega float64
	sigma := 1.0
	for t, r := range returns {
		if t == 0 || varying {
			mu, omega = p.intercepts(x, t)
		}
		mean, s := mu+m.mean[0], omega+m.state[0]
		if t < len(first.states) {
			s = first.states[t]
		}
		if needsDeviation {
			sigma = p.link.deviation(s)
		}
		if inMean {
			mean += p.premium(sigma)
		}
		if t < first.means {
			mean = first.mean
		}
		e := r - mean
		if out.residuals[t], out.states[t] = e, s; out.means != nil {
			out.means[t] = mean
		}
		p.rememberMean(m.mean, r, e)
		p.rememberState(m.state, s, e, e/sigma)
	}
}
