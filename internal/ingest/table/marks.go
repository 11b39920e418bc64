package table

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// chooseMarks gives each input its decimal mark: the option's, else that of most of its own numbers, else that
// of the other columns. Where none of these tells and it matters, it refuses a series and leaves an extra unread.
func (r *reader) chooseMarks(inputs []*input) error {
	stated, shared := sheet.MarkNamed(r.options.Decimal), r.sharedMark()
	var assumed tally
	var unread []string
	for _, in := range inputs {
		n := r.counts[in.column]
		in.percent = n.percents > 0 && (n.percents >= n.plain || r.account.Format == sheet.XLSX)
		// Only where commas part the cells is 1.234 certain; where semicolons do, it is as likely 1234.
		unclear := n.unclearCommas
		if unclear.count == 0 && r.grid.Separator == ';' {
			unclear = n.unclearPoints
		}
		mark := cmp.Or(stated, n.mark(), shared)
		switch {
		case mark != 0:
		case unclear.count > 0 && in.extra:
			r.account.ignore(in.name, "ambiguous")
			unread = append(unread, in.name)
			continue
		case unclear.count > 0:
			return fault.Errorf(sheet.Ambiguous, "decimal",
				`%s, column %s, could have decimals or thousands, and no other number tells; `+
					`set decimal to "point" or "comma"`, r.cite(unclear), faults.Quote(in.name))
		case n.unclearPoints.count > 0 && r.grid.IsCSV() && r.grid.Separator != ',':
			assumed = n.unclearPoints
		}
		in.mark = cmp.Or(mark, sheet.Point)
		if !in.extra && n.points+n.commas+n.unclearPoints.count+n.unclearCommas.count > 0 {
			r.account.Decimal = cmp.Or(r.account.Decimal, in.mark.Name())
		}
	}
	r.warnings.addNames(ColumnIgnored,
		"these extra columns could have decimals or thousands, and were not read; set decimal to use them", unread)
	if assumed.count > 0 {
		r.assume(`%s was read as having decimals; if its point marks thousands, set decimal to "comma"`,
			r.cite(assumed))
	}
	return nil
}

// sharedMark returns the decimal mark of all columns of numbers that show one, or 0 if they disagree.
func (r *reader) sharedMark() sheet.Mark {
	var shared sheet.Mark
	for _, n := range r.counts {
		mark := n.mark()
		if mark == 0 || n.numbers <= n.texts.count {
			continue
		}
		if shared != 0 && shared != mark {
			return 0
		}
		shared = mark
	}
	return shared
}
