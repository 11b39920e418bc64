package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// State is what the recursion remembers: the last days, oldest first, as many as the longest lag.
type State struct {
	Returns   []float64 `json:"returns"`
	Residuals []float64 `json:"residuals"`
	Variances []float64 `json:"variances"`
	// Memory is the variance equation's own summary of the past. Its layout depends on the family.
	Memory []float64 `json:"memory,omitempty"`
	// Clock is the last return's time of day, under Seasonality.
	Clock float64 `json:"clock,omitzero"`
	// Recent holds z for the last 20 days, by which the model notices that it no longer fits.
	Recent []float64 `json:"recent,omitempty"`
	// Start takes their place in a model that has seen no data: the variance of its first day.
	Start float64 `json:"start,omitzero"`
}

const recentDays = 20

func (s State) covers(p *process) bool {
	n := len(s.Returns)
	return s.Start > 0 || n >= p.meanLags() && len(s.Residuals) == n && len(s.Variances) == n &&
		len(s.Memory) == p.dynamics.size(math.MaxInt)
}

// extend returns the state after more days, which have left the given memory.
func (p *process) extend(before State, returns []float64, x *regressors, days track, memory []float64) State {
	n := len(returns)
	keep := max(p.lags(), 1)
	variances := lastOf(keep, nil, days.states)
	recent := lastOf(recentDays, nil, days.residuals)
	for i, s := range variances {
		factor := x.factor(n - len(variances) + i)
		variances[i] = p.link.variance(s) * factor * factor
	}
	for i := range recent {
		t := n - len(recent) + i
		recent[i] /= p.link.deviation(days.states[t]) * x.factor(t)
	}
	return State{
		Returns: lastOf(keep, before.Returns, returns), Residuals: lastOf(keep, before.Residuals, days.residuals),
		Variances: lastOf(keep, before.Variances, variances), Recent: lastOf(recentDays, before.Recent, recent),
		Memory: memory, Clock: at(x.clock, n-1),
	}
}

// lastOf returns a copy of the last n of old followed by added.
func lastOf(n int, old, added []float64) []float64 {
	added = added[max(len(added)-n, 0):]
	return slices.Concat(old[max(len(old)+len(added)-n, 0):], added)
}

// recall rebuilds the memory from a state.
func (p *process) recall(s State) memory {
	m := p.newMemory()
	copy(m.state, s.Memory)
	if s.Start > 0 {
		p.settle(m, s.Start)
	}
	for t, e := range s.Residuals {
		p.rememberMean(m.mean, s.Returns[t], e)
	}
	return m
}

// settle fills the memory as if every earlier day had the given variance and the expected return
// and news, and the first day that variance too.
func (p *process) settle(m memory, variance float64) {
	s := p.link.state(variance)
	pull := 1.0
	for _, ar := range p.ar {
		pull -= ar
	}
	if pull > 0 {
		level := (at(p.values.mu, 0) + p.premium(math.Sqrt(variance))) / pull
		for range p.ar {
			p.rememberMean(m.mean, level, 0)
		}
	}
	p.dynamics.settle(m.state, s)
	m.state[0] = s - p.omega
}

// Define makes a model from parameters alone, for forecasts and simulations. The spec must fix
// every parameter that is not derived. The first day has the given variance or, if that is 0,
// the long-run one; regressors add to it.
func Define(spec Spec, variance float64) (*Model, error) {
	f, err := newForm(spec)
	if err != nil {
		return nil, err
	}
	if f.Volatility.Targeting {
		return nil, fault.Errorf(fault.UnusedOption, "spec.volatility.targeting",
			"there are no data to target: fix omega")
	}
	if f.Seasonality != (Seasonality{}) {
		return nil, fault.Errorf(fault.UnusedOption, "spec.seasonality", "there are no data to find a pattern in")
	}
	m := &Model{Spec: f.Spec, Inference: NoInference, Converged: true, State: State{Start: 1}}
	for _, p := range f.parameters {
		if p.status == Estimated {
			return nil, fault.Errorf(fault.InvalidValue, "spec.fixed",
				"without data every parameter must be fixed, and %s is not", p.name)
		}
	}
	c := newCoordinates(f, &sample{}, 1)
	if _, err := c.feasibleSet(nil); err != nil {
		return nil, err
	}
	theta := c.theta(nil, false)
	for i, p := range f.parameters {
		m.Params = append(m.Params, Estimate{Name: p.name, Value: theta.all[i].Float(), Status: p.status})
	}
	m.Persistence = f.persistenceAt(theta)
	if variance != 0 && f.Volatility.Type == ConstantVariance {
		return nil, fault.Errorf(fault.UnusedOption, "variance", "a constant variance is omega from the first day")
	}
	if variance == 0 {
		variance, _ = m.LongRunVariance()
		if variance == 0 {
			return nil, fault.Errorf(fault.InvalidValue, "variance",
				"the model has no long-run variance to start from, so give the first one")
		}
	}
	if !(variance >= leastDeviation*leastDeviation && variance <= largestValue*largestValue) {
		return nil, fault.Errorf(fault.InvalidValue, "variance", "%v is not from %g to %g", variance,
			leastDeviation*leastDeviation, largestValue*largestValue)
	}
	m.State.Start = variance
	return m, nil
}
