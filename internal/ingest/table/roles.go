package table

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
)

// source is a column of the file that holds numbers.
type source struct {
	heading
	column int
	extra  bool
	// mark is the decimal mark. percent says that the numbers carry percent signs.
	mark    byte
	percent bool
}

// findSources leaves out the columns that hold no numbers to speak of.
func (r *reader) findSources() []*source {
	var sources []*source
	base := r.baseIndex()
	for c, s := range r.surveys {
		h := r.header.columns[c]
		_, extends := base[fold(h.name)] // A single whole price looks like a row's number.
		switch {
		case r.dates.uses(c) || c == r.assets.column:
		case s.numbers == 0 && s.texts.count == 0:
			if h.label != "" {
				r.account.ignore(h.name, "empty")
			}
		case s.numbers == 0 || (s.texts.count > s.numbers && !hasWord(h.label, priceWords)):
			r.account.ignore(h.name, "text")
		case !extends && r.numbersRows(c):
			r.account.ignore(h.name, "row_numbers")
			r.followRowNumbers(c)
		default:
			sources = append(sources, &source{heading: h, column: c})
		}
	}
	return sources
}

// numbersRows says whether a column only counts the rows.
func (r *reader) numbersRows(c int) bool {
	s := r.surveys[c]
	label := key(r.header.columns[c].label)
	if s.integers < r.count || len(r.surveys) == 1 {
		return false
	}
	counts := s.steps == r.count-1 && max(s.last-s.first, s.first-s.last) == s.steps
	fromStart := counts && min(s.first, s.last) <= 1
	if label == "" || label == "unnamed0" || label == "row" {
		return (r.leads(c) || label != "") && (r.header.cells != nil || fromStart)
	}
	return (counts && counterNames[label]) || (fromStart && r.count >= 10 && r.leads(c))
}

// followRowNumbers turns a table without dates round if its row numbers count down.
func (r *reader) followRowNumbers(c int) {
	s, h := r.surveys[c], r.header.columns[c]
	if r.times != nil || r.options.DateColumn == none || r.reversed || 2*s.falls < r.count {
		return
	}
	label := key(h.label)
	// It may be "Days ago".
	if s.falls < r.count-1 || !(label == "" || label == "unnamed0" || label == "row" || counterNames[label]) {
		r.account.warnf(Assumed, "the numbers in column %s count down, but the rows were taken to run oldest first; "+
			"if they do not, reverse them or add dates", faults.Quote(h.name))
		return
	}
	r.reversed, r.account.RowOrder = true, "newest_first"
	r.account.warnf(Assumed, `the row numbers in column %s count down, so the rows were taken to run newest first; `+
		`to keep the file's order, set date_column to "none"`, faults.Quote(h.name))
}

// leads says whether only empty columns stand before a column.
func (r *reader) leads(column int) bool {
	for c, s := range r.surveys[:column] {
		if s.numbers+s.texts.count > 0 || r.dates.uses(c) {
			return false
		}
	}
	return true
}

// assignRoles marks the columns that are not series.
func (r *reader) assignRoles(sources []*source) error {
	r.account.Layout = "wide"
	if wanted := r.options.ValueColumn; wanted != "" {
		var labels []string
		for _, s := range sources {
			s.extra = fold(s.label) != fold(wanted) && fold(s.name) != fold(wanted)
			labels = append(labels, cmp.Or(s.label, s.name))
		}
		if !slices.ContainsFunc(sources, isSeries) {
			return unknownColumn("value_column", wanted, labels)
		}
		return nil
	}
	r.markQuotes(sources)
	return r.setAside(sources)
}

func isSeries(s *source) bool { return !s.extra }

// markQuotes finds each asset's open, high, low, close and volume, and keeps its best close as the series.
func (r *reader) markQuotes(sources []*source) {
	type quote struct {
		*source
		field field
	}
	quotes := map[string][]quote{}
	for _, s := range sources {
		asset, f := splitField(s.label)
		if f != notField || s.asset != "" {
			asset = fold(s.asset) + "\x00" + asset
			quotes[asset] = append(quotes[asset], quote{s, f})
		}
	}
	var sole *source
	for asset, group := range quotes {
		best := slices.MaxFunc(group, func(a, b quote) int { return cmp.Compare(a.field, b.field) })
		ranges := 0
		for _, q := range group {
			if q.field == rangeField {
				ranges++
			}
		}
		// C, V, O and L are tickers too, and so are LOW and OPEN.
		if len(group) < 2 || best.field < priceField || (len(best.label) == 1 && ranges < 3) {
			continue
		}
		r.account.Layout = "ohlc"
		for _, q := range group {
			q.extra = q.field != best.field && (len(q.label) > 1 || ranges >= 3)
		}
		if asset == "\x00" && ranges >= 2 {
			sole = best.source
		}
	}
	if sole != nil { // In the quotes of one asset, whatever else there is describes that asset.
		for _, s := range sources {
			s.extra = s.extra || key(s.label) != key(sole.label)
		}
	}
}
