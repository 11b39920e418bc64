package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// Impact is a point of the news impact curve.
type Impact struct {
	// Shock is a residual, and Variance that of the day after it.
	Shock, Variance float64
}

// NewsImpact returns tomorrow's variance as a function of today's residual, for shocks given in
// standard deviations. Today's and all earlier variances are the returned level: the long-run
// variance if the model has one, else the sample's. Earlier news is as expected.
func (m *Model) NewsImpact(shocks []float64) (curve []Impact, level float64, err error) {
	p, err := m.process()
	if err != nil {
		return nil, 0, err
	}
	level, _ = m.LongRunVariance()
	if level == 0 {
		level = max(m.SampleVariance, m.State.Start)
	}
	if p.family.traits.NoNewsImpact {
		return nil, 0, fault.Errorf(fault.UnusedOption, "",
			"the variance of %s follows the realized variance, not the returns, so it has no news impact",
			p.Volatility.Type)
	}
	s := p.link.state(level)
	pending := p.newMemory().state
	p.settleState(pending, s)
	curve = make([]Impact, len(shocks))
	for i, z := range shocks {
		e := z * math.Sqrt(level)
		after := slices.Clone(pending)
		p.dynamics.remember(after, observation{s: s, e: e, z: z})
		curve[i] = Impact{e, p.nextVariance(after, m.RegressorMeans)}
		if !num.IsFinite(curve[i].Variance + e) {
			return nil, 0, fault.ErrorAt(fault.InvalidValue, fault.PathOf("shocks").Entry(i),
				"%v gives no finite variance", z)
		}
	}
	return curve, level, nil
}
