package volatility

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

func (f family) check(s Spec) error {
	return cmp.Or(f.checkOrders(s.Volatility), f.checkOptions(s.Volatility), f.checkExtras(s))
}

func (f family) checkOrders(v Volatility) error {
	if err := cmp.Or(
		faults.CheckOrder("spec.volatility.arch", v.Arch, MaxOrder), faults.CheckOrder("spec.volatility.asym",
			v.Asym, MaxOrder),
		faults.CheckOrder("spec.volatility.garch", v.Garch, MaxOrder), checkRegressorNames("spec.volatility.regressors",
			v.Regressors),
	); err != nil {
		return err
	}
	unused := func(order string, meant Type) error {
		return fault.Errorf(fault.UnusedOption, "spec.volatility."+order,
			"the type %s has no such lags; did you mean %s?", v.Type, meant)
	}
	switch {
	case v.Asym > 0 && f.usual.Asym == 0:
		return unused("asym", GJR)
	case v.Garch > 0 && f.usual.Garch == 0:
		return unused("garch", GARCH)
	case v.Arch > 0 && f.usual.Arch == 0:
		return unused("arch", ARCH)
	case v.Arch+v.Asym == 0 && f.usual.Arch > 0 && v.Truncation == 0:
		return fault.Errorf(fault.InvalidValue, "spec.volatility.arch",
			"with no lag of the shock the variance cannot respond to the data: set an order of 1 or more, "+
				"or use the type constant")
	}
	return nil
}

// fill gives the options that the family has, and that are not set, their usual values.
func (f family) fill(v *Volatility) {
	v.Truncation = cmp.Or(v.Truncation, f.usual.Truncation)
	v.Regimes = cmp.Or(v.Regimes, f.usual.Regimes)
	v.Window = cmp.Or(v.Window, f.usual.Window)
	v.Realized = cmp.Or(v.Realized, f.usual.Realized)
	if len(v.Spans) == 0 {
		v.Spans = f.usual.Spans
	}
	v.Spans = slices.Clone(v.Spans)
}

func (f family) checkOptions(v Volatility) error {
	const field = "spec.volatility."
	unused := func(option string, meant Type) error {
		return fault.Errorf(fault.UnusedOption, field+option,
			"the type %s has no such option; did you mean %s?", v.Type, meant)
	}
	switch u := &f.usual; {
	case v.Truncation != 0 && u.Truncation == 0:
		return unused("truncation", FIGARCH)
	case v.Regimes != 0 && u.Regimes == 0:
		return unused("regimes", MSGARCH)
	case v.Window != 0 && u.Window == 0:
		return unused("window", Rolling)
	case len(v.Spans) > 0 && u.Spans == nil:
		return unused("spans", HARCH)
	case v.Realized != "" && u.Realized == "":
		return unused("realized", HAR)
	case v.Logs && u.Realized == "":
		return unused("logs", HAR)
	case v.Truncation > MaxMemory:
		return fault.Errorf(fault.LimitExceeded, field+"truncation",
			"%d lags are above the limit of %d", v.Truncation, MaxMemory)
	case u.Truncation > 0 && v.Truncation < 10:
		return fault.Errorf(fault.InvalidValue, field+"truncation",
			"a long memory needs 10 lags or more; the usual number is %d", u.Truncation)
	case v.Window > MaxMemory:
		return fault.Errorf(fault.LimitExceeded, field+"window",
			"%d days are above the limit of %d", v.Window, MaxMemory)
	case u.Window > 0 && v.Window < 2:
		return fault.Errorf(fault.InvalidValue, field+"window", "must be 2 or more")
	case u.Regimes > 0 && v.Regimes != 2 && v.Regimes != 3:
		return fault.Errorf(fault.InvalidValue, field+"regimes", "must be 2 or 3; a single regime is the type garch")
	case len(v.Spans) > MaxOrder:
		return fault.Errorf(fault.LimitExceeded, field+"spans",
			"%d spans are above the limit of %d", len(v.Spans), MaxOrder)
	}
	for i, span := range v.Spans {
		switch place := fmt.Sprintf("%sspans[%d]", field, i); {
		case span > MaxMemory:
			return fault.Errorf(fault.LimitExceeded, place, "%d days are above the limit of %d", span, MaxMemory)
		case span < 1 || i > 0 && span <= v.Spans[i-1]:
			return fault.Errorf(fault.InvalidValue, place,
				"spans are counts of days that rise, such as %v", dayWeekMonth)
		}
	}
	return nil
}

func (f family) checkExtras(s Spec) error {
	v := &s.Volatility
	for _, extra := range [...]struct {
		extras
		asked       bool
		field, what string
	}{
		{highOrders, v.Arch > 1, "spec.volatility.arch", "order above 1"},
		{highOrders, v.Garch > 1, "spec.volatility.garch", "order above 1"},
		{targeting, v.Targeting, "spec.volatility.targeting", "variance targeting"},
		{varianceRegressors, len(v.Regressors) > 0, "spec.volatility.regressors", "regressors in the variance"},
		{premium, s.Mean.InMean != "", "spec.mean.in_mean", "premium in the mean"},
		{seasonality, s.Seasonality != Seasonality{}, "spec.seasonality", "time-of-day pattern"},
	} {
		if extra.asked && f.takes&extra.extras == 0 {
			return fault.Errorf(fault.UnusedOption, extra.field,
				"the type %s has no %s: leave it out, or use a type such as gjr", v.Type, extra.what)
		}
	}
	if f.takes&highOrders == 0 && f.usual.Truncation == 0 && v.Garch != f.usual.Garch {
		return fault.Errorf(fault.InvalidValue, "spec.volatility.garch", "the type %s needs the order 1", v.Type)
	}
	return nil
}
