package export

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

const caveat = "These figures follow the published rules as riskd's manual states them. " +
	"No supervisor has approved them, and this file is not ready to file."

// XLSX writes a workbook with a summary and a sheet for each layout: by default, all but Daily.
// Large sheets go through temporary files. Nothing is written to w before the last result is read.
func XLSX(w io.Writer, summary *regulatory.Summary, results regulatory.Results, layouts ...Layout) (err error) {
	if len(layouts) == 0 {
		layouts = []Layout{COREP, FFIEC, Figures, Findings}
	}
	b := &workbook{File: excelize.NewFile()}
	defer func() { err = errors.Join(err, b.Close()) }()
	if err := b.start(summary); err != nil {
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

type workbook struct {
	*excelize.File
	heading, amount int // styles
	sheets          []*worksheet
}

type worksheet struct {
	*excelize.StreamWriter
	book *workbook
	rows int
}

// write stores text as inline strings, which no spreadsheet takes for a formula.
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
			values[i] = excelize.Cell{StyleID: s.book.amount, Value: c.number}
		case c.isNumber:
			values[i] = c.number
		case c.text != "":
			values[i] = excelize.Cell{StyleID: style, Value: c.text}
		}
	}
	return s.SetRow(fmt.Sprint("A", s.rows), values)
}

func (b *workbook) add(title string) (*worksheet, error) {
	if _, err := b.NewSheet(title); err != nil {
		return nil, err
	}
	stream, err := b.NewStreamWriter(title)
	s := &worksheet{StreamWriter: stream, book: b}
	b.sheets = append(b.sheets, s)
	return s, err
}

func (b *workbook) start(summary *regulatory.Summary) (err error) {
	if b.heading, err = b.NewStyle(&excelize.Style{
		Font:      &excelize.Font{Bold: true},
		Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"},
	}); err != nil {
		return err
	}
	const thousandsAndCents = 4
	if b.amount, err = b.NewStyle(&excelize.Style{NumFmt: thousandsAndCents}); err != nil {
		return err
	}
	if err := b.SetSheetName(b.GetSheetName(0), "Summary"); err != nil {
		return err
	}
	s, err := b.add("Summary")
	if err != nil {
		return err
	}
	err = cmp.Or(s.SetColWidth(1, 1, 24), s.SetColWidth(2, 2, 100),
		s.write([]cell{text("Status"), text(statusOf(summary))}, b.heading))
	facts := append(factsOf(summary), Fact{"Note", caveat})
	for _, w := range summary.Warnings {
		facts = append(facts, Fact{"Warning", string(w.Code) + ": " + w.Message})
	}
	for _, f := range summary.Failed {
		facts = append(facts, Fact{"Failed", f.Name + ": " + explain(f.Failure)})
	}
	for _, f := range facts {
		err = cmp.Or(err, s.write([]cell{text(f.Name), text(f.Value)}, 0))
	}
	return err
}

func (b *workbook) addForm(layout Layout) (sheet, error) {
	f, err := formOf(layout)
	if err != nil {
		return sheet{}, err
	}
	s, err := b.add(f.title)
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
		err = cmp.Or(err, s.SetColWidth(i+1, i+1, width))
	}
	headings := [][]cell{names}
	if slices.ContainsFunc(captions, func(c cell) bool { return c.text != "" }) {
		headings = append(headings, captions)
	}
	err = cmp.Or(err, s.SetPanes(&excelize.Panes{
		Freeze:      true,
		YSplit:      len(headings),
		TopLeftCell: fmt.Sprint("A", len(headings)+1),
		ActivePane:  "bottomLeft",
	}))
	for _, row := range headings {
		err = cmp.Or(err, s.write(row, b.heading))
	}
	return sheet{f, func(row []cell) error { return s.write(row, 0) }}, err
}

// Fact is a line in the account of a batch.
type Fact struct{ Name, Value string }

func statusOf(s *regulatory.Summary) string {
	if s.Status == regulatory.Complete {
		return fmt.Sprintf("Complete: no portfolio of %d failed", s.Portfolios)
	}
	return fmt.Sprintf("INCOMPLETE: %d of %d portfolios failed", len(s.Failed), s.Portfolios)
}

func factsOf(s *regulatory.Summary) []Fact {
	basis := map[regulatory.Basis]string{
		regulatory.Larger:         "the larger of the model's and the historical figure",
		regulatory.ModelOnly:      "the model's figure alone",
		regulatory.HistoricalOnly: "the historical figure alone",
	}[s.Settings.Basis]
	var fits []string
	for _, m := range s.Models {
		fits = append(fits, m.Through)
	}
	return []Fact{
		{"As of", s.AsOf},
		{"Data", fmt.Sprintf("%d assets, %d days from %s to %s; %s returns in %s units",
			s.Data.Assets, s.Data.Days, s.Data.From, s.Data.To, s.Data.ReturnType, s.Data.Units)},
		{"Model", s.Models[len(s.Models)-1].Description + "; as of " + strings.Join(fits, ", ")},
		{"Basis", "Capital, backtests and limits rest on " + basis},
		{"Historical window", fmt.Sprintf("%d days, equally weighted", s.Settings.Window)},
		{"Ten-day VaR", "√10 × the one-day VaR"},
		{"Simulation", fmt.Sprintf("%d paths, seed %d", s.Settings.Paths, s.Settings.Seed)},
		{"SHA-256 of the data", s.Data.Digest},
		{"SHA-256 of the portfolios", s.PortfoliosDigest},
		{"SHA-256 of the results", s.Digest},
	}
}
