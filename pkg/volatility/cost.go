package volatility

import (
	"time"
)

// Cost guesses the time that a fit takes on one core, to within a few times, for schedulers.
func (s Spec) Cost(observations int) time.Duration {
	f, err := newForm(s)
	if err != nil {
		return 0
	}
	k := f.estimates(muGroup, shapeGroup)
	var each int // nanoseconds a day
	switch _, _, vector := f.firstOrderKernel(); {
	case f.fusable():
		each = 10 * k
	case f.Volatility.Regimes > 0:
		each = 80 * k * k * f.Volatility.Regimes * len(f.stages)
	case f.Volatility.longest() > 0:
		each = (40*k*k + 4*f.Volatility.longest()) * (len(f.stages) + 3*f.Mean.MA)
	case vector:
		each = 400
	// these have many starts
	case f.stateLags() > 1 && f.Volatility.Garch > 0 || f.sizes[deltaGroup]+f.sizes[ownGroup] > 0:
		each = (150 + 40*k*k) * (len(f.stages) + 3*f.Mean.MA)
	default:
		each = (50 + 12*k*k) * (len(f.stages) + 3*f.Mean.MA)
	}
	// A short sample has a flatter likelihood, and so needs more starts and steps.
	return time.Duration(observations+1500) * time.Duration(each)
}
