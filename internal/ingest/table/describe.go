package table

import (
	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// describe decides what the columns hold and in which units, and completes the account.
func (r *reader) describe() error {
	shapes := make([]shape, len(r.table.Columns))
	for i, c := range r.table.Columns {
		shapes[i] = shapeOf(c.Values)
	}
	if err := r.checkReadable(shapes); err != nil {
		return err
	}
	if err := r.chooseHolds(shapes); err != nil {
		return err
	}
	r.chooseUnits(shapes)
	r.account.Warnings = r.warnings
	r.account.Summary = r.table.Summary()
	for i, o := range r.outputs {
		c := &r.account.Columns[i]
		c.HoldsFrom = o.holdsFrom
		if o.ticker != "" {
			c.Heading = o.label
		}
		c.Warnings = append(r.outputWarnings(o, c.Values), c.Warnings...)
		seems := shapes[i].holds()
		if !c.Extra && seems != "" && seems != c.Holds && c.Values >= enoughValues {
			c.Warnings = append(c.Warnings, fault.Warnf(DoubtfulHolds,
				"%s is said to hold %s, but its values look like %s", faults.Quote(c.Name), c.Holds, seems))
		}
	}
	return r.ctx.Err()
}

// checkReadable refuses a table in which no series has a value, or which the decimal option does not fit.
func (r *reader) checkReadable(shapes []shape) error {
	values := 0
	for i, o := range r.outputs {
		if o.extra {
			continue
		}
		values += shapes[i].count
		if r.options.Decimal != "" && o.unreadable.count > shapes[i].count {
			return fault.Errorf(fault.InvalidValue, "decimal",
				"is %s, but most numbers in column %s are not written so, such as %s",
				r.options.Decimal, faults.Quote(o.name), r.cite(o.unreadable))
		}
	}
	if values == 0 {
		return sheet.NoNumbers()
	}
	return nil
}

// outputWarnings says what went amiss in reading a column, which came to have this many values.
func (r *reader) outputWarnings(o output, values int) []fault.Warning {
	var found warningList
	name := faults.Quote(o.name)
	if o.unreadable.count > 0 {
		found.add(UnreadableCells,
			"%s has gaps for %s that cannot be read like its other numbers, first %s",
			name, plural(o.unreadable.count, "cell"), r.cite(o.unreadable))
	} else if values == 0 && !o.extra && r.options.Extends == nil {
		found.add(ColumnIgnored,
			"%s has no values under %s; to read another column, set value_column", name, faults.Quote(o.input.name))
	}
	if o.conflicts.count > 0 {
		found.add(DuplicateDates,
			"%s has gaps where rows of one date disagree, first on %s; set duplicates to choose",
			name, r.grid.Locate(o.conflicts.line))
	}
	if o.overruled.count > 0 {
		found.add(DuplicateDates,
			"%s has different values for one date in %s, first on %s; the %s was kept",
			name, plural(o.overruled.count, "place"), r.grid.Locate(o.overruled.line), r.options.Duplicates)
	}
	if o.unclear {
		found.add(DoubtfulHolds,
			"it is not plain whether %s holds prices or returns; set holds to use it", name)
	}
	return found
}
