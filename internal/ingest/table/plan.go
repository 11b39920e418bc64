package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// output is a column of the result: one source for one asset.
type output struct {
	*source
	// name is the column's. ticker names its asset, if the file does, and group numbers it in r.assets.
	name, ticker string
	group        int
	// unreadable and conflicts count the cells that became gaps; overruled the values that the duplicates option
	// dropped.
	unreadable, conflicts, overruled tally
	// unclear says that the column was set aside because what it holds is not plain.
	unclear bool
}

// planOutputs decides which columns the result has.
func (r *reader) planOutputs() error {
	sources := r.findSources()
	if len(sources) == 0 {
		return r.noSources()
	}
	if err := r.assignRoles(sources); err != nil {
		return err
	}
	if err := r.nameOutputs(sources); err != nil {
		return err
	}
	if err := r.keepAsked(); err != nil {
		return err
	}
	used := map[*source]bool{}
	for _, o := range r.outputs {
		used[o.source] = true
	}
	readable, err := r.settleDecimals(slices.DeleteFunc(sources, func(s *source) bool { return !used[s] }))
	clear(used)
	for _, s := range readable {
		used[s] = true
	}
	r.outputs = slices.DeleteFunc(r.outputs, func(o output) bool { return !used[o.source] })
	if r.options.Columns == nil {
		r.warnOfColumns()
	}
	return err
}

func (r *reader) noSources() error {
	for c, s := range r.surveys {
		if s.texts.count > 0 && c != r.assets.column {
			return malformed("no column holds numbers: %s has %s on %s", faults.Quote(r.header.columns[c].name),
				s.texts.quoted(), r.grid.place(s.texts.line))
		}
	}
	return r.noNumbers()
}

// nameOutputs calls an asset's only series by its ticker, and its other columns "ticker heading".
func (r *reader) nameOutputs(sources []*source) error {
	var series []string
	perAsset := map[string]int{}
	for _, s := range sources {
		if !s.extra {
			series = append(series, s.name)
			perAsset[s.asset]++
		}
	}
	tickers := r.assets.names
	if len(tickers) == 1 && len(series) > 1 {
		tickers = []string{""}
	} else if r.assets.column >= 0 {
		r.account.Layout = "long"
	}
	if len(tickers) > 1 && len(series) > 1 && r.options.Columns == nil {
		return fault.Errorf(Ambiguous, "value_column",
			"each name in column %s has several columns of numbers: %s; set value_column to the series",
			faults.Quote(r.account.NameColumn), list(series))
	}
	if len(tickers)*len(sources) > 8*r.options.Limits.Columns { // The columns option may yet bring it within the limit.
		return exceeds(r.options.Limits.Columns, "columns")
	}
	var names []string
	for group, ticker := range tickers {
		for _, s := range sources {
			o := output{
				source: s,
				name:   strings.TrimSpace(ticker + " " + s.name),
				ticker: cmp.Or(ticker, s.asset),
				group:  group,
			}
			if o.ticker != "" && !s.extra && perAsset[s.asset] == 1 {
				o.name = o.ticker
			}
			r.outputs = append(r.outputs, o)
			names = append(names, o.name)
		}
	}
	for i, name := range uniqueNames(names) {
		r.outputs[i].name = name
	}
	return nil
}

// keepAsked applies the columns option. A name is a column's, or a heading that stands for that
// column of every asset.
func (r *reader) keepAsked() error {
	if len(r.options.Columns) == 0 {
		r.options.Columns = nil
		return nil
	}
	names := make([]string, len(r.outputs))
	byName := map[string][]int{}
	byHeading := map[string][]int{}
	for i, o := range r.outputs {
		names[i] = o.name
		byName[fold(o.name)] = []int{i}
		for _, alias := range slices.Compact([]string{fold(o.label), fold(o.ticker + " " + o.label)}) {
			byHeading[alias] = append(byHeading[alias], i)
		}
	}
	var asked []output
	taken := make([]bool, len(r.outputs))
	for _, name := range r.options.Columns {
		found := byName[fold(name)]
		if found == nil {
			found = byHeading[fold(name)]
		}
		if found == nil {
			return r.notAColumn(name, names)
		}
		for _, i := range found {
			if taken[i] {
				return fault.Errorf(fault.InvalidValue, "columns", "names %s twice", faults.Quote(names[i]))
			}
			r.outputs[i].extra, taken[i] = false, true
			asked = append(asked, r.outputs[i])
		}
	}
	for i, name := range names {
		if !taken[i] {
			r.account.ignore(name, "not_asked_for")
		}
	}
	r.outputs = asked
	return nil
}

func (r *reader) notAColumn(name string, names []string) error {
	for c, h := range r.header.columns {
		if s := r.surveys[c]; fold(h.name) == fold(name) {
			why := ""
			if s.texts.count > 0 {
				why = fmt.Sprintf(" (it has %s on %s)", s.texts.quoted(), r.grid.place(s.texts.line))
			}
			return fault.Errorf(UnknownColumn, "columns", "%s holds no series of numbers%s; those that do are %s",
				faults.Quote(name), why, list(names))
		}
	}
	return unknownColumn("columns", name, names)
}

// warnOfColumns points to columns that may have been meant as series or as dates.
func (r *reader) warnOfColumns() {
	read := map[int]bool{r.assets.column: true}
	var renamed, spoiled, empty []string
	for _, o := range r.outputs {
		read[o.column] = true
		if h := o.heading; !o.extra && o.group == 0 && h.label != "" && h.name != cleanName(h.asset+" "+h.label) {
			renamed = append(renamed, o.name)
		}
	}
	for c, s := range r.surveys {
		switch h := r.header.columns[c]; {
		case read[c] || r.dates.uses(c):
		case s.texts.count > 0 && (s.numbers > 0 || isError(s.texts.text) || hasWord(h.label, priceWords)):
			spoiled = append(spoiled, h.name)
		case s.texts.count+s.numbers == 0 && h.label != "":
			empty = append(empty, h.name)
		case r.times == nil && r.options.DateColumn == "" && strings.ContainsAny(s.texts.text, "0123456789") &&
			r.leads(c):
			r.account.warnf(Assumed,
				"%s in column %s is not a date that can be read, so the rows were taken to run oldest first",
				s.texts.quoted(), faults.Quote(h.name))
		}
	}
	if renamed != nil {
		r.account.warnf(ColumnRenamed, "several columns have the same name, so these were numbered: %s", list(renamed))
	}
	if spoiled != nil {
		r.account.warnf(ColumnIgnored, "these columns hold more text or errors than numbers, and were not read: %s",
			list(spoiled))
	}
	if empty != nil {
		r.account.warnf(ColumnIgnored, "these columns have no values: %s", list(empty))
	}
}
