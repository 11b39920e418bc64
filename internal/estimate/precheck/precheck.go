// Package precheck holds refusals that one package makes when it has a model, and another before
// that model is fitted.
package precheck

import (
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxWork bounds the multiplications of a simulation: a minute or two of one core.
const maxWork = 1e12

// Simulation is the size of one of several assets.
//
// MIGRATE: use covariance.SimulateOptions.Validate.
type Simulation struct {
	Assets, Horizon, Paths int
	// Moving says that each path has its own matrix, for which it keeps State numbers.
	Moving bool
	State  int
}

// Check refuses too many paths, and names the most. Horizon must be 1 or more.
func (s Simulation) Check() error {
	n := float64(s.Assets)
	held := n*n/2 + 200*n
	work, advice := held*float64(s.Horizon), ""
	if s.Moving && s.Horizon > 1 {
		work, advice = work+(n*n*n/3+10*n*n+10*float64(s.State))*float64(s.Horizon-1), ", or hold the matrix"
	}
	if most := min(int(maxWork/work), volatility.MaxPaths, volatility.MaxPathSteps/s.Horizon); s.Paths > most {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"for %d steps of %d assets the limit is %d paths, and there are %d: "+
				"use fewer paths, steps or assets%s", s.Horizon, s.Assets, most, s.Paths, advice)
	}
	return nil
}

// SqrtTime refuses the square root of time for models under which it has no meaning.
//
// MIGRATE: use model.CheckSqrtTime.
func SqrtTime(spec volatility.Spec, horizon int) error {
	if horizon > 1 && spec.Seasonality != (volatility.Seasonality{}) {
		return fault.Errorf(fault.UnusedOption, "sqrt_time", "would give every step the next one's time of day. "+
			"Leave it out, so that the steps are simulated, each with its own factor")
	}
	return nil
}
