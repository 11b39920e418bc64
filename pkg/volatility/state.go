package volatility

import (
	"math"
	"slices"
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

// recentDays is the length of State.Recent.
const recentDays = 20

// covers reports whether the state has all that the process must remember.
func (s State) covers(p *process) bool {
	n := len(s.Returns)
	return s.Start > 0 || n >= p.meanLags() && len(s.Residuals) == n && len(s.Variances) == n &&
		len(s.Memory) == p.dynamics.size(math.MaxInt)
}

// extend returns the state after more days, which have left the given memory.
func (p *process) extend(before State, returns []float64, x *regressors, days filterOutput, memory []float64) State {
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
		Returns:   lastOf(keep, before.Returns, returns),
		Residuals: lastOf(keep, before.Residuals, days.residuals),
		Variances: lastOf(keep, before.Variances, variances),
		Recent:    lastOf(recentDays, before.Recent, recent),
		Memory:    memory,
		Clock:     at(x.clock, n-1),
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
	pull := 1.0 // toward the long-run mean
	for _, ar := range p.ar {
		pull -= ar
	}
	if pull > 0 {
		level := (at(p.values.mu, 0) + p.premium(math.Sqrt(variance))) / pull
		for range p.ar {
			p.rememberMean(m.mean, level, 0)
		}
	}
	p.settleState(m.state, p.link.state(variance))
}

// settleState is the part of settle that concerns the variance, given as the state s.
func (p *process) settleState(memory []float64, s float64) {
	p.dynamics.settle(memory, s)
	memory[0] = s - p.omega
}
