package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// origin is a model at the forecast origin: the start of the steps to come.
type origin struct {
	*process
	memory
	future  regressors
	horizon int
}

// exactness says whether a formula gives the expected variances.
type exactness int

const (
	exact    exactness = iota
	unknown            // They must be simulated.
	infinite           // They do not exist.
)

// origin checks the horizon against a limit, and the future values of the regressors.
func (m *Model) origin(horizon, limit int, future []Regressor) (*origin, error) {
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
	x, err := p.futureRegressors(m, future, horizon)
	if err != nil {
		return nil, err
	}
	return &origin{process: p, memory: p.recall(m.State), future: x, horizon: horizon}, nil
}

// states runs the equation on, with the given stand-in for remembering a day whose shock is not known.
func (o *origin) states(expect func(memory []float64, s float64)) []float64 {
	states := make([]float64, o.horizon)
	memory := slices.Clone(o.state[:o.dynamics.size(o.horizon)])
	for step := range states {
		_, omega := o.intercepts(&o.future, step)
		states[step] = omega + memory[0]
		if step+1 < len(states) {
			expect(memory, states[step])
		}
	}
	return states
}

// steps returns the moments that follow from the expected variances. With a premium in the mean
// they hold for the first step alone.
func (o *origin) steps(variances []float64) []Step {
	steps := make([]Step, o.horizon)
	pending := slices.Clone(o.mean)
	var sum Step
	for i, variance := range variances {
		mu, _ := o.intercepts(&o.future, i)
		sum.Mean = mu + pending[0] + o.premium(math.Sqrt(variance))
		sum.Variance = variance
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
	squares := impulseResponse(o.ar, feed, o.horizon)
	total := 1.0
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
