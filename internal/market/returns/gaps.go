package returns

import (
	"math"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// closeGaps applies the rule for missing values, and sets the level of each row that it leaves in use.
func (s *Series) closeGaps(raw *rawSeries, rule Missing) error {
	raw.levels = make([]float64, 0, len(raw.rows))
	kept := raw.rows[:0]
	last := math.NaN()
	if raw.priceBefore != nil {
		last = *raw.priceBefore
	}
	var dropped, filled []int
	for _, row := range raw.rows {
		x := raw.values[row]
		if math.IsNaN(x) {
			switch {
			case rule != DropMissing && rule != FillMissing:
				return errMissing(raw.valuesPath.Entry(row), raw.rowName(row))
			case rule == FillMissing && raw.holds == market.Returns:
				x = 0
			case rule == FillMissing && !math.IsNaN(last):
				x = last
			default: // Dropping was asked for, or there is no earlier price to repeat.
				dropped = append(dropped, row)
				continue
			}
			filled = append(filled, row)
		}
		raw.levels = append(raw.levels, x)
		kept = append(kept, row)
		last = x
	}
	raw.rows = kept

	s.Summary.Dropped, s.Summary.Filled = len(dropped), len(filled)
	if len(dropped) > 0 {
		s.Calendar = raw.calendar() // A table's other columns may have had weekends, or daily values.
		s.warnf(MissingDropped, "dropped %d of %d rows for a missing value: %s",
			len(dropped), len(raw.values), raw.rowNames(dropped))
	}
	if len(filled) > 0 {
		s.warnf(MissingFilled,
			"filled %d of %d rows as if the price had not moved, which lowers the volatility there: %s",
			len(filled), len(raw.values), raw.rowNames(filled))
	}
	return nil
}

func errMissing(at fault.Path, row string) error {
	return fault.ErrorAt(MissingValue, at, `is null (%s); give a value, or set data.missing to "drop" or "fill"`,
		row)
}
