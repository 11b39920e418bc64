package valueatrisk

import (
	"cmp"
	"fmt"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Validate returns the first *fault.Error that can be found without the model and the Sample, so
// that a caller can check before it fits or loads.
func (r Request) Validate() error {
	full := r.withDefaults()
	if err := cmp.Or(checkConfidence(r.Confidence), full.checkMethod()); err != nil {
		return err
	}
	return cmp.Or(r.checkUnused(full.method()), full.checkHolding(), full.checkPaths(), full.checkSampleOptions())
}

func checkConfidence(levels []float64) error {
	if len(levels) == 0 {
		return fault.Errorf(fault.InvalidValue, "confidence", "needs at least one level, such as 0.99")
	}
	if len(levels) > MaxConfidences {
		return fault.Errorf(fault.LimitExceeded, "confidence",
			"has %d levels; the limit is %d", len(levels), MaxConfidences)
	}
	for i, c := range levels {
		if !isConfidence(c) {
			return fault.Errorf(fault.InvalidValue, confidenceField(i),
				"must be above 0.5 and below 1, not %v%s", c, likelyConfidence(c))
		}
	}
	return nil
}

func isConfidence(c float64) bool {
	return c > 0.5 && c < 1
}

// likelyConfidence reads c as a tail probability, a percentage, or both.
func likelyConfidence(c float64) string {
	for _, meant := range []float64{1 - c, c / 100, 1 - c/100} {
		if isConfidence(meant) && c != 0.5 {
			return fmt.Sprintf("; did you mean %.12g?", meant)
		}
	}
	return ""
}

func (r Request) checkMethod() error {
	switch m := r.method(); {
	case m.name == "":
		return fault.Errorf(fault.InvalidValue, "method", "must be %s", methodsThat(func(method) bool { return true }))
	case r.Horizon < 1:
		return fault.Errorf(fault.InvalidValue, "horizon", "must be at least 1, not %d", r.Horizon)
	case r.Horizon > MaxHorizon:
		return fault.Errorf(fault.LimitExceeded, "horizon",
			"%d periods are above the limit of %d", r.Horizon, MaxHorizon)
	case m.onePeriod && r.steps() > 1:
		return fault.Errorf(fault.InvalidValue, "horizon",
			"is %d, but %s holds for one period only. Set method to %s, or set sqrt_time to scale the one-period "+
				"figures by √%d",
			r.Horizon, m.name, methodsThat(func(m method) bool { return !m.onePeriod }), r.Horizon)
	}
	return nil
}

// checkUnused takes the request as it was given, without defaults.
func (r Request) checkUnused(chosen method) error {
	simulates := func(m method) bool { return m.simulatesFrom > 0 }
	for _, option := range []struct {
		field  string
		given  bool
		usedBy func(method) bool
	}{
		{"paths", r.Paths != 0, simulates},
		{"seed", r.Seed != nil, simulates},
		{"window", r.Window != 0, func(m method) bool { return m.sample }},
		{"tail_fraction", r.TailFraction != 0, func(m method) bool { return m.name == EVT }},
		{"regressors", len(r.Regressors) > 0, func(m method) bool { return m.name != Historical }},
	} {
		if option.given && !option.usedBy(chosen) {
			return fault.Errorf(fault.UnusedOption, option.field,
				"%s does not use it: leave it out, or set method to %s", chosen.name, methodsThat(option.usedBy))
		}
	}
	return nil
}

func (r Request) checkPaths() error {
	switch {
	case r.Paths < 1:
		return fault.Errorf(fault.InvalidValue, "paths", "must be at least 1, not %d", r.Paths)
	case r.Paths > volatility.MaxPaths:
		return fault.Errorf(fault.LimitExceeded, "paths", "%d paths are above the limit of %d",
			r.Paths, volatility.MaxPaths)
	case r.Paths*r.steps() > volatility.MaxPathSteps:
		return fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps are above the limit of %d", r.Paths, r.steps(), volatility.MaxPathSteps)
	case r.simulated():
		return r.checkScenarios(r.Paths, "paths", "Use more paths")
	}
	return nil
}

func (r Request) checkSampleOptions() error {
	switch {
	case r.Window < 0:
		return fault.Errorf(fault.InvalidValue, "window", "must be at least 1, not %d", r.Window)
	case !(r.TailFraction > 0 && r.TailFraction <= maxTailFraction):
		return fault.Errorf(fault.InvalidValue, "tail_fraction",
			"must be above 0 and at most %v, such as %v, not %v", maxTailFraction, defaultTailFraction, r.TailFraction)
	}
	return nil
}
