package dataset

import (
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

const maxWarnings = 100

// warn adds warnings that are new, up to a limit. It names their dataset if the request has several.
func (r *resolver) warn(d *Dataset, warnings ...fault.Warning) {
	for _, w := range warnings {
		if len(r.datasets) > 1 {
			w.Message = d.label() + ": " + w.Message
		}
		if len(r.warnings) == maxWarnings {
			w = fault.Warnf(table.MoreWarnings, "there are more warnings on the datasets")
		}
		if !r.warned[w] && len(r.warnings) <= maxWarnings {
			r.warnings = append(r.warnings, w)
			r.warned[w] = true
		}
	}
}

// warnOf passes on the warnings about an extract, but for those that the request settles.
func (r *resolver) warnOf(e *extract) {
	units, kind := r.request.Units, r.request.ReturnType
	if m := r.defaults.Model; m != nil {
		kind = m.Summary.ReturnType
	}
	differences := units == market.Absolute || kind == market.Difference
	r.warn(e.source, slices.DeleteFunc(e.source.Account.WarningsFor(e.rows), func(w fault.Warning) bool {
		return w.Code == table.NonPositivePrice && differences ||
			table.GuessesUnits(w) && (units != "" || differences || e.rows.Columns[0].Holds == market.Prices)
	})...)
	if e.excluded > 0 {
		effect := "the return after each spans it"
		if e.rows.Columns[0].Holds == market.Returns {
			effect = "their returns are lost"
		}
		r.warn(e.source, fault.Warnf(RowsExcluded, "left out the rows of %s, as asked; %s",
			faults.List(r.request.Exclude), effect))
	}
	// A holiday at the end is an ordinary gap.
	const longestHoliday = 5
	for k, c := range e.rows.Columns {
		last := len(c.Values) - 1
		for last >= 0 && math.IsNaN(c.Values[last]) {
			last--
		}
		if final := len(c.Values) - 1; last >= 0 && final-last > longestHoliday && e.rows.Clock != table.Undated {
			r.warn(e.source, fault.Warnf(EndsEarly, "%s has no value after %s, although the rows run to %s",
				faults.Quote(e.names[k]), e.rows.Date(last), e.rows.Date(final)))
		}
	}
}

// warnOfHole reports the oldest value of a lagged column that a row takes for the latest, if no
// holiday explains its age. The rows have the given times.
func (r *resolver) warnOfHole(d *Dataset, column *table.Table, times []int64) {
	var rows []int
	var steps []int64
	for row, x := range column.Columns[0].Values {
		if math.IsNaN(x) {
			continue
		}
		rows = append(rows, row)
		if len(rows) > 1 {
			steps = append(steps, column.Times[row]-column.Times[rows[len(rows)-2]])
		}
	}
	const day = int64(24 * time.Hour / time.Microsecond)
	oldest := 14 * day
	stale := -1
	k := -1
	slices.Sort(steps)
	if steps != nil {
		oldest = max(oldest, 7*steps[len(steps)/2]/2)
	}
	for _, at := range times {
		for k+1 < len(rows) && column.Times[rows[k+1]] < at {
			k++
		}
		if k >= 0 && at-column.Times[rows[k]] > oldest {
			oldest, stale = at-column.Times[rows[k]], rows[k]
		}
		if at > column.Times[column.Rows()-1] { // valuesAt gives no value to later rows.
			break
		}
	}
	if stale >= 0 {
		r.warn(d, fault.Warnf(StaleRegressor, "%s has no new value for %d days after %s, "+
			"and that one stands in for them. Fill the hole, or leave those days out",
			faults.Quote(column.Columns[0].Name), oldest/day, column.Date(stale)))
	}
}
