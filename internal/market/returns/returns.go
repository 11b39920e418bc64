package returns

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// settleUnits fills in the units and return type, each of which can imply the other.
func (o *Outline) settleUnits(data contract.Data, tables []*table) error {
	units, kind := data.Units, data.ReturnType
	if units == contract.UnitsAbsolute || kind == contract.ReturnTypeDifference {
		units = cmp.Or(units, contract.UnitsAbsolute)
		kind = cmp.Or(kind, contract.ReturnTypeDifference)
	}
	if (units == contract.UnitsAbsolute) != (kind == contract.ReturnTypeDifference) {
		return fault.Errorf(fault.InvalidValue, "data.units",
			"%s does not go with return_type %s: differences are absolute, "+
				"and log and simple returns are percent or fraction", units, kind)
	}
	if units == "" && anyHolds(tables, contract.HoldsPrices) {
		if anyHolds(tables, contract.HoldsReturns) {
			return fault.Errorf(faults.MissingField, "data.units",
				"is needed where some series are prices and others returns, to put both in the units of the returns")
		}
		units = contract.UnitsPercent
	}
	o.Units = units
	o.ReturnType = cmp.Or(kind, contract.ReturnTypeLog)
	return nil
}

// fromPrices returns the change into each price. If none came before the first, its row leaves t.
func (s *Series) fromPrices(t *table) ([]float64, error) {
	if len(t.rows) == 0 {
		return nil, nil
	}
	kind := s.Summary.ReturnType
	for i, price := range t.levels {
		if price <= 0 && kind != contract.ReturnTypeDifference {
			return nil, fault.Errorf(NonPositivePrice, t.field(t.rows[i]),
				`is %v (%s), but %s returns need prices above zero. Set data.return_type to "difference"; `+
					`or drop the row, by making it null with data.missing "drop". If these are returns, `+
					`send them as returns`,
				price, t.place(t.rows[i]), kind)
		}
	}
	before := t.levels[0]
	if t.priceBefore != nil {
		before = *t.priceBefore
	} else {
		t.skipFirst()
	}
	returns := make([]float64, len(t.rows))
	scale := s.scale()
	for i, row := range t.rows {
		returns[i], before = scale*change(kind, before, t.levels[i]), t.levels[i]
		if math.IsInf(returns[i], 0) {
			return nil, fault.Errorf(fault.InvalidValue, t.field(row),
				"is so far from the price before it that the return overflows (%s)", t.place(row))
		}
	}
	return returns, nil
}

// scale turns a fraction, or a difference, into the units of the returns.
func (s *Series) scale() float64 {
	if s.Summary.Units == contract.UnitsPercent {
		return 100
	}
	return 1
}

// priceAfter undoes fromPrices. It returns nil if the returns lead to no possible price.
func (s *Series) priceAfter(price float64) *float64 {
	kind := s.Summary.ReturnType
	for _, r := range s.Returns {
		switch kind {
		case contract.ReturnTypeDifference:
			price += r
		case contract.ReturnTypeSimple:
			price *= 1 + r/s.scale()
		default:
			price *= math.Exp(r / s.scale())
		}
		if math.IsInf(price, 0) || price <= 0 && kind != contract.ReturnTypeDifference {
			return nil
		}
	}
	return &price
}

func change(kind contract.ReturnType, from, to float64) float64 {
	switch kind {
	case contract.ReturnTypeDifference:
		return to - from
	case contract.ReturnTypeSimple:
		return (to - from) / from
	default:
		return math.Log(to / from)
	}
}

// Daily standard deviations beyond which stated units are more likely a mistake than a market.
// A mistake is a factor of 100 in every amount of money.
const (
	leastDailyPercent = 0.08 // 1.3% a year
	mostDailyFraction = 0.15 // 240% a year
	mostDailyPercent  = 30
)

// warnOfUnits compares the stated units of returns with their size.
func (s *Series) warnOfUnits() {
	if len(s.Returns) < 2 {
		return
	}
	deviation := stat.StdDev(s.Returns, nil)
	if !(deviation <= math.MaxFloat64) { // The squares overflow.
		largest := floats.Norm(s.Returns, math.Inf(1))
		deviation = min(largest*stat.StdDev(floats.ScaleTo(make([]float64, len(s.Returns)), 1/largest, s.Returns), nil),
			math.MaxFloat64)
	}
	daily := deviation / math.Sqrt(s.Calendar.stepInDays())
	var meant string
	switch units := s.Summary.Units; {
	case units == contract.UnitsPercent && daily < leastDailyPercent:
		meant = "fractions"
	case units == contract.UnitsPercent && daily > mostDailyPercent:
		meant = "basis points or absolute changes"
	case units == contract.UnitsFraction && daily > mostDailyFraction:
		meant = "percent"
	default:
		return
	}
	s.warnf(ImplausibleUnits, "data.units is %s, but the returns have a standard deviation of %.3g, "+
		"which is more usual for %s. If the units are wrong, so is every amount of money",
		s.Summary.Units, deviation, meant)
}
