package returns

import (
	"fmt"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// closeGaps applies the rule for missing values, and sets the level of each row that it leaves in t.
func (s *Series) closeGaps(t *table, rule Missing) error {
	t.levels = make([]float64, 0, len(t.rows))
	kept := t.rows[:0]
	last := math.NaN()
	if t.priceBefore != nil {
		last = *t.priceBefore
	}
	var dropped, filled []int
	for _, row := range t.rows {
		x := t.values[row]
		if math.IsNaN(x) {
			switch {
			case rule != DropMissing && rule != FillMissing:
				return errMissing(t.field(row), t.place(row))
			case rule == FillMissing && t.holds == market.Returns:
				x = 0
			case rule == FillMissing && !math.IsNaN(last):
				x = last
			default: // Dropping was asked for, or there is no earlier price to repeat.
				dropped = append(dropped, row)
				continue
			}
			filled = append(filled, row)
		}
		t.levels = append(t.levels, x)
		kept = append(kept, row)
		last = x
	}
	t.rows = kept

	s.Summary.Dropped, s.Summary.Filled = len(dropped), len(filled)
	if len(dropped) > 0 {
		s.Calendar = t.calendar() // A table's other columns may have had weekends, or daily values.
		s.warnf(MissingDropped, "dropped %d of %d rows for a missing value: %s",
			len(dropped), len(t.values), t.places(dropped))
	}
	if len(filled) > 0 {
		s.warnf(MissingFilled,
			"filled %d of %d rows as if the price had not moved, which lowers the volatility there: %s",
			len(filled), len(t.values), t.places(filled))
	}
	return nil
}

func errMissing(field, place string) error {
	return fault.Errorf(MissingValue, field, `is null (%s); give a value, or set data.missing to "drop" or "fill"`,
		place)
}

// places names the first few rows.
func (t *table) places(rows []int) string {
	const most = 10
	var names []string
	for _, row := range rows[:min(most, len(rows))] {
		names = append(names, t.place(row))
	}
	list := strings.Join(names, ", ")
	if len(rows) > most {
		list += fmt.Sprintf(" and %d more, up to %s", len(rows)-most, t.place(rows[len(rows)-1]))
	}
	return list
}
