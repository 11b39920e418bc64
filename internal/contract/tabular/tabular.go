// Package tabular writes the main table of a result as CSV. Its headings are the result's JSON
// names, and an undefined figure is an empty cell.
package tabular

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
)

// column gives the cell of each row.
type column struct {
	name string
	cell func(row int) table.Cell
}

// sheet is a table that is written without being held.
type sheet []column

func (s *sheet) text(name string, cell func(row int) string) {
	*s = append(*s, column{name, func(row int) table.Cell { return table.Text(cell(row)) }})
}

func (s *sheet) number(name string, cell func(row int) float64) {
	*s = append(*s, column{name, func(row int) table.Cell { return table.Number(cell(row)) }})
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

func (s *sheet) write(to io.Writer, rows int) error {
	header := make([]string, len(*s))
	cells := make([]table.Cell, len(*s))
	for i, c := range *s {
		header[i] = c.name
	}
	w := table.NewWriter(to, header...)
	for row := range rows {
		for i, c := range *s {
			cells[i] = c.cell(row)
		}
		w.Row(cells...)
	}
	return w.Flush()
}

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

func unlessZero[T int | int64 | float64](x T) float64 {
	if x == 0 {
		return math.NaN()
	}
	return float64(x)
}

// Codes lists those of the warnings, each once.
func Codes(warnings []fault.Warning) (codes []string) {
	for _, w := range warnings {
		if !slices.Contains(codes, string(w.Code)) {
			codes = append(codes, string(w.Code))
		}
	}
	return codes
}
