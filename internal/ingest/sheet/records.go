package sheet

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskd/riskd/pkg/fault"
)

// Records is one way to read a list of items, such as positions: one sheet of a workbook, or CSV under one separator.
//
// Its cells are verbatim, since names must match those elsewhere. Text is neither trimmed nor shortened, and a
// quote in CSV runs on until one ends a cell. A workbook's number has all the digits that it stores, and is written
// as a date or a percentage if it is shown as one. A cell may be one that IsUncalculated.
type Records struct {
	// Sheet is the name of a workbook's sheet.
	Sheet string
	// Separator is 0 in a workbook.
	Separator rune
	// Rows yields the rows that are not empty, with their Line and Cells. It reuses the slice of cells.
	Rows iter.Seq2[Row, error]

	from1904 bool
	// formulas is nil in CSV.
	formulas *formulaAudit
}

// Warnings returns those on the rows that have been read.
func (r Records) Warnings() []fault.Warning {
	if r.formulas == nil {
		return nil
	}
	return r.formulas.warnings()
}

// WithoutSerial rewrites as a date, with any time of day, a cell that is a spreadsheet's count of days.
// It returns any other cell as it is.
func (r Records) WithoutSerial(cell string) string {
	whole, fraction, _ := strings.Cut(cell, ".")
	if len(whole) != len("45000") || !AllDigits(whole+fraction) {
		return cell
	}
	days, _ := strconv.ParseFloat(cell, 64)
	if days == math.Trunc(days) {
		return serialTime(days, r.from1904).Format(time.DateOnly)
	}
	return serialTime(days, r.from1904).Format(time.DateTime)
}

// InWorkbook reports whether the records are a sheet of a workbook.
func (r Records) InWorkbook() bool { return r.Separator == 0 }

// Locate names a row for a message, as in "line 7".
func (r Records) Locate(line int) string {
	if r.InWorkbook() {
		return "row " + strconv.Itoa(line)
	}
	return "line " + strconv.Itoa(line)
}

// ReadRecords returns every way to read a file of CSV or xlsx, gzipped or not, for the caller to find the one
// that has its headings: each sheet that the option allows, or the text under each separator, likeliest first.
// Of the limits it holds the file only to Bytes.
func ReadRecords(ctx context.Context, file io.Reader, options Options) ([]Records, []fault.Warning, error) {
	r := newReader(ctx, options)
	r.forRecords = true
	content, err := r.load(file)
	if err == nil && isGzip(content) {
		content, err = r.gunzip(content)
	}
	if err != nil {
		return nil, nil, err
	}
	var all []Records
	switch {
	case isZip(content):
		all, err = r.workbookRecords(content)
	case strings.HasPrefix(content, oldWorkbookMagic):
		err = fault.Errorf(UnsupportedFormat, "", "this is an xls or an encrypted workbook: save it as xlsx or CSV")
	default:
		all, err = r.csvRecords(content)
	}
	return all, r.source.Warnings, err
}

// csvRecords returns the text under each separator.
func (r *reader) csvRecords(content string) ([]Records, error) {
	text, err := r.decode(content)
	if err != nil {
		return nil, err
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", dosEnd, "").Replace(text)
	var all []Records
	for _, separator := range ",;\t|" {
		all = append(all, Records{Separator: separator, Rows: csvRows(text, separator)})
	}
	return all, nil
}

// csvRows splits a text whose lines end in LF.
func csvRows(text string, separator rune) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		lines := csv.NewReader(strings.NewReader(text))
		lines.Comma = separator
		lines.FieldsPerRecord = -1
		lines.ReuseRecord = true
		lines.LazyQuotes = true
		lines.TrimLeadingSpace = separator != '\t'
		for {
			cells, err := lines.Read()
			if err != nil { // With these settings, any text is valid up to its end.
				return
			}
			row := Row{Cells: cells}
			row.Line, _ = lines.FieldPos(0)
			if !yield(row, nil) {
				return
			}
		}
	}
}

