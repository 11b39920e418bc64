package positions

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	// maxTitles bounds the lines up to the header.
	maxTitles = 50
	// bytesPerByte is the memory that reading positions takes for each byte of their text.
	bytesPerByte = 12
)

// row is a row of the file under the header.
type row struct {
	line int
	// cells has that of each role.
	cells [roles]string
	// filled counts all its cells that are not empty, and overflows says that one has no heading.
	filled    int
	overflows bool
}

// readRows finds the header and reads the rows under it: in CSV with the first separator that gives a header,
// and in a workbook from the only sheet that has one.
func (r *reader) readRows(ctx context.Context, file io.Reader) error {
	candidates, warnings, err := sheet.ReadRecords(ctx, file, sheet.Options{
		Sheet:    r.Sheet,
		Encoding: r.Encoding,
		Limits:   sheet.Limits{Bytes: MaxBytes},
		Memory:   func(size int) int64 { return bytesPerByte * int64(size) },
	})
	if err != nil {
		return err
	}
	r.warnings = warnings
	for _, records := range candidates {
		h := r.findHeader(records)
		if h == nil {
			continue
		}
		if r.header != nil {
			return fault.Errorf(sheet.Ambiguous, "sheet", "both %.40q and %.40q hold positions: name one in sheet",
				r.records.Sheet, records.Sheet)
		}
		r.records = records
		r.header = h
		if err := r.checkHeader(); err != nil {
			return err
		}
		if err := r.readBody(ctx); err != nil || !records.InWorkbook() {
			return err
		}
	}
	if err := ctx.Err(); err != nil || r.header != nil {
		return err
	}
	size := "amount (money, such as the market value: a quantity or a weight will not do)"
	if r.Quantities {
		size = "quantity"
	}
	return sheet.Malformed("none of the first %d lines is a header. It needs the columns asset and %s, "+
		"and may have portfolio, class and liquidity_horizon", maxTitles, size)
}

// findHeader returns the first of the top rows that is a header, or nil.
func (r *reader) findHeader(records sheet.Records) *header {
	seen := 0
	for line, err := range records.Rows {
		seen++
		if records.InWorkbook() { // There, empty rows count too.
			seen = line.Line
		}
		if err != nil || seen > maxTitles || len(line.Cells) > MaxColumns {
			return nil
		}
		trimCells(line)
		if h := r.parseHeader(line); h != nil {
			return h
		}
	}
	return nil
}

// readBody reads the rows under the header, but for empty ones and repeats of the header.
func (r *reader) readBody(ctx context.Context) error {
	for line, err := range r.records.Rows {
		switch {
		case err != nil:
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case line.Line <= r.header.line:
			continue
		case !r.records.InWorkbook() && slices.ContainsFunc(line.Cells, r.swallowsRows):
			return sheet.Malformed("line %d opens a quote that takes in the lines after it", line.Line)
		case len(r.rows) == MaxRows:
			return fault.Errorf(fault.LimitExceeded, "", "the file has more than %d rows", MaxRows)
		}
		trimCells(line)
		if !line.IsBlank() && !slices.Equal(line.Cells, r.header.cells) {
			r.rows = append(r.rows, r.header.pick(line))
		}
	}
	return nil
}

// swallowsRows tells a cell of CSV that starts with a stray quote from a note of several lines: its later
// lines have enough separators to be a position.
func (r *reader) swallowsRows(cell string) bool {
	_, later, multiline := strings.Cut(cell, "\n")
	needed := max(r.header.columns[asset], r.header.columns[amount])
	return multiline && strings.Count(later, string(r.records.Separator)) >= needed
}

func trimCells(line sheet.Row) {
	for i, cell := range line.Cells {
		line.Cells[i] = sheet.Trim(cell)
	}
}

// pick takes the cell of each role from a line.
func (h *header) pick(line sheet.Row) row {
	picked := row{line: line.Line}
	for i, cell := range line.Cells {
		if cell == "" {
			continue
		}
		picked.filled++
		// A cell without a heading just after the amount is likely the rest of it.
		if i >= len(h.cells) || (i == h.columns[amount]+1 && h.cells[i] == "") {
			picked.overflows = true
		}
	}
	for role, column := range h.columns {
		picked.cells[role] = line.At(column)
	}
	return picked
}
