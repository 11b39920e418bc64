package dataset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// piece is what one entry of a request takes from a dataset.
type piece struct {
	// path is that of the entry.
	path   string
	source *Dataset
	// rows holds the chosen columns and rows, and names what each column is called as a series.
	rows     *table.Table
	names    []string
	excluded int
}

// bytes estimates the memory of the piece once it is written out.
func (p *piece) bytes() int64 {
	const perCell, perDate = 8, 48
	perRow := perCell * len(p.names)
	if p.rows.Clock != table.Undated {
		perRow += perDate
	}
	return int64(p.rows.Rows()) * int64(perRow)
}

// resolver holds the state of one call of Resolve.
type resolver struct {
	Input
	request  Request
	datasets map[string]*Dataset
	defaults Defaults
	// pieces has one entry for each of the request's series, which is nil if that is inline.
	pieces []*piece
	// matched says of each excluded date whether a dataset has it.
	matched        []bool
	series, values int
	warned         map[fault.Warning]bool
}

// Resolve writes out data, for which Refs has listed datasets. They are given by their references.
func Resolve(ctx context.Context, data Request, datasets map[string]*Dataset, defaults Defaults) (Input, error) {
	r := &resolver{
		request:  data,
		datasets: datasets,
		defaults: defaults,
		matched:  make([]bool, len(data.Exclude)),
		warned:   map[fault.Warning]bool{},
	}
	r.Data = returns.Data{
		Returns:        data.Returns,
		Prices:         data.Prices,
		Dates:          data.Dates,
		Regressors:     slices.Clone(data.Regressors),
		Units:          data.Units,
		ReturnType:     data.ReturnType,
		Missing:        data.Missing,
		Intraday:       data.Intraday,
		SinceLastBreak: data.SinceLastBreak,
	}
	r.Wants = defaults.Wants
	r.takeRealized()
	entries, choices, path := data.Series, data.Entries, entryPath
	if data.Dataset != "" {
		entries = []returns.NamedSeries{{}}
		choices = []Choice{{Dataset: data.Dataset, Columns: r.request.Columns}}
		path = func(int) string { return "data" }
	}
	r.pieces = make([]*piece, len(entries))
	for i, entry := range choices {
		if entry.Dataset == "" {
			continue
		}
		var err error
		if r.pieces[i], err = r.cut(path(i), entries[i].Name, entry); err != nil || ctx.Err() != nil {
			return Input{}, cmp.Or(err, ctx.Err())
		}
		if err := memory.Hold(ctx, r.pieces[i].bytes()); err != nil {
			return Input{}, err
		}
	}
	if i := slices.Index(r.matched, false); i >= 0 {
		return Input{}, fault.Errorf(fault.InvalidValue, "data.exclude", "no row has the date %s",
			faults.Quote(data.Exclude[i]))
	}
	for _, step := range []func() error{r.checkClocks, r.settleUnits, r.addRegressors} {
		if err := step(); err != nil {
			return Input{}, err
		}
	}
	r.assemble(entries)
	return r.Input, nil
}

