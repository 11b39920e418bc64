package volatility

import (
	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// Regime is one of MSGARCH's, on the eve of the next day.
type Regime struct {
	// Transitions are the probabilities of each regime on the day after one of this.
	Transitions []float64
	// Duration is the expected length of a stay, 1/(1 − its own transition), in periods. Share is its
	// share of the days in the long run.
	Duration, Share float64
	// Probability is that of the next day being in it, and Variance is then that day's h, apart from
	// any time-of-day pattern.
	Probability, Variance float64
}

// RegimeSeries is a regime's view of each day.
type RegimeSeries struct {
	// Predicted is its probability given the days before, Filtered given also the day itself, and
	// Smoothed given all days.
	Predicted, Filtered, Smoothed []float64
	// Variances are the regime's own h.
	Variances []float64
}

// Regimes returns those of MSGARCH, the calmest first, and nil for another model.
func (m *Model) Regimes() ([]Regime, error) {
	if m.Spec.Volatility.Regimes == 0 {
		return nil, nil
	}
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	d := p.dynamics.(*msgarchDynamics)
	all := make([]Regime, d.count)
	probabilities, variances := d.load(p.recall(m.State).state)
	for k := range all {
		all[k] = Regime{
			Transitions: d.transitions[k][:d.count],
			Duration:    1 / max(1-d.transitions[k][k], 1e-12),
			Share:       d.shares[k],
			Probability: probabilities[k],
			Variance:    variances[k],
		}
	}
	return all, nil
}

// InnovationOn returns the distribution of z on a day of a series that Filter gave. Without
// regimes it is Innovation.
func (m *Model) InnovationOn(s *Series, day int) (dist.Distribution, error) {
	z, err := m.errors()
	if err != nil || m.Spec.Volatility.Regimes == 0 {
		return z, err
	}
	if len(s.Regimes) != m.Spec.Volatility.Regimes || day < 0 || day >= len(s.Variances) {
		return nil, fault.Errorf(fault.InvalidValue, "", "the series is not this model's, or has no day %d", day)
	}
	probabilities, variances := s.regimesOn(day)
	return newMixture(z, probabilities, variances), nil
}

// regimesOn returns each regime's predicted probability and its variance on a day.
func (s *Series) regimesOn(day int) (probabilities, variances switching.Vector) {
	for k, regime := range s.Regimes {
		probabilities[k] = regime.Predicted[day]
		variances[k] = regime.Variances[day]
	}
	return probabilities, variances
}
