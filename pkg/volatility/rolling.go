package volatility

import (
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// rolling is the equation of historical volatility over a window. It has nothing to estimate.
type rolling struct{ longMemory }

var _ longMemoryEquation = rolling{}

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

func (rolling) declare(l *layout) error {
	l.addZeroIntercept()
	l.integrated = true
	l.starts = onlyStart
	return nil
}

func (rolling) weights(l *layout, _ jetParams, space *jet.Space) (intercept, weights jet.Jet) {
	space.Reset(l.Volatility.Window)
	return jet.Jet{}, meanOver(l.Volatility.Window, space)
}

func (rolling) fades(floatParams) (persistence, intercept float64) { return 1, 0 }
