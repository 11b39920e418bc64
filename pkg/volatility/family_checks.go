package volatility

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// volatilityPath is that of Spec.Volatility in a refusal.
var volatilityPath = fault.PathOf("spec.volatility")

// fillOptions gives the options that the family has, and that are not set, their usual values.
func (f *family) fillOptions(v *Volatility) {
	v.Truncation = cmp.Or(v.Truncation, f.usual.Truncation)
	v.Regimes = cmp.Or(v.Regimes, f.usual.Regimes)
	v.Window = cmp.Or(v.Window, f.usual.Window)
	v.Realized = cmp.Or(v.Realized, f.usual.Realized)
	if len(v.Spans) == 0 {
		v.Spans = f.usual.Spans
	}
	v.Spans = slices.Clone(v.Spans)
}

// check refuses what the family does not have, and options out of range.
func (f *family) check(s Spec) error {
	err := cmp.Or(f.checkOrders(s.Volatility), f.refuseOtherOptions(s.Volatility))
	if err == nil && f.checkOptions != nil {
		err = f.checkOptions(s.Volatility)
	}
	return cmp.Or(err, f.checkFeatures(s))
}

// checkOrders checks the range of each order, and that the family has such lags.
func (f *family) checkOrders(v Volatility) error {
	if err := cmp.Or(
		faults.CheckOrder("spec.volatility.arch", v.Arch, MaxOrder),
		faults.CheckOrder("spec.volatility.asym", v.Asym, MaxOrder),
		faults.CheckOrder("spec.volatility.garch", v.Garch, MaxOrder),
		checkRegressorNames(varianceRegressorsPath, v.Regressors),
	); err != nil {
		return err
	}
	const noSuchLags = "the type %s has no such lags; did you mean %s?"
	switch {
	case v.Asym > 0 && f.usual.Asym == 0:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.asym", noSuchLags, v.Type, GJR)
	case v.Garch > 0 && f.usual.Garch == 0:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.garch", noSuchLags, v.Type, GARCH)
	case v.Arch > 0 && f.usual.Arch == 0:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.arch", noSuchLags, v.Type, ARCH)
	case v.Arch+v.Asym == 0 && f.usual.Arch > 0 && v.Truncation == 0: // a long memory responds without such a lag
		return fault.Errorf(fault.InvalidValue, "spec.volatility.arch",
			"with no lag of the shock the variance cannot respond to the data: set an order of 1 or more, "+
				"or use the type constant")
	}
	return nil
}

// refuseOtherOptions refuses the options of other families, and suggests one that has each.
func (f *family) refuseOtherOptions(v Volatility) error {
	unused := func(option string, meant Type) error {
		return fault.ErrorAt(fault.UnusedOption, volatilityPath.Member(option),
			"the type %s has no such option; did you mean %s?", v.Type, meant)
	}
	switch {
	case v.Truncation != 0 && f.usual.Truncation == 0:
		return unused("truncation", FIGARCH)
	case v.Regimes != 0 && f.usual.Regimes == 0:
		return unused("regimes", MSGARCH)
	case v.Window != 0 && f.usual.Window == 0:
		return unused("window", Rolling)
	case len(v.Spans) > 0 && f.usual.Spans == nil:
		return unused("spans", HARCH)
	case v.Realized != "" && f.usual.Realized == "":
		return unused("realized", HAR)
	case v.Logs && f.usual.Realized == "":
		return unused("logs", HAR)
	}
	return nil
}

// checkFeatures refuses the features that the family does not take.
func (f *family) checkFeatures(s Spec) error {
	v := &s.Volatility
	lacks := func(feature features) bool { return f.takes&feature == 0 }
	unused := func(field, what string) error {
		return fault.Errorf(fault.UnusedOption, field,
			"the type %s has no %s: leave it out, or use a type such as gjr", v.Type, what)
	}
	switch {
	case v.Arch > 1 && lacks(highOrders):
		return unused("spec.volatility.arch", "order above 1")
	case v.Garch > 1 && lacks(highOrders):
		return unused("spec.volatility.garch", "order above 1")
	case v.Targeting && lacks(targeting):
		return unused("spec.volatility.targeting", "variance targeting")
	case len(v.Regressors) > 0 && lacks(varianceRegressors):
		return unused("spec.volatility.regressors", "regressors in the variance")
	case s.Mean.InMean != "" && lacks(premium):
		return unused("spec.mean.in_mean", "premium in the mean")
	case s.Seasonality != Seasonality{} && lacks(seasonality):
		return unused("spec.seasonality", "time-of-day pattern")
	case v.Garch != f.usual.Garch && lacks(highOrders|zeroOrders):
		return fault.Errorf(fault.InvalidValue, "spec.volatility.garch", "the type %s needs the order 1", v.Type)
	}
	return nil
}
