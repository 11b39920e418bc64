package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// surveyor is the first pass: it tells data from other rows, and reads the dates.
type surveyor struct {
	*reader
	// pending are the rows without data since the last with data. They are footers if none follows.
	pending []row
	// undated counts the skipped rows that have numbers, and inner those of them above the last data.
	undated                 tally
	inner                   int
	otherHeader             tally
	short, tall, innerBlank tally
	blanks                  tally
}

func (r *reader) surveyRows() error {
	// A row of data takes two bytes, and one with a date eight.
	rest := r.grid.text[r.header.body.offset:]
	rows := countLineEnds(rest) + 1
	r.kept = make([]bool, 0, rows)
	r.surveys = make([]survey, len(r.header.columns))
	if r.dates.columns != nil {
		r.times = make([]int64, 0, min(rows, len(rest)/8))
	}
	s := &surveyor{reader: r}
	footer, err := s.findFooter()
	if err != nil {
		return err
	}
	scanErr := r.grid.scan(r.ctx, r.header.body, func(row row) bool {
		var kept bool
		kept, err = s.take(row, row.offset >= footer)
		r.kept = append(r.kept, kept)
		return err == nil
	})
	if err = cmp.Or(err, scanErr); err != nil {
		return err
	}
	return s.conclude()
}

// findFooter returns where the closing rows of words begin in a table that has no dates to tell by.
func (s *surveyor) findFooter() (offset int, err error) {
	if s.dates.columns != nil || s.grid.named {
		return math.MaxInt, nil
	}
	err = s.grid.scan(s.ctx, s.header.body, func(row row) bool {
		if hasNumber(row) || (!row.blank() && !slices.ContainsFunc(row.cells, func(c string) bool {
			return kindOfOther(c) >= dateCell
		})) {
			offset = row.next.offset
		}
		return true
	})
	return offset, err
}

func hasNumber(row row) bool {
	return slices.ContainsFunc(row.cells, func(cell string) bool {
		_, ok := parseNumeral(cell)
		return ok
	})
}

// take says whether a row holds data.
func (s *surveyor) take(row row, inFooter bool) (bool, error) {
	if row.blank() {
		s.account.skip(row, "blank")
		s.blanks.add(row.line, "")
		return false, nil
	}
	isData := !inFooter
	if s.dates.columns != nil {
		var err error
		if isData, err = s.takeDate(row); err != nil {
			return false, err
		}
	} else if lead := cmp.Or(row.cells...); s.repeatsHeader(row) ||
		(lead != "" && lead[0] >= 'A' && totalNames[key(lead)]) {
		isData = false
	}
	if !isData {
		s.pass(row)
		return false, nil
	}
	if s.otherHeader.count > 0 {
		return false, malformed("%s (%s) starts a second table; keep one table in a file",
			s.grid.place(s.otherHeader.line), s.otherHeader.text)
	}
	s.flush("no_date")
	s.inner, s.innerBlank = s.undated.count, s.blanks
	s.count++
	if s.count > s.options.Limits.Rows {
		return false, exceeds(s.options.Limits.Rows, "rows")
	}
	if err := s.checkShape(row); err != nil {
		return false, err
	}
	for c, cell := range row.cells[:min(len(row.cells), len(s.surveys))] {
		if !s.dates.uses(c) {
			s.surveys[c].add(row.line, cell)
		}
	}
	return true, nil
}

func (s *surveyor) takeDate(row row) (bool, error) {
	written, ok := s.dates.stamp(row)
	for _, c := range s.dates.rivals {
		if c >= len(row.cells) {
			break
		}
		if other := row.at(c); other != row.at(s.dates.columns[0]) && kindOf(other) == dateCell {
			return false, fault.Errorf(Ambiguous, "date_column",
				"%s has different dates in columns %d and %d, so the series seem to have dates "+
					"of their own; read one at a time, with date_column and columns",
				s.grid.place(row.line), s.dates.columns[0]+1, c+1)
		}
	}
	if !ok {
		return false, nil
	}
	if written.open {
		if s.dates.order == "" {
			if err := s.settleOrder(); err != nil {
				return false, err
			}
		}
		s.account.DateOrder = s.dates.order
	}
	local, ok := written.local(s.dates.order)
	if !ok {
		return false, nil
	}
	s.times = append(s.times, local)
	if written.zoned {
		s.zoned.add(row.line, "")
	}
	if written.zone != 0 {
		s.zones = append(s.zones, make([]int16, len(s.times)-len(s.zones))...)
		s.zones[len(s.times)-1] = written.zone
	}
	return true, nil
}

func (s *surveyor) repeatsHeader(row row) bool {
	h := s.header.cells
	return h != nil && !s.grid.named && row.used() == s.header.used && len(h) >= row.used() &&
		slices.EqualFunc(row.cells[:row.used()], h[:row.used()], strings.EqualFold)
}

