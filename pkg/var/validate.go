package valueatrisk

import (
	"cmp"
	"fmt"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Validate returns the first *fault.Error that can be found without the model and the Sample, so
// that a caller can check before it fits or loads.
func (r Request) Validate() error {
	p := r.plan()
	if err := cmp.Or(checkConfidence(r.Confidence), p.checkMethod()); err != nil {
		return err
	}
	return cmp.Or(r.checkUnused(p.method), p.checkHolding(), p.checkPaths(), p.checkSampleOptions())
}

func confidencePath(i int) fault.Path { return fault.PathOf("confidence").Entry(i) }

// checkConfidence refuses too few or too many levels, and one that is no confidence.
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
			return fault.ErrorAt(fault.InvalidValue, confidencePath(i),
				"must be above 0.5 and below 1, not %v%s", c, likelyConfidence(c))
		}
	}
	return nil
}

func isConfidence(c float64) bool { return c > 0.5 && c < 1 }

// likelyConfidence returns a clause that offers what c means as a tail probability, a percentage, or both.
func likelyConfidence(c float64) string {
	for _, meant := range []float64{1 - c, c / 100, 1 - c/100} {
		if isConfidence(meant) && c != 0.5 {
			return fmt.Sprintf("; did you mean %.12g?", meant)
		}
	}
	return ""
}

// checkMethod refuses an unknown method, and a horizon that the method cannot cover.
func (p *plan) checkMethod() error {
	switch {
	case p.method == unknownMethod:
		return fault.Errorf(fault.InvalidValue, "method", "must be %s", methodsThat(func(*method) bool { return true }))
	case p.Horizon < 1:
		return fault.Errorf(fault.InvalidValue, "horizon", "must be at least 1, not %d", p.Horizon)
	case p.Horizon > MaxHorizon:
		return fault.Errorf(fault.LimitExceeded, "horizon",
			"%d periods are above the limit of %d", p.Horizon, MaxHorizon)
	case p.method.onePeriod && p.steps() > 1:
		return fault.Errorf(fault.InvalidValue, "horizon",
			"is %d, but %s holds for one period only. Set method to %s, or set sqrt_time to scale the one-period "+
				"figures by √%d",
			p.Horizon, p.Method, methodsThat(func(m *method) bool { return !m.onePeriod }), p.Horizon)
	}
	return nil
}

// checkUnused refuses an option that was given and that the chosen method never uses.
func (r Request) checkUnused(chosen *method) error {
	return cmp.Or(
		chosen.checkOption("paths", r.Paths != 0, (*method).canSimulate),
		chosen.checkOption("seed", r.Seed != nil, (*method).canSimulate),
		chosen.checkOption("window", r.Window != 0, func(m *method) bool { return m.readsSample }),
		chosen.checkOption("tail_fraction", r.TailFraction != 0, func(m *method) bool { return m.tailCost > 0 }),
		chosen.checkOption("regressors", len(r.Regressors) > 0, (*method).usesModel),
	)
}

// checkOption refuses one such option, and names the methods that do use it.
func (m *method) checkOption(field string, given bool, usedBy func(*method) bool) error {
	if !given || usedBy(m) {
		return nil
	}
	return fault.Errorf(fault.UnusedOption, field,
		"%s does not use it: leave it out, or set method to %s", m.name, methodsThat(usedBy))
}

// checkHolding checks the value and the side, and the units that they need.
func (p *plan) checkHolding() error {
	if err := p.checkReturns(); err != nil {
		return err
	}
	if p.Value == nil && p.ExactRevaluation {
		return fault.Errorf(fault.UnusedOption, "exact_revaluation",
			"changes only the amounts of money: give value, or leave it out")
	}
	if err := p.Side.check(); err != nil {
		return err
	}
	switch {
	case p.Value == nil:
		return nil
	case !num.IsFinite(*p.Value):
		return fault.Errorf(fault.InvalidValue, "value", "must be a finite number")
	case p.Units == "":
		return fault.Errorf(UnitsUnknown, "value",
			"amounts of money need the units of the returns: fit with data.units set to percent, "+
				"fraction or absolute, or leave value out")
	case *p.Value != 0 && sideOf(*p.Value) != p.Side:
		return fault.Errorf(fault.InvalidValue, "side",
			"is %s, but value is %v: a short position has a negative value, and a long one a positive value",
			p.Side, *p.Value)
	}
	return nil
}

// checkReturns checks the units and the type of the returns against each other and the horizon.
func (p *plan) checkReturns() error {
	switch {
	case p.Units != "" && p.Units != Percent && p.Units != Fraction && p.Units != Absolute:
		return fault.Errorf(fault.InvalidValue, "data.units", "must be percent, fraction or absolute")
	case p.ReturnType != Log && p.ReturnType != Simple && p.ReturnType != Difference:
		return fault.Errorf(fault.InvalidValue, "data.return_type", "must be log, simple or difference")
	case p.Units != "" && (p.Units == Absolute) != (p.ReturnType == Difference):
		return fault.Errorf(fault.InvalidValue, "data.units",
			"%s does not go with return_type %s", p.Units, p.ReturnType)
	case p.Units == "" && p.compounds():
		return fault.Errorf(UnitsUnknown, "horizon",
			"simple returns compound over several periods, which needs their units: "+
				"fit with data.units set to percent or fraction")
	}
	return nil
}

// checkPaths refuses too many paths, and too few to reach the tail.
func (p *plan) checkPaths() error {
	switch {
	case p.Paths < 1:
		return fault.Errorf(fault.InvalidValue, "paths", "must be at least 1, not %d", p.Paths)
	case p.Paths > volatility.MaxPaths:
		return fault.Errorf(fault.LimitExceeded, "paths", "%d paths are above the limit of %d",
			p.Paths, volatility.MaxPaths)
	case p.Paths*p.steps() > volatility.MaxPathSteps:
		return fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps are above the limit of %d", p.Paths, p.steps(), volatility.MaxPathSteps)
	case p.simulated():
		return p.checkScenarios(p.Paths, "paths", "Use more paths")
	}
	return nil
}

// checkSampleOptions checks the window and the tail fraction.
func (p *plan) checkSampleOptions() error {
	switch {
	case p.Window < 0:
		return fault.Errorf(fault.InvalidValue, "window", "must be at least 1, not %d", p.Window)
	case !(p.TailFraction > 0 && p.TailFraction <= maxTailFraction):
		return fault.Errorf(fault.InvalidValue, "tail_fraction",
			"must be above 0 and at most %v, such as %v, not %v", maxTailFraction, defaultTailFraction, p.TailFraction)
	}
	return nil
}

// checkScenarios refuses a confidence at which less than one of n scenarios lies beyond the VaR.
func (p *plan) checkScenarios(n int, field, advice string) error {
	for _, level := range p.Confidence {
		if tail.Weight(n, level) < 1 {
			return fault.Errorf(TooFewScenarios, field,
				"gives %d scenarios, and a confidence of %v needs at least %.0f. %s",
				n, level, tail.ScenariosFor(1, level), advice)
		}
	}
	return nil
}

// checkModel refuses to go without a model where the method needs one.
func (p *plan) checkModel(present bool) error {
	if !present && p.method.usesModel() {
		return fault.Errorf(fault.InvalidValue, "method", "%s needs a model", p.Method)
	}
	return nil
}
