package table

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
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
	for c, s := range r.surveys {
		h := r.header.columns[c]
		switch {
		case r.dates.uses(c) || c == r.assets.column:
		case s.numbers == 0 && s.texts.count == 0:
			if h.label != "" {
				r.account.ignore(h.name, "empty")
			}
		case s.numbers == 0 || (s.texts.count > s.numbers && !hasWord(h.label, priceWords)):
			r.account.ignore(h.name, "text")
		case r.numbersRows(c):
			r.account.ignore(h.name, "row_numbers")
		default:
			sources = append(sources, &source{heading: h, column: c})
		}
	}
	return sources
}

// numbersRows says whether a column only counts the rows.
func (r *reader) numbersRows(c int) bool {
	s, label := r.surveys[c], key(r.header.columns[c].label)
	if s.integers < r.count || len(r.surveys) == 1 {
		return false
	}
	counts := s.steps == r.count-1 && max(s.last-s.first, s.first-s.last) == s.steps
	fromStart := counts && min(s.first, s.last) <= 1
	if label == "" || label == "unnamed0" {
		return c == 0 && (r.header.cells != nil || fromStart)
	}
	return (counts && counterNames[label]) || (fromStart && c == 0 && r.count >= 10)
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
	named := slices.ContainsFunc(sources, func(s *source) bool { return s.label != "" })
	var aside []*source
	for _, s := range sources {
		stray := named && s.label == ""
		if !s.extra && (stray || hasWord(s.label, measureWords) || calendarNames[key(s.label)]) {
			s.extra, aside = true, append(aside, s)
		}
	}
	if !slices.ContainsFunc(sources, isSeries) {
		for _, s := range aside {
			s.extra = false
		}
	}
	if i := slices.IndexFunc(aside, func(s *source) bool { return s.extra && s.label == "" }); i >= 0 {
		r.account.warnf(ColumnIgnored, "column %d has numbers but no name, so it is used only if asked for, as %s",
			aside[i].column+1, contract.Quote(aside[i].name))
	}
	return nil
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

// settleDecimals gives each source its decimal mark: that of most of its own numbers, else that
// of the other columns. It returns the sources that can be read.
func (r *reader) settleDecimals(sources []*source) ([]*source, error) {
	shared := r.sharedMark()
	var kept []*source
	var assumed tally
	var unread []string
	for _, source := range sources {
		s := r.surveys[source.column]
		source.percent = s.percents > 0 && (s.percents >= s.bare || r.account.Format == "xlsx")
		source.mark = cmp.Or(map[string]byte{"point": '.', "comma": ','}[r.options.Decimal], s.mark(), shared)
		// Only where commas part the cells is 1.234 certain; where semicolons do, it is as likely 1234.
		doubt := s.eitherComma
		if doubt.count == 0 && r.grid.separator == ';' {
			doubt = s.eitherPoint
		}
		switch {
		case source.mark == 0 && doubt.count > 0 && source.extra:
			r.account.ignore(source.name, "ambiguous")
			unread = append(unread, source.name)
			continue
		case source.mark == 0 && doubt.count > 0:
			return nil, fault.Errorf(Ambiguous, "decimal", `%s on %s, column %s, could have decimals or thousands, and no other number tells; `+
				`set decimal to "point" or "comma"`, doubt.quoted(), r.grid.place(doubt.line), contract.Quote(source.name))
		case source.mark == 0 && s.eitherPoint.count > 0 && r.grid.separator != ',' && r.account.Format == "csv":
			assumed = s.eitherPoint
		}
		source.mark = cmp.Or(source.mark, '.')
		if !source.extra && s.points+s.commas+s.eitherPoint.count+s.eitherComma.count > 0 {
			r.account.Decimal = cmp.Or(r.account.Decimal, map[byte]string{'.': "point", ',': "comma"}[source.mark])
		}
		kept = append(kept, source)
	}
	if unread != nil {
		r.account.warnf(ColumnIgnored, "these extra columns could have decimals or thousands, and were not read; set decimal to use them: %s", list(unread))
	}
	if assumed.count > 0 {
		r.account.warnf(Assumed, `%s on %s was read as having decimals; if its point marks thousands, set decimal to "comma"`,
			assumed.quoted(), r.grid.place(assumed.line))
	}
	return kept, nil
}

// mark is 0 if the column's numbers do not tell. A stray 12,5 does not outweigh a column of 1.234.
func (s survey) mark() byte {
	switch {
	case s.points > s.commas && 20*s.points > s.eitherComma.count:
		return '.'
	case s.commas > s.points && 20*s.commas > s.eitherPoint.count:
		return ','
	case s.points > 0 && s.points == s.commas:
		return '.'
	}
	return 0
}

// sharedMark is the decimal mark of all columns of numbers that show one, if they agree.
func (r *reader) sharedMark() byte {
	var shared byte
	for _, s := range r.surveys {
		if mark := s.mark(); mark != 0 && s.numbers > s.texts.count {
			if shared != 0 && shared != mark {
				return 0
			}
			shared = mark
		}
	}
	return shared
}
