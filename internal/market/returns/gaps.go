package returns

import (
	"math"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// idleMoments returns the rows of tables in which none of the series has a value. They are there for other
// columns, or mark a holiday, so to fill them would invent days.
func idleMoments(raws []*rawSeries) map[moment]bool {
	idle := map[moment]bool{}
	for _, raw := range raws {
		for row, x := range raw.values {
			if raw.inTable && math.IsNaN(x) {
				idle[raw.moment(row)] = true
			}
		}
	}
	for _, raw := range raws {
		for row, x := range raw.values {
			if len(idle) > 0 && !math.IsNaN(x) {
				delete(idle, raw.moment(row))
			}
		}
	}
	return idle
}

// closeGaps applies the rule for missing values, and sets the level of each row that it leaves in use.
// It fills no row that is idle.
func (s *Series) closeGaps(raw *rawSeries, rule Missing, idle map[moment]bool) error {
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
			fills := rule == FillMissing && !idle[raw.moment(row)]
			switch {
			case rule != DropMissing && rule != FillMissing:
				return errMissing(raw.valuesPath.Entry(row), raw.rowName(row))
			case fills && raw.holds == market.Returns:
				x = 0
			case fills && !math.IsNaN(last):
				x = last
			default: // Dropping was asked for, the row is idle, or there is no earlier price to repeat.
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
