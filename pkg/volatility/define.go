package volatility

import "github.com/riskd/riskd/pkg/fault"

// Define makes a model from parameters alone, for forecasts and simulations. The spec must fix
// every parameter that is not derived. The first day has the given variance or, if that is 0,
// the long-run one; regressors add to it.
func Define(spec Spec, variance float64) (*Model, error) {
	l, err := layoutOf(spec)
	if err != nil {
		return nil, err
	}
	if l.Volatility.Targeting {
		return nil, fault.Errorf(fault.UnusedOption, "spec.volatility.targeting",
			"there are no data to target: fix omega")
	}
	if l.Seasonality != (Seasonality{}) {
		return nil, fault.Errorf(fault.UnusedOption, "spec.seasonality", "there are no data to find a pattern in")
	}
	for _, p := range l.parameters {
		if p.status == Estimated {
			return nil, fault.Errorf(fault.InvalidValue, "spec.fixed",
				"without data every parameter must be fixed, and %s is not", p.name)
		}
	}
	c := newCoordinates(l, &sample{}, 1)
	if _, err := c.feasibleSet(nil); err != nil {
		return nil, err
	}
	theta := c.theta(nil, false)
	m := &Model{
		Spec:        l.Spec,
		Params:      l.estimatesAt(theta),
		Inference:   NoInference,
		Converged:   true,
		Persistence: l.persistenceAt(theta),
		State:       State{Start: 1}, // any variance, so that LongRunVariance takes the model
	}
	constant := l.stateLags() == 0 && l.size().lags == 0
	if variance != 0 && constant {
		return nil, fault.Errorf(fault.UnusedOption, "variance", "a constant variance is omega from the first day")
	}
	if variance == 0 {
		variance, _ = m.LongRunVariance()
	}
	const least, largest = leastDeviation * leastDeviation, largestValue * largestValue
	switch {
	case variance == 0:
		return nil, fault.Errorf(fault.InvalidValue, "variance",
			"the model has no long-run variance to start from, so give the first one")
	case !(variance >= least && variance <= largest):
		return nil, fault.Errorf(fault.InvalidValue, "variance", "%v is not from %g to %g", variance, least, largest)
	}
	m.State.Start = variance
	return m, nil
}
