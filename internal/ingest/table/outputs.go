package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// output is a column of the result: one input, in the rows of one asset.
type output struct {
	*input
	// name is the column's, and ticker its asset's, if the file gives one.
	name, ticker string
	// assetIndex is the position of its asset in the reader's.
	assetIndex int
	// unreadable and conflicts have the cells that became gaps, and overruled the values that the duplicates
	// option dropped.
	unreadable, conflicts, overruled tally
	// holdsFrom is the ground on which it is taken to hold prices or returns.
	holdsFrom string
	// unclear says that it became extra for want of such a ground.
	unclear bool
}

// planOutputs decides which columns the result has.
func (r *reader) planOutputs() error {
	inputs := r.findInputs()
	if len(inputs) == 0 {
		return r.noInputs()
	}
	if err := r.markExtras(inputs); err != nil {
		return err
	}
	if err := r.nameOutputs(inputs); err != nil {
		return err
	}
	if len(r.options.Columns) > 0 {
		if err := r.keepRequested(); err != nil {
			return err
		}
	}
	used := map[*input]bool{}
	for _, o := range r.outputs {
		used[o.input] = true
	}
	inputs = slices.DeleteFunc(inputs, func(in *input) bool { return !used[in] })
	if err := r.chooseMarks(inputs); err != nil {
		return err
	}
	r.outputs = slices.DeleteFunc(r.outputs, func(o output) bool { return o.mark == 0 })
	if len(r.options.Columns) == 0 {
		r.warnOfColumns()
	}
	return nil
}

// nameOutputs makes an output of each input and asset. It calls an asset's only series by its ticker,
// and its other columns "ticker heading".
func (r *reader) nameOutputs(inputs []*input) error {
	var series []string
	seriesOfAsset := map[string]int{}
	for _, in := range inputs {
		if !in.extra {
			series = append(series, in.name)
			seriesOfAsset[in.asset]++
		}
	}
	tickers := r.assets.names
	if len(tickers) == 1 && len(series) > 1 { // One name in every row of a wide table.
		tickers = []string{""}
	} else if r.assets.column >= 0 {
		r.account.Layout = "long"
	}
	if len(tickers) > 1 && len(series) > 1 && r.options.Columns == nil {
		return fault.Errorf(sheet.Ambiguous, "value_column",
			"each name in column %s has several columns of numbers: %s; set value_column to the series",
			faults.Quote(r.account.NameColumn), sheet.QuoteNames(series))
	}
	const slack = 8 // The columns option may yet bring the result within the limit.
	if len(tickers)*len(inputs) > slack*r.options.Limits.Columns {
		return sheet.Exceeds(r.options.Limits.Columns, "columns")
	}
	var names []string
	for i, ticker := range tickers {
		for _, in := range inputs {
			o := output{input: in, ticker: cmp.Or(ticker, in.asset), assetIndex: i}
			name := strings.TrimSpace(ticker + " " + in.name)
			if o.ticker != "" && !in.extra && seriesOfAsset[in.asset] == 1 {
				name = o.ticker
			}
			r.outputs = append(r.outputs, o)
			names = append(names, name)
		}
	}
	for i, name := range uniqueNames(names) {
		r.outputs[i].name = name
	}
	return nil
}

// keepRequested applies the columns option. A name is a column's, or a heading that stands for that
// column of every asset.
func (r *reader) keepRequested() error {
	names := make([]string, len(r.outputs))
	matches := map[string][]int{}
	for i, o := range r.outputs {
		for _, alias := range slices.Compact([]string{sheet.Fold(o.label), sheet.Fold(o.ticker + " " + o.label)}) {
			matches[alias] = append(matches[alias], i)
		}
	}
	for i, o := range r.outputs { // A column's name wins over a heading.
		names[i] = o.name
		matches[sheet.Fold(o.name)] = []int{i}
	}
	var kept []output
	taken := make([]bool, len(r.outputs))
	for _, name := range r.options.Columns {
		found := matches[sheet.Fold(name)]
		if found == nil {
			return r.noSuchOutput(name, names)
		}
		for _, i := range found {
			if taken[i] {
				return namedTwice(names[i])
			}
			taken[i] = true
			r.outputs[i].extra = false
			kept = append(kept, r.outputs[i])
		}
	}
	for i, name := range names {
		if !taken[i] {
			r.account.ignore(name, "not_asked_for")
		}
	}
	r.outputs = kept
	return nil
}

// noSuchOutput refuses a name in the columns option, and says why if the file has a column of that name.
func (r *reader) noSuchOutput(name string, outputs []string) error {
	for c, h := range r.header.columns {
		if sheet.Fold(h.name) != sheet.Fold(name) {
			continue
		}
		why := ""
		if r.counts[c].texts.count > 0 {
			why = fmt.Sprintf(" (it has %s)", r.cite(r.counts[c].texts))
		}
		return fault.Errorf(UnknownColumn, "columns", "%s holds no series of numbers%s; those that do are %s",
			faults.Quote(name), why, sheet.QuoteNames(outputs))
	}
	return unknownColumn("columns", name, outputs)
}

// warnOfColumns points to columns that may have been meant as series or as dates.
func (r *reader) warnOfColumns() {
	read := map[int]bool{r.assets.column: true}
	var renamed, spoiled, empty []string
	for _, o := range r.outputs {
		read[o.column] = true
		numbered := o.label != "" && o.heading.name != sheet.CleanName(o.asset+" "+o.label)
		if numbered && !o.extra && o.assetIndex == 0 {
			renamed = append(renamed, o.name)
		}
	}
	undated := r.times == nil && r.options.DateColumn == ""
	for c, n := range r.counts {
		h := r.header.columns[c]
		hasErrors := sheet.KindOf(n.texts.text) == sheet.ErrorCell
		switch {
		case read[c] || r.dates.uses(c):
		case n.texts.count > 0 && (n.numbers > 0 || hasErrors || priceWords.AnyIn(h.label)):
			spoiled = append(spoiled, h.name)
		case n.isEmpty() && h.label != "":
			empty = append(empty, h.name)
		case undated && strings.ContainsAny(n.texts.text, "0123456789") && r.isLeftmost(c):
			r.assume("%s in column %s is not a date that can be read, so the rows were taken to run oldest first",
				n.texts.quoted(), faults.Quote(h.name))
		}
	}
	r.warnings.addNames(ColumnRenamed, "several columns have the same name, so these were numbered", renamed)
	r.warnings.addNames(ColumnIgnored,
		"these columns hold more text or errors than numbers, and were not read", spoiled)
	r.warnings.addNames(ColumnIgnored, "these columns have no values", empty)
}