// cut takes an entry's columns and rows.
func (r *resolver) cut(path, name string, entry Choice) (*piece, error) {
	p := &piece{path: path, source: r.datasets[entry.Dataset]}
	if entry.Columns != nil && len(entry.Columns) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, path+".columns", "is empty; name a column, or leave it out")
	}
	if entry.Columns == nil && path == "data" {
		entry.Columns = r.defaults.columnsOf(p.source.Table)
	}
	chosen, err := p.source.Table.Select(entry.Columns...)
	if err != nil {
		return nil, moveRefusal(err, path+".columns")
	}
	for _, c := range chosen.Columns {
		p.names = append(p.names, seriesName(c.Name))
	}
	if name != "" && len(p.names) != 1 {
		return nil, fault.Errorf(fault.InvalidValue, path+".columns",
			"must choose one column to go by the name %s, of %s",
			faults.Quote(name), faults.List(p.names))
	} else if name != "" {
		p.names[0] = name
	}
	start, end, err := r.period(p, chosen, entry)
	if err != nil {
		return nil, err
	}
	if err := r.count(path, len(p.names), end-start); err != nil {
		return nil, err
	}
	without, err := r.excludedRows(chosen)
	if err != nil {
		return nil, err
	}
	p.rows = chosen.Slice(start, end, without...)
	p.excluded = end - start - p.rows.Rows()
	if p.rows.Rows() == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "data.exclude", "leaves no row")
	}
	r.use(p.source, p.rows)
	r.warnOf(p)
	return p, nil
}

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
		for _, s := range summariesOf(d.Model) {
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

func (r *resolver) period(p *piece, chosen *table.Table, entry Choice) (start, end int, err error) {
	from := cmp.Or(entry.From, r.request.From)
	if start, end, err = chosen.Between(from, cmp.Or(entry.To, r.request.To)); err != nil {
		path := "data"
		if field := fieldOf(err); field == "from" && entry.From != "" || field == "to" && entry.To != "" {
			path = p.path
		}
		return 0, 0, moveRefusal(err, path+"."+fieldOf(err))
	}
	if day := r.defaults.AsOf; day != "" && chosen.Clock == table.Days && chosen.Date(end-1) > day {
		if first := chosen.Date(start); first > day {
			return 0, 0, fault.Errorf(fault.InvalidValue, "as_of",
				"leaves no row of %s, whose first is dated %s", p.source.label(), first)
		}
		if _, end, err = chosen.RowsAt("as_of", day); err != nil {
			return 0, 0, err
		}
	}
	if r.defaults.Model != nil && from == "" {
		start, err = r.firstNewRow(p, chosen, end)
	}
	return start, end, err
}

func (r *resolver) count(path string, columns, rows int) error {
	const advice = "take fewer with columns, from and to"
	r.series, r.values = r.series+columns, r.values+(columns+1)*rows
	switch {
	case rows > volatility.MaxObservations+1:
		return fault.Errorf(fault.LimitExceeded, path+".dataset", "%d rows are above the limit of %d returns; %s",
			rows, volatility.MaxObservations, advice)
	case r.series > maxSeries:
		return fault.Errorf(fault.LimitExceeded, path+".columns", "%d series are above the limit of %d; %s",
			r.series, maxSeries, advice)
	case r.values > MaxValues:
		return fault.Errorf(fault.LimitExceeded, path+".dataset", "%d values and dates are above the limit of %d; %s",
			r.values, MaxValues, advice)
	}
	return nil
}

func (r *resolver) excludedRows(t *table.Table) (rows []int, err error) {
	var runs [][2]int
	for i, date := range r.request.Exclude {
		start, end, err := t.RowsAt("data.exclude", date)
		if err != nil {
			return nil, err
		}
		runs = append(runs, [2]int{start, end})
		r.matched[i] = r.matched[i] || start < end
	}
	slices.SortFunc(runs, func(a, b [2]int) int { return a[0] - b[0] })
	next := 0
	for _, run := range runs {
		for next = max(next, run[0]); next < run[1]; next++ {
			rows = append(rows, next)
		}
	}
	return rows, nil
}

func (r *resolver) use(d *Dataset, rows *table.Table) {
	r.uses = append(r.uses, returns.DatasetUse{
		ID:      d.ID,
		Name:    d.Name,
		Version: d.Version,
		Columns: rows.Names(),
		From:    rows.Date(0),
		To:      rows.Date(rows.Rows() - 1),
	})
}

// fromDatasets returns the pieces that are not inline. There is at least one.
func (r *resolver) fromDatasets() []*piece {
	return slices.DeleteFunc(slices.Clone(r.pieces), func(p *piece) bool { return p == nil })
}

func (r *resolver) checkClocks() error {
	pieces := r.fromDatasets()
	for _, p := range pieces[1:] {
		if err := checkClock(p.path+".dataset", p.source, pieces[0].source); err != nil {
			return err
		}
	}
	return nil
}

// checkClock refuses a dataset whose rows cannot be matched with those of the first.
func checkClock(field string, d, first *Dataset) error {
	switch own, other := d.Table, first.Table; {
	case own.Clock != other.Clock:
		return fault.Errorf(returns.InvalidDates, field, "%s has %s but %s has %s, so their rows cannot be matched",
			d.label(), own.Clock, first.label(), other.Clock)
	case own.Clock == table.Undated && own.Rows() != other.Rows():
		return fault.Errorf(fault.InvalidValue, field,
			"%s has %d rows but %s has %d, and without dates they cannot be matched",
			d.label(), own.Rows(), first.label(), other.Rows())
	}
	return nil
}

// assemble makes the series.
func (r *resolver) assemble(entries []returns.NamedSeries) {
	var times []int64
	var dates []string
	inlineGaps := slices.ContainsFunc(r.request.Regressors, func(m ordered.Member[[]float64]) bool {
		return hasGap(m.Value)
	})
	for i, p := range r.pieces {
		if p == nil {
			inlineGaps = inlineGaps || hasGap(entries[i].Returns) || hasGap(entries[i].Prices)
			r.Data.Series = append(r.Data.Series, entries[i])
			r.origins = append(r.origins, origin{path: entryPath(i)})
			continue
		}
		if dates == nil || !slices.Equal(times, p.rows.Times) {
			times = p.rows.Times
			dates = p.rows.Dates()
		}
		for k, c := range p.rows.Columns {
			one := returns.NamedSeries{Name: p.names[k], Dates: dates, Returns: c.Values}
			if c.Holds == market.Prices {
				one.Prices, one.Returns = c.Values, nil
			}
			r.Data.Series = append(r.Data.Series, one)
			r.origins = append(r.origins, origin{p.path, true, p.excluded})
		}
	}
	// A null that the caller wrote is refused by default, as it is without datasets.
	if r.Data.Missing == "" && !inlineGaps {
		r.Data.Missing = returns.DropMissing
	}
}

func hasGap(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }
