// Package tabular writes the main table of a result as CSV. Its headings are the result's JSON
// names, and an undefined figure is an empty cell.
//
// A list of records is written with writeRecords, and parallel lists with a sheet. The package may import
// contract, and what that may.
package tabular

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/riskd/riskd/internal/base/safecsv"
	"github.com/riskd/riskd/pkg/fault"
)

// record is the row of a table that is being written: each cell with the heading of its column.
type record struct {
	headings []string
	cells    []safecsv.Cell
}

func (r *record) text(heading, value string) {
	r.headings = append(r.headings, heading)
	r.cells = append(r.cells, safecsv.Text(value))
}

func (r *record) number(heading string, value float64) {
	r.headings = append(r.headings, heading)
	r.cells = append(r.cells, safecsv.Number(value))
}

// writeRecords writes a row for each item. fill must give every item the same columns, and take a zero
// one, which supplies the headings of an empty table.
func writeRecords[T any](to io.Writer, items []T, fill func(*record, T)) error {
	var first T
	if len(items) > 0 {
		first = items[0]
	}
	var r record
	fill(&r, first)
	w := safecsv.NewWriter(to, r.headings...)
	for _, item := range items {
		r = record{r.headings[:0], r.cells[:0]}
		fill(&r, item)
		w.Row(r.cells...)
	}
	return w.Flush()
}

// column gives the cell of each row.
type column struct {
	name string
	cell func(row int) safecsv.Cell
}

// sheet is a table by columns, which is written without being held.
type sheet []column

func (s *sheet) text(name string, cell func(row int) string) {
	*s = append(*s, column{name, func(row int) safecsv.Cell { return safecsv.Text(cell(row)) }})
}

func (s *sheet) number(name string, cell func(row int) float64) {
	*s = append(*s, column{name, func(row int) safecsv.Cell { return safecsv.Number(cell(row)) }})
}

func (s *sheet) count(name string, cell func(row int) int) {
	s.number(name, func(row int) float64 { return float64(cell(row)) })
}

// list adds a column unless there are no values.
func (s *sheet) list(name string, values []float64) {
	if values != nil {
		s.number(name, func(row int) float64 { return values[row] })
	}
}

// write writes the headings, and so many rows.
func (s *sheet) write(to io.Writer, rows int) error {
	header := make([]string, len(*s))
	cells := make([]safecsv.Cell, len(*s))
	for i, c := range *s {
		header[i] = c.name
	}
	w := safecsv.NewWriter(to, header...)
	for row := range rows {
		for i, c := range *s {
			cells[i] = c.cell(row)
		}
		w.Row(cells...)
	}
	return w.Flush()
}

// orBlank gives NaN, which is an empty cell, for nil.
func orBlank[T int | float64](x *T) float64 {
	if x == nil {
		return math.NaN()
	}
	return float64(*x)
}

// at puts a confidence or probability in a heading.
func at(name string, level float64) string {
	return name + "_" + strconv.FormatFloat(level, 'f', -1, 64)
}

// unlessZero gives NaN, which is an empty cell, for 0.
func unlessZero[T int | int64 | float64](x T) float64 {
	if x == 0 {
		return math.NaN()
	}
	return float64(x)
}

// Codes lists the codes of the warnings, each once.
func Codes(warnings []fault.Warning) (codes []string) {
	for _, w := range warnings {
		if !slices.Contains(codes, string(w.Code)) {
			codes = append(codes, string(w.Code))
		}
	}
	return codes
}
