package volatility

import (
	"slices"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// outlook is a model at the start of the steps to come.
type outlook struct {
	*process
	memory
	future  regressors
	horizon int
}

// exactness says whether a formula gives the expected variances.
type exactness int

const (
	exact exactness = iota
	unknown
	infinite
)

func (m *Model) outlook(horizon, limit int, future []Regressor) (*outlook, error) {
	switch {
	case horizon < 1:
		return nil, fault.Errorf(fault.InvalidValue, "horizon", "must be 1 or more")
	case horizon > limit:
		return nil, fault.Errorf(fault.LimitExceeded, "horizon", "%d steps are above the limit of %d", horizon, limit)
	}
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	// Values past the horizon are of no use, but do no harm.
	future = slices.Clone(future)
	for i, column := range future {
		future[i].Values = column.Values[:min(len(column.Values), horizon)]
	}
	x, err := p.pickRegressors("regressors", future, horizon)
	return &outlook{process: p, memory: p.recall(m.State), future: x, horizon: horizon}, err
}

// expectedNews returns E[newsᵢ] given that day's state.
func (p *process) expectedNews() func(lag int, s float64) float64 {
	terms, theta := make([][2]float64, p.shocks), p.constants()
	for lag := range terms {
		gain, drift := p.equation.expected(theta, p.Distribution, lag)
		terms[lag] = [2]float64{gain.Float(), drift.Float()}
	}
	return func(lag int, s float64) float64 { return terms[lag][0]*s + terms[lag][1] }
}

// rememberExpected is rememberState for a day whose shock is not known.
func (p *process) rememberExpected(pending []float64, s float64, news func(lag int, s float64) float64) {
	for lag, beta := range p.beta {
		if pending[lag] = pending[lag+1] + beta*s; lag < p.shocks {
			pending[lag] += news(lag, s)
		}
	}
}

// states runs the recursion on with the given stand-in for the news.
func (o *outlook) states(news func(lag int, s float64) float64) []float64 {
	states, pending := make([]float64, o.horizon), slices.Clone(o.state)
	for step := range states {
		_, omega := o.intercepts(&o.future, step)
		if states[step] = omega + pending[0]; step+1 < len(states) {
			o.rememberExpected(pending, states[step], news)
		}
	}
	return states
}

func (o *outlook) expectedStates() []float64 { return o.states(o.expectedNews()) }

// steps returns the moments that follow from the expected variances. With a premium in the mean
// they hold for the first step alone.
func (o *outlook) steps(variances []float64) []Step {
	steps, pending := make([]Step, o.horizon), slices.Clone(o.mean)
	var sum Step
	for i, variance := range variances {
		mu, _ := o.intercepts(&o.future, i)
		sum.Mean, sum.Variance = mu+pending[0]+o.premium(link(2).deviation(variance)), variance
		sum.CumulativeMean += sum.Mean
		sum.CumulativeVariance += variance
		o.rememberMean(pending, sum.Mean, 0)
		steps[i] = sum
	}
	if o.meanLags() == 0 {
		return steps
	}
	// A shock moves the sum of the returns from its day to j days later by Ψⱼ times itself.
	feed := slices.Clone(o.ar)
	for lag, ma := range o.ma {
		feed[lag] += ma
	}
	squares, total := impulseResponse(o.ar, feed, o.horizon), 1.0
	for j, psi := range squares {
		total += psi
		squares[j] = total * total
	}
	slices.Reverse(squares)
	for i := range steps {
		steps[i].CumulativeVariance = kernel.Dot(variances[:i+1], squares[o.horizon-1-i:])
	}
	return steps
}

// impulseResponse returns yⱼ = feedⱼ + Σ ownᵢ·yⱼ₋ᵢ for j from 0, where both count lags from 1.
func impulseResponse(own, feed []float64, n int) []float64 {
	y := make([]float64, n)
	for j := 1; j < n; j++ {
		y[j] = at(feed, j-1)
		for i, c := range own[:min(len(own), j)] {
			y[j] += c * y[j-1-i]
		}
	}
	return y
}