// workbookRecords returns the sheets that the option allows, hidden ones too.
func (r *reader) workbookRecords(content string) ([]Records, error) {
	files, err := r.openZip(content)
	if err != nil {
		return nil, err
	}
	mainPart := workbookPart
	for _, name := range slices.Sorted(maps.Keys(files)) {
		// Check every checksum first, since a sheet may be read only in part.
		if _, err := r.copyStream(io.Discard, files[name].Open); err != nil {
			return nil, r.damaged("workbook", err)
		}
		if files[mainPart] == nil && numberedMainPart.MatchString(name) {
			mainPart = name
		}
	}
	book, err := r.loadWorkbook(files, mainPart)
	if err != nil {
		return nil, err
	}
	wanted := r.options.Sheet
	var all []Records
	for _, s := range book.sheets {
		if wanted == "" || strings.EqualFold(s.name, wanted) {
			all = append(all, Records{
				Sheet:    s.name,
				Rows:     r.sheetRows(book, s),
				from1904: book.from1904,
				formulas: s.formulas,
			})
		}
	}
	if all == nil && wanted != "" {
		return nil, fault.Errorf(fault.InvalidValue, "sheet", "the workbook has no sheet %.40q", wanted)
	}
	return all, nil
}

// numberedMainPart is what some programs write in place of workbookPart.
var numberedMainPart = regexp.MustCompile(`^xl/workbook\d+\.xml$`)

// sheetRows yields a worksheet's rows, and an error if its XML is damaged or breaks off.
func (r *reader) sheetRows(book *workbook, from worksheet) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var row Row
		stopped := false
		err := r.readCells(from, math.MaxInt, func(c *storedCell) error {
			if c.row > row.Line {
				stopped = len(row.Cells) > 0 && !yield(row, nil)
				if stopped {
					return io.EOF
				}
				row.Line = c.row
				row.Cells = row.Cells[:0]
			}
			value, err := book.verbatimCell(c)
			if err != nil || value == "" {
				return err
			}
			if c.row < row.Line || c.column <= len(row.Cells) {
				return errors.New("its cells are out of order")
			}
			for len(row.Cells) < c.column-1 {
				row.Cells = append(row.Cells, "")
			}
			row.Cells = append(row.Cells, value)
			return nil
		})
		_, refused := errors.AsType[*fault.Error](err)
		switch {
		case stopped:
		case refused:
			yield(Row{}, err)
		case err != nil:
			damage := Malformed("the sheet %.40q is damaged or cut short at row %d: %v", from.name, row.Line, err)
			yield(Row{}, cmp.Or(r.ctx.Err(), damage))
		case len(row.Cells) > 0:
			yield(row, nil)
		}
	}
}

// escapedCharacter is how a workbook writes one that XML cannot hold, such as _x000D_.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// verbatimCell returns the text or the number that a cell stores.
func (b *workbook) verbatimCell(c *storedCell) (string, error) {
	value := string(c.value.text)
	switch {
	case c.lacksResult:
		return uncalculated + c.address(), nil
	case value == "":
		return "", nil
	case c.valueType == "" || c.valueType == numberType:
		return withPercentSign(b.numberCell(value, c.style)), nil
	case c.valueType == booleanType:
		return strconv.FormatBool(value == "1"), nil
	case c.valueType == sharedTextType:
		text, ok := b.strings.at(value)
		if !ok {
			return "", errMissingText
		}
		value = text
	}
	return escapedCharacter.ReplaceAllStringFunc(value, func(escape string) string {
		character, _ := strconv.Unquote(`"\u` + escape[2:6] + `"`)
		return character
	}), nil
}

// withPercentSign writes a grid's stored number as text, such as 60% for a 0.6 that is formatted so.
func withPercentSign(cell string) string {
	if !strings.HasSuffix(cell, "%") {
		return Display(cell)
	}
	n, ok := ParseNumber(cell)
	if !ok {
		return Display(cell)
	}
	percent, _ := n.Value(Point, 2)
	return strconv.FormatFloat(percent, 'g', -1, 64) + "%"
}
