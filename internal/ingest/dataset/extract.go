package dataset

import (
	"cmp"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// extract is what one entry of a request takes from a dataset.
type extract struct {
	// path is that of the entry.
	path   fault.Path
	source *Dataset
	// rows holds the chosen columns and rows, and names what each column is called as a series.
	rows  *table.Table
	names []string
	// excluded counts the rows that the request left out.
	excluded int
}

// bytes estimates the memory of the extract once it is written out.
func (e *extract) bytes() int64 {
	const perCell, perDate = 8, 48
	perRow := perCell * len(e.names)
	if e.rows.Clock != table.Undated {
		perRow += perDate
	}
	return int64(e.rows.Rows()) * int64(perRow)
}

// extract takes the columns and rows that the entry at a path chooses. A name, if there is one, renames its one column.
func (r *resolver) extract(at fault.Path, name string, choice Choice) (*extract, error) {
	e := &extract{path: at, source: r.datasets[choice.Dataset]}
	chosen, err := r.chooseColumns(e, name, choice.Columns)
	if err != nil {
		return nil, faults.LayOn(err, at.Member("columns"))
	}
	start, end, err := r.chooseRows(e, chosen, choice)
	if err != nil {
		return nil, err
	}
	if err := r.count(at, len(e.names), end-start); err != nil {
		return nil, err
	}
	without, err := r.excludedRows(chosen)
	if err != nil {
		return nil, err
	}
	e.rows = chosen.Slice(start, end, without...)
	e.excluded = end - start - e.rows.Rows()
	if e.rows.Rows() == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "data.exclude", "leaves no row")
	}
	r.recordUse(e.source, e.rows)
	r.warnOf(e)
	return e, nil
}

// chooseColumns returns an extract's columns, and sets their names.
func (r *resolver) chooseColumns(e *extract, name string, columns []string) (*table.Table, error) {
	if columns != nil && len(columns) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "", "is empty; name a column, or leave it out")
	}
	if columns == nil && isData(e.path) {
		columns = r.defaults.columnsOf(e.source.Table)
	}
	chosen, err := e.source.Table.Select(columns...)
	if err != nil {
		return nil, e.source.Account.BlameEncoding(err)
	}
	for _, c := range chosen.Columns {
		e.names = append(e.names, seriesName(c.Name))
	}
	if name == "" {
		return chosen, nil
	}
	if len(e.names) != 1 {
		return nil, fault.Errorf(fault.InvalidValue, "", "must choose one column to go by the name %s, of %s",
			faults.Quote(name), faults.List(e.names))
	}
	e.names[0] = name
	return chosen, nil
}

// seriesName cuts a column's name to the length that a series' may have.
func seriesName(column string) string {
	if len(column) <= returns.MaxNameBytes {
		return column
	}
	return faults.Shorten(column, returns.MaxNameBytes-len("…"))
}

// columnsOf returns the columns that are wanted, in the table's order, or nil unless it has them all.
func (d Defaults) columnsOf(t *table.Table) (columns []string) {
	wanted := map[string]bool{}
	for _, name := range d.Held {
		wanted[name] = true
	}
	if d.Model != nil {
		for _, s := range d.Model.Summaries() {
			wanted[s.Name] = true
		}
	}
	for _, c := range t.Columns {
		if wanted[seriesName(c.Name)] {
			columns = append(columns, c.Name)
		}
	}
	if len(columns) < len(wanted) {
		return nil
	}
	return columns
}

// chooseRows returns the rows [start, end) between the entry's dates, or else the request's, within what the
// defaults allow.
func (r *resolver) chooseRows(e *extract, chosen *table.Table, choice Choice) (start, end int, err error) {
	from := cmp.Or(choice.From, r.request.From)
	start, end, err = chosen.Between(from, cmp.Or(choice.To, r.request.To))
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		if refusal.Field == "from" && choice.From != "" || refusal.Field == "to" && choice.To != "" {
			return 0, 0, faults.Nest(err, e.path)
		}
	}
	if err != nil {
		return 0, 0, faults.Nest(err, dataPath)
	}
	if asOf := r.defaults.AsOf; asOf != "" && chosen.Clock == table.Days && chosen.Date(end-1) > asOf {
		if first := chosen.Date(start); first > asOf {
			return 0, 0, fault.Errorf(fault.InvalidValue, "as_of", "leaves no row of %s, whose first is dated %s",
				e.source.label(), first)
		}
		if _, end, err = chosen.RowsAt("as_of", asOf); err != nil {
			return 0, 0, err
		}
	}
	if r.defaults.Model != nil && from == "" {
		start, err = r.firstNewRow(e, chosen, end)
	}
	return start, end, err
}

// count adds the columns and rows that the entry at a path takes, and holds the totals against the limits.
func (r *resolver) count(at fault.Path, columns, rows int) error {
	const advice = "take fewer with columns, from and to"
	r.series += columns
	r.values += (columns + 1) * rows
	switch {
	case rows > volatility.MaxObservations+1:
		return fault.ErrorAt(fault.LimitExceeded, at.Member("dataset"), "%d rows are above the limit of %d returns; %s",
			rows, volatility.MaxObservations, advice)
	case r.series > maxSeries:
		return fault.ErrorAt(fault.LimitExceeded, at.Member("columns"), "%d series are above the limit of %d; %s",
			r.series, maxSeries, advice)
	case r.values > MaxValues:
		return fault.ErrorAt(fault.LimitExceeded, at.Member("dataset"),
			"%d values and dates are above the limit of %d; %s",
			r.values, MaxValues, advice)
	}
	return nil
}

// excludedRows lists, rising and each once, the rows of a table that have an excluded date.
func (r *resolver) excludedRows(t *table.Table) (rows []int, err error) {
	type run struct{ start, end int }
	var runs []run
	for i, date := range r.request.Exclude {
		start, end, err := t.RowsAt("data.exclude", date)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run{start, end})
		r.matched[i] = r.matched[i] || start < end
	}
	slices.SortFunc(runs, func(a, b run) int { return a.start - b.start })
	next := 0
	for _, run := range runs {
		for next = max(next, run.start); next < run.end; next++ {
			rows = append(rows, next)
		}
	}
	return rows, nil
}

// recordUse notes for the audit which rows of a dataset were taken.
func (r *resolver) recordUse(d *Dataset, rows *table.Table) {
	r.uses = append(r.uses, returns.DatasetUse{
		ID:      d.ID,
		Name:    d.Name,
		Version: d.Version,
		Columns: rows.Names(),
		From:    rows.Date(0),
		To:      rows.Date(rows.Rows() - 1),
	})
}