// pass notes a row that holds no data.
func (s *surveyor) pass(row row) {
	if s.repeatsHeader(row) {
		s.account.skip(row, "header")
		return
	}
	if hasNumber(row) {
		if s.undated.count == 0 {
			s.undated.line, s.undated.text = row.line, row.excerpt()
		}
		s.undated.count++
	} else if s.dates.columns != nil && s.count > 0 && row.used() > 1 && s.otherHeader.count == 0 {
		if c := s.dates.columns[0]; row.at(c) != "" && fold(row.at(c)) == fold(s.header.columns[c].label) {
			s.otherHeader.add(row.line, row.excerpt())
		}
	}
	if len(s.pending) == mostListed {
		s.account.SkippedCount++
		return
	}
	row.cells = slices.Clone(row.cells)
	s.pending = append(s.pending, row)
}

func (s *surveyor) flush(reason string) {
	if s.dates.columns == nil {
		reason = "footer"
	}
	for _, row := range s.pending {
		s.account.skip(row, reason)
	}
	s.pending = s.pending[:0]
}

// cutThousands matches a number that a comma has cut in two, between its neighbours.
var cutThousands = regexp.MustCompile(`(^|,)[-$]?[1-9]\d{0,2},\d{3}(\.\d+)?(,|$)`)

// checkShape refuses a row with too many cells, whose values would land in the wrong columns.
func (s *surveyor) checkShape(row row) error {
	h := &s.header
	if s.grid.separator == packedSeparator {
		for len(h.columns) < len(row.cells) {
			h.addColumn()
			s.surveys = append(s.surveys, survey{})
		}
		return nil
	}
	if row.next.line > row.line+1 {
		s.tall.add(row.line, "")
	}
	if len(row.cells) < min(h.used, max(h.width, len(h.cells))) {
		s.short.add(row.line, "")
	}
	beyond := row.used() > h.used && (row.used() > len(h.cells) || len(row.cells) > len(h.cells))
	if !beyond && len(row.cells) > max(h.width, len(h.cells)) && s.grid.separator == ',' {
		beyond = cutThousands.MatchString(strings.Join(row.cells, ","))
	}
	if beyond || (s.grid.separator == ' ' && len(row.cells) != h.used) {
		return fault.Errorf(MalformedFile, "separator", "%s (%s) has %d cells where the table has %d columns; "+
			"a cell that contains the separator (%s), such as a number with thousands, must be in quotes",
			s.grid.place(row.line), row.excerpt(), len(row.cells), h.used, s.account.Separator)
	}
	return nil
}

func (s *surveyor) conclude() error {
	s.flush("footer")
	place := s.grid.place
	switch lost := s.undated; {
	case s.dates.columns != nil && lost.count > 0 &&
		(s.count == 0 || (s.inner > 2 && 10*s.inner > s.count) || lost.count > max(s.count, 10)):
		option := "date_column"
		if s.options.DateOrder != "" && s.account.DateOrder != "" {
			option = "date_order"
		}
		return fault.Errorf(MalformedFile, option,
			"%d rows have numbers but no valid date in column %s, first %s (%s); "+
				"write dates such as 2024-01-31, or change %s", lost.count, faults.Quote(s.account.DateColumn),
			place(lost.line), lost.text, option)
	case s.count == 0:
		return s.noNumbers()
	case lost.count > 0:
		s.account.warnf(RowsSkipped, "skipped %s with numbers but no valid date, or with totals, first %s (%s)",
			plural(lost.count, "row"), place(lost.line), lost.text)
	}
	if s.dates.columns == nil && s.innerBlank.count > 0 && s.innerBlank.line > s.header.body.line {
		s.account.warnf(RowsSkipped,
			"skipped %s among the data, first %s; if they stand for missing values, write NA in them",
			plural(s.innerBlank.count, "blank row"), place(s.innerBlank.line))
	}
	if s.short.count > 0 {
		s.account.warnf(RaggedRows,
			"found %s with too few cells, first %s; the last columns have gaps there, so check that no value has moved",
			plural(s.short.count, "row"), place(s.short.line))
	}
	if s.tall.count > 0 {
		s.account.warnf(RaggedRows,
			"a cell in quotes runs over several lines from %s; check that it has not swallowed rows",
			place(s.tall.line))
	}
	return nil
}

// eachData visits the rows of data, which it numbers from 0.
func (r *reader) eachData(visit func(k int, row row) error) error {
	var err error
	i, k := 0, 0
	scanErr := r.grid.scan(r.ctx, r.header.body, func(row row) bool {
		if r.kept[i] {
			err = visit(k, row)
			k++
		}
		i++
		return err == nil
	})
	return cmp.Or(err, scanErr)
}
