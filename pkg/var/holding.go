package valueatrisk

import (
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// Units are the units of a model's returns.
type Units string

// A gain of one hundredth is 1 in Percent and 0.01 in Fraction.
// Absolute returns are differences of the price, in its own units.
const (
	Percent  Units = "percent"
	Fraction Units = "fraction"
	Absolute Units = "absolute"
)

// whole is the return that stands for all of a holding, or for one unit of the price.
func (u Units) whole() float64 {
	if u == Percent {
		return 100
	}
	return 1
}

// ReturnType says how a return follows from two prices.
type ReturnType string

// Over several periods Log returns and Differences add, and Simple returns compound.
const (
	Log        ReturnType = "log"
	Simple     ReturnType = "simple"
	Difference ReturnType = "difference"
)

// Side says which way a holding faces.
type Side string

// A Long holding loses when the price falls, and a Short one when it rises.
const (
	Long  Side = "long"
	Short Side = "short"
)

// sign is the loss that a return of 1 brings.
func (s Side) sign() float64 {
	if s == Short {
		return 1
	}
	return -1
}

func (s Side) opposite() Side {
	if s == Short {
		return Long
	}
	return Short
}

func (s Side) check() error {
	if s != Long && s != Short {
		return fault.Errorf(fault.InvalidValue, "side", "must be long or short")
	}
	return nil
}

// sideOf returns the way that a holding of this size faces.
func sideOf(size float64) Side {
	if size < 0 {
		return Short
	}
	return Long
}

func (r Request) checkHolding() error {
	if err := r.checkReturns(); err != nil {
		return err
	}
	switch {
	case r.Value == nil && r.ExactRevaluation:
		return fault.Errorf(fault.UnusedOption, "exact_revaluation",
			"changes only the amounts of money: give value, or leave it out")
	case r.Value == nil || r.Side.check() != nil:
		return r.Side.check()
	case !num.IsFinite(*r.Value):
		return fault.Errorf(fault.InvalidValue, "value", "must be a finite number")
	case r.Units == "":
		return fault.Errorf(UnitsUnknown, "value",
			"amounts of money need the units of the returns: fit with data.units set to percent, "+
				"fraction or absolute, or leave value out")
	case *r.Value != 0 && sideOf(*r.Value) != r.Side:
		return fault.Errorf(fault.InvalidValue, "side",
			"is %s, but value is %v: a short position has a negative value, and a long one a positive value",
			r.Side, *r.Value)
	}
	return nil
}

func (r Request) checkReturns() error {
	switch {
	case r.Units != "" && r.Units != Percent && r.Units != Fraction && r.Units != Absolute:
		return fault.Errorf(fault.InvalidValue, "data.units", "must be percent, fraction or absolute")
	case r.ReturnType != Log && r.ReturnType != Simple && r.ReturnType != Difference:
		return fault.Errorf(fault.InvalidValue, "data.return_type", "must be log, simple or difference")
	case r.Units != "" && (r.Units == Absolute) != (r.ReturnType == Difference):
		return fault.Errorf(fault.InvalidValue, "data.units",
			"%s does not go with return_type %s", r.Units, r.ReturnType)
	case r.Units == "" && r.compounds():
		return fault.Errorf(UnitsUnknown, "horizon",
			"simple returns compound over several periods, which needs their units: "+
				"fit with data.units set to percent or fraction")
	}
	return nil
}

func (r Request) compounds() bool { return r.ReturnType == Simple && r.steps() > 1 }

// compound returns the simple return over two stretches of time. A price that reaches zero stays there.
func compound(a, b, whole float64) float64 {
	if a <= -whole || b <= -whole {
		return -whole
	}
	return a + b + a*b/whole
}

// join returns the rule that gives the return over two stretches of time.
func (r Request) join() func(a, b float64) float64 {
	if whole := r.Units.whole(); r.compounds() {
		return func(a, b float64) float64 { return compound(a, b, whole) }
	}
	return func(a, b float64) float64 { return a + b }
}

// extend joins one more period's return to each total.
func (r Request) extend(totals, returns []float64) {
	if !r.compounds() {
		kernel.Mix(totals, 1, totals, 1, returns)
		return
	}
	whole := r.Units.whole()
	for i := range totals {
		totals[i] = compound(totals[i], returns[i], whole)
	}
}

// revalues says that amounts are not linear in the loss.
func (r Request) revalues() bool {
	return r.ExactRevaluation && r.ReturnType == Log
}

// revalue turns a loss in log returns into one in simple returns, in the same units.
func (r Request) revalue(loss float64) float64 {
	scale := r.Side.sign() * r.Units.whole()
	return scale * math.Expm1(loss/scale)
}

// amount converts a loss to money, linearly. It is 0 without a Value.
func (r Request) amount(loss float64) float64 {
	if r.Value == nil {
		return 0
	}
	return math.Abs(*r.Value) * (loss / r.Units.whole())
}
