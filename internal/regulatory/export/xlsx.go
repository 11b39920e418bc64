package export

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// XLSX writes a workbook with a summary and a sheet for each layout: by default, all but Daily.
// Large sheets go through temporary files. Nothing is written to w before the last result is read.
func XLSX(w io.Writer, summary *regulatory.Summary, results regulatory.Results, layouts ...Layout) (err error) {
	if len(layouts) == 0 {
		layouts = []Layout{COREP, FFIEC, Figures, Findings}
	}
	b := &workbook{File: excelize.NewFile()}
	defer func() { err = errors.Join(err, b.Close()) }()
	if err := b.addStyles(); err != nil {
		return err
	}
	if err := b.addSummary(summary); err != nil {
		return err
	}
	var sheets []sheet
	for i, layout := range layouts {
		if slices.Contains(layouts[:i], layout) {
			continue
		}
		s, err := b.addForm(layout)
		if err != nil {
			return err
		}
		sheets = append(sheets, s)
	}
	if err := fill(summary, results, sheets); err != nil {
		return err
	}
	for _, s := range b.sheets {
		if err := s.Flush(); err != nil {
			return err
		}
	}
	return b.Write(w)
}

// workbook is an xlsx file under way.
type workbook struct {
	*excelize.File
	headingStyle, amountStyle int
	sheets                    []*worksheet
}

// worksheet is a sheet that is written row by row.
type worksheet struct {
	*excelize.StreamWriter
	book *workbook
	rows int
}

// write adds a row, whose text has the given style. Text is stored as inline strings, which no spreadsheet
// takes for a formula. Small whole numbers are counts, and all other numbers are formatted as amounts.
func (s *worksheet) write(row []cell, style int) error {
	s.rows++
	if s.rows > excelize.TotalRows {
		return fault.Errorf(fault.LimitExceeded, "layout", "the sheet %s needs more than %d rows: export it as CSV",
			s.Sheet, excelize.TotalRows)
	}
	values := make([]any, len(row))
	for i, c := range row {
		switch {
		case c.isNumber && c.number != math.Trunc(c.number) || math.Abs(c.number) >= 1000:
			values[i] = excelize.Cell{StyleID: s.book.amountStyle, Value: c.number}
		case c.isNumber:
			values[i] = c.number
		case c.text != "":
			values[i] = excelize.Cell{StyleID: style, Value: c.text}
		}
	}
	return s.SetRow(fmt.Sprint("A", s.rows), values)
}

// writePlain adds a row in the default style.
func (s *worksheet) writePlain(row []cell) error { return s.write(row, 0) }

// addSheet adds an empty sheet, or opens the one that has the title.
func (b *workbook) addSheet(title string) (*worksheet, error) {
	if _, err := b.NewSheet(title); err != nil {
		return nil, err
	}
	stream, err := b.NewStreamWriter(title)
	s := &worksheet{StreamWriter: stream, book: b}
	b.sheets = append(b.sheets, s)
	return s, err
}

func (b *workbook) addStyles() (err error) {
	b.headingStyle, err = b.NewStyle(&excelize.Style{
		Font:      &excelize.Font{Bold: true},
		Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"},
	})
	if err != nil {
		return err
	}
	const thousandsAndCents = 4
	b.amountStyle, err = b.NewStyle(&excelize.Style{NumFmt: thousandsAndCents})
	return err
}

// addSummary fills the first sheet with the status of the batch, its facts, warnings and failures.
func (b *workbook) addSummary(summary *regulatory.Summary) error {
	if err := b.SetSheetName(b.GetSheetName(0), "Summary"); err != nil {
		return err
	}
	s, err := b.addSheet("Summary")
	if err != nil {
		return err
	}
	if err := errors.Join(s.SetColWidth(1, 1, 24), s.SetColWidth(2, 2, 100)); err != nil {
		return err
	}
	if err := s.write([]cell{text("Status"), text(statusOf(summary))}, b.headingStyle); err != nil {
		return err
	}
	facts := append(factsOf(summary), Fact{"Note", caveat})
	for _, w := range summary.Warnings {
		facts = append(facts, Fact{"Warning", string(w.Code) + ": " + w.Message})
	}
	for _, f := range summary.Failed {
		facts = append(facts, Fact{"Failed", f.Name + ": " + explain(f.Failure)})
	}
	for _, f := range facts {
		if err := s.writePlain([]cell{text(f.Name), text(f.Value)}); err != nil {
			return err
		}
	}
	return nil
}

// addForm adds the sheet of a layout, with its headings frozen at the top.
func (b *workbook) addForm(layout Layout) (sheet, error) {
	f, err := formOf(layout)
	if err != nil {
		return sheet{}, err
	}
	s, err := b.addSheet(f.title)
	if err != nil {
		return sheet{}, err
	}
	var names, captions []cell
	for i, c := range f.allColumns() {
		names = append(names, text(c.name))
		captions = append(captions, text(c.caption))
		width := 18.0
		if slices.Contains([]string{"label", "message", "failure"}, c.name) {
			width = 42
		}
		if err := s.SetColWidth(i+1, i+1, width); err != nil {
			return sheet{}, err
		}
	}
	headings := [][]cell{names}
	if slices.ContainsFunc(captions, func(c cell) bool { return c.text != "" }) {
		headings = append(headings, captions)
	}
	err = s.SetPanes(&excelize.Panes{
		Freeze:      true,
		YSplit:      len(headings),
		TopLeftCell: fmt.Sprint("A", len(headings)+1),
		ActivePane:  "bottomLeft",
	})
	if err != nil {
		return sheet{}, err
	}
	for _, row := range headings {
		if err := s.write(row, b.headingStyle); err != nil {
			return sheet{}, err
		}
	}
	return sheet{f, s.writePlain}, nil
}
