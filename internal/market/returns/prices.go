package returns

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// settleUnits fills in the units and return type, each of which can imply the other.
func (o *Outline) settleUnits(data Data, raws []*rawSeries) error {
	units, kind := data.Units, data.ReturnType
	if units == market.Absolute || kind == market.Difference {
		units = cmp.Or(units, market.Absolute)
		kind = cmp.Or(kind, market.Difference)
	}
	if (units == market.Absolute) != (kind == market.Difference) {
		return fault.Errorf(fault.InvalidValue, "data.units",
			"%s does not go with return_type %s: differences are absolute, "+
				"and log and simple returns are percent or fraction", units, kind)
	}
	if units == "" && anyHolds(raws, market.Prices) {
		if anyHolds(raws, market.Returns) {
			return fault.Errorf(faults.MissingField, "data.units",
				"is needed where some series are prices and others returns, to put both in the units of the returns")
		}
		units = market.Percent
	}
	o.Units = units
	o.ReturnType = cmp.Or(kind, market.Log)
	return nil
}

// fromPrices returns the change into each price. If none came before the first, its row goes out of use.
func (s *Series) fromPrices(raw *rawSeries) ([]float64, error) {
	if len(raw.rows) == 0 {
		return nil, nil
	}
	kind := s.Summary.ReturnType
	for i, price := range raw.levels {
		if price <= 0 && kind != market.Difference {
			return nil, fault.ErrorAt(NonPositivePrice, raw.valuesPath.Entry(raw.rows[i]),
				`is %v (%s), but %s returns need prices above zero. Set data.return_type to "difference"; `+
					`or drop the row, by making it null with data.missing "drop". If these are returns, `+
					`send them as returns`,
				price, raw.rowName(raw.rows[i]), kind)
		}
	}
	before := raw.levels[0]
	if raw.priceBefore != nil {
		before = *raw.priceBefore
	} else {
		raw.skipFirst()
	}
	returns := make([]float64, len(raw.rows))
	scale := s.Summary.Units.Scale()
	for i, row := range raw.rows {
		returns[i] = scale * change(kind, before, raw.levels[i])
		before = raw.levels[i]
		if math.IsInf(returns[i], 0) {
			return nil, fault.ErrorAt(fault.InvalidValue, raw.valuesPath.Entry(row),
				"is so far from the price before it that the return overflows (%s)", raw.rowName(row))
		}
	}
	return returns, nil
}

// priceAfter undoes fromPrices. It returns nil if the returns lead to no possible price.
func (s *Series) priceAfter(price float64) *float64 {
	kind := s.Summary.ReturnType
	for _, r := range s.Returns {
		switch kind {
		case market.Difference:
			price += r
		case market.Simple:
			price *= 1 + r/s.Summary.Units.Scale()
		default:
			price *= math.Exp(r / s.Summary.Units.Scale())
		}
		if math.IsInf(price, 0) || price <= 0 && kind != market.Difference {
			return nil
		}
	}
	return &price
}

// change is the return from one price to the next, as a fraction or a difference.
func change(kind market.ReturnType, from, to float64) float64 {
	switch kind {
	case market.Difference:
		return to - from
	case market.Simple:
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
		scaled := floats.ScaleTo(make([]float64, len(s.Returns)), 1/largest, s.Returns)
		deviation = min(largest*stat.StdDev(scaled, nil), math.MaxFloat64)
	}
	daily := deviation / math.Sqrt(s.Calendar.StepInDays())
	var meant string
	units := s.Summary.Units
	switch {
	case units == market.Percent && daily < leastDailyPercent:
		meant = "fractions"
	case units == market.Percent && daily > mostDailyPercent:
		meant = "basis points or absolute changes"
	case units == market.Fraction && daily > mostDailyFraction:
		meant = "percent"
	default:
		return
	}
	s.warnf(ImplausibleUnits, "data.units is %s, but the returns have a standard deviation of %.3g, "+
		"which is more usual for %s. If the units are wrong, so is every amount of money",
		units, deviation, meant)
}
