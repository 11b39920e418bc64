package table

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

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
			return nil, fault.Errorf(Ambiguous, "decimal",
				`%s on %s, column %s, could have decimals or thousands, and no other number tells; `+
					`set decimal to "point" or "comma"`, doubt.quoted(), r.grid.place(doubt.line),
				faults.Quote(source.name))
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
		r.account.warnf(ColumnIgnored,
			"these extra columns could have decimals or thousands, and were not read; set decimal to use them: %s",
			list(unread))
	}
	if assumed.count > 0 {
		r.account.warnf(Assumed,
			`%s on %s was read as having decimals; if its point marks thousands, set decimal to "comma"`,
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
