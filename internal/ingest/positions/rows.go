package positions

import (
	"cmp"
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
	// first is the first of those cells.
	first   string
	isProse bool
	// unpriced says why riskd cannot price the position, or is empty.
	unpriced string
	// scale is the cell which says that amounts are in thousands or more, or is empty.
	scale string
	// isMultiplied says that another cell is its amount times its price, and countsShort that its quantity is negative.
	isMultiplied, countsShort bool
	// uncalculated is the first cell that is read and has a formula without a result, or is empty.
	uncalculated string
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
	if err := r.chooseRecords(candidates); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	r.header.survey()
	if err := r.checkHeader(); err != nil {
		return err
	}
	err = r.readBody(ctx)
	r.warnings = append(r.warnings, r.records.Warnings()...)
	return err
}

// chooseRecords finds the header, and the records that have it. Beside a sheet of amounts, one of quantities and
// prices is passed over, as it may well list trades.
func (r *reader) chooseRecords(candidates []sheet.Records) error {
	type headed struct {
		header  *header
		records sheet.Records
	}
	var nearest headed
	var found []headed
	for _, records := range candidates {
		h, err := r.findHeader(records)
		switch {
		case err != nil:
			return err
		case h != nil && r.lacking(h) == roles:
			found = append(found, headed{h, records})
		case h.isNearerThan(nearest.header):
			nearest = headed{h, records}
		}
		if found != nil && !records.InWorkbook() {
			break
		}
	}
	if slices.ContainsFunc(found, func(f headed) bool { return f.header.has(amount) }) {
		found = slices.DeleteFunc(found, func(f headed) bool { return !f.header.has(amount) })
	}
	switch {
	case len(found) == 0:
		return r.refuseHeader(nearest.header, nearest.records)
	case len(found) > 1:
		return fault.Errorf(sheet.Ambiguous, "sheet", "both %.40q and %.40q hold positions: name one in sheet",
			found[0].records.Sheet, found[1].records.Sheet)
	}
	r.header = found[0].header
	r.records = found[0].records
	return nil
}

// findHeader returns the first of the top rows that is a header, or else the one that is nearest to being one.
// It returns nil if there are no rows.
func (r *reader) findHeader(records sheet.Records) (*header, error) {
	var nearest *header
	seen := 0
	for line, err := range records.Rows {
		if err != nil {
			return nil, err
		}
		trimCells(line)
		if nearest != nil && r.lacking(nearest) == roles {
			return r.withUnits(nearest, line), nil
		}
		seen++
		if records.InWorkbook() { // There, empty rows count too.
			seen = line.Line
		}
		if seen > maxTitles || len(line.Cells) > MaxColumns {
			break
		}
		h := r.parseHeader(line.Line, line.Cells, line.Cells)
		if r.lacking(h) == roles || h.isNearerThan(nearest) {
			nearest = h
		}
	}
	return nearest, nil
}

// isNearerThan reports whether a row is more like a header than another. Either may be nil.
func (h *header) isNearerThan(other *header) bool {
	if h == nil || other == nil {
		return h != nil
	}
	return cmp.Or(h.known()-other.known(), len(h.cells)-len(other.cells)) > 0
}

// unitWords may stand in a row of units, beside currencies, scaleWords and countWords.
var unitWords = sheet.NewWords(`in of us base local ccy currency money dollars euros pounds
	number numeric decimal float`)

// withUnits returns a header together with the line under it, if that gives the units of its columns.
func (r *reader) withUnits(h *header, line sheet.Row) *header {
	isUnit := func(cell string) bool {
		isOther := func(word string) bool {
			return !unitWords[word] && !isScaled(word) && !countWords[word] && !sheet.IsCurrencyCode(word)
		}
		return !slices.ContainsFunc(sheet.SplitWords(cell), isOther)
	}
	size := line.At(h.columns[h.size()])
	if !isUnit(size) || slices.Contains(r.Assets, line.At(h.columns[asset])) {
		return h
	}
	if sheet.IsGap(size) && (line.IsBlank() || !isUnit(strings.Join(line.Cells, " "))) {
		return h
	}
	names := slices.Clone(h.cells)
	for i := range names {
		if names[i] != "" && line.At(i) != "" {
			names[i] += " (" + line.At(i) + ")"
		}
	}
	withUnits := r.parseHeader(h.line, h.cells, names)
	withUnits.line = line.Line
	return withUnits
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
			r.rows = append(r.rows, r.pick(line))
		}
	}
	return nil
}

// checkFormulas refuses a workbook whose positions rest on a formula that was never calculated.
func (r *reader) checkFormulas() error {
	for _, row := range r.rows {
		if row.uncalculated != "" && !r.isNote(row) {
			return sheet.Uncalculated(row.uncalculated)
		}
	}
	return nil
}

// swallowsRows tells a cell of CSV that starts with a stray quote from a note of several lines: one of its later
// lines has enough cells to be a position, and where its size would be, no words.
func (r *reader) swallowsRows(cell string) bool {
	_, later, _ := strings.Cut(cell, "\n")
	sizeColumn := r.header.columns[r.header.size()]
	for line := range strings.Lines(later) {
		cells := strings.Split(line, string(r.records.Separator))
		if len(cells) <= max(r.header.columns[asset], sizeColumn) {
			continue
		}
		size := sheet.Trim(strings.ReplaceAll(cells[sizeColumn], `"`, ""))
		if sheet.KindOf(size) != sheet.TextCell || len(cells) == len(r.header.cells) && !isSentence(sheet.Trim(line)) {
			return true
		}
	}
	return false
}

func trimCells(line sheet.Row) {
	for i, cell := range line.Cells {
		line.Cells[i] = sheet.Trim(cell)
	}
}

// pick takes the cell of each role from a line.
func (r *reader) pick(line sheet.Row) row {
	h := r.header
	picked := row{line: line.Line, first: cmp.Or(line.Cells...), isProse: isProse(line), unpriced: h.whyUnpriced(line)}
	for i, cell := range line.Cells {
		if cell == "" {
			continue
		}
		picked.filled++
		if picked.uncalculated == "" && sheet.IsUncalculated(cell) && h.reads(i) {
			picked.uncalculated = cell
		}
		// A cell without a heading just after the amount is likely the rest of it.
		if i >= len(h.cells) || (i == h.columns[h.size()]+1 && h.cells[i] == "") {
			picked.overflows = true
		}
	}
	for role, column := range h.columns {
		picked.cells[role] = line.At(column)
	}
	for _, column := range h.sideColumns {
		if key := sheet.Key(line.At(column)); !h.has(side) && (key == "long" || key == "short") {
			picked.cells[side] = key
		}
	}
	picked.scale = h.scaleOf(line)
	picked.isMultiplied = h.isMultiplied(line)
	picked.countsShort = h.countsShort(line)
	for _, role := range dateRoles {
		picked.cells[role] = r.records.WithoutSerial(picked.cells[role])
	}
	return picked
}
