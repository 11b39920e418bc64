package volatility

import (
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// movingAverage is the equation of rolling historical volatility. It has nothing to estimate.
type movingAverage struct{ longMemory }

func checkWindow(v Volatility) error {
	const field = "spec.volatility.window"
	switch {
	case v.Window > MaxMemory:
		return fault.Errorf(fault.LimitExceeded, field, "%d days are above the limit of %d", v.Window, MaxMemory)
	case v.Window < 2:
		return fault.Errorf(fault.InvalidValue, field, "must be 2 or more")
	}
	return nil
}

func rollingSize(v Volatility) modelSize { return modelSize{lags: v.Window} }

func (movingAverage) declare(f *form) error {
	f.addZeroIntercept()
	f.integrated = true
	f.sketches = []sketch{{}}
	return nil
}

func (movingAverage) guess(*params[float64], sketch) {}

func (movingAverage) weights(f *form, _ *params[jet.Jet], space *jet.Space) (intercept, weights jet.Jet) {
	space.Reset(f.Volatility.Window)
	return jet.Jet{}, meanOver(f.Volatility.Window, space)
}

func (movingAverage) fades(*params[float64]) (persistence, intercept float64) { return 1, 0 }
