package sheet

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/pkg/fault"
)

// sharedStrings are the texts to which a workbook's cells refer by number. Text i ends at ends[i].
type sharedStrings struct {
	text strings.Builder
	ends []int32
}

// read takes the texts from their part of a workbook.
func (s *sharedStrings) read(d *xml.Decoder) error {
	var item textCollector
	for {
		token, err := d.RawToken()
		if err != nil {
			return err
		}
		item.take(token)
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "si" {
			s.text.Write(item.text)
			s.ends = append(s.ends, int32(s.text.Len()))
			item.text = item.text[:0]
		}
	}
}

var errMissingText = errors.New("a cell refers to a text that is missing")

// at returns the text with a number, and reports whether there is one.
func (s *sharedStrings) at(number string) (string, bool) {
	i, err := strconv.Atoi(strings.TrimSpace(number))
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", false
	}
	var start int32
	if i > 0 {
		start = s.ends[i-1]
	}
	return s.text.String()[start:s.ends[i]], true
}

// textCollector gathers a value, or the runs of a text without their phonetic readings, from tokens of XML.
type textCollector struct {
	text             []byte
	inside, phonetic bool
}

// take adds a token to the text, if it lies in a value (v) or a text (t) and in no phonetic reading (rPh).
func (c *textCollector) take(token xml.Token) {
	switch t := token.(type) {
	case xml.StartElement:
		c.inside = t.Name.Local == "t" || t.Name.Local == "v"
		c.phonetic = c.phonetic || t.Name.Local == "rPh"
	case xml.EndElement:
		c.inside = false
		c.phonetic = c.phonetic && t.Name.Local != "rPh"
	case xml.CharData:
		if c.inside && !c.phonetic {
			c.text = append(c.text, t...)
		}
	}
}

// The types of a worksheet's cells, as its XML writes them. A cell without one is a number.
const (
	numberType     = "n"
	booleanType    = "b"
	sharedTextType = "s"
	inlineTextType = "inlineStr"
	// formulaTextType is the result of a formula that gives text.
	formulaTextType = "str"
)

// storedCell is a cell as a worksheet stores it.
type storedCell struct {
	// row and column count from 1.
	row, column int
	valueType   string
	// style is a position in the workbook's formats.
	style int
	// formula says that it has one, and arrayRange which cells that fills, if it is an array formula.
	formula    bool
	arrayRange string
	// hasValue says that it has an element for its value, even an empty one.
	hasValue bool
	value    textCollector
	// lacksResult says that its value is missing or a placeholder, since its formula was never calculated.
	lacksResult bool
}

// address names the cell as a spreadsheet does, such as C7.
func (c *storedCell) address() string {
	column, _ := excelize.ColumnNumberToName(c.column)
	return column + strconv.Itoa(c.row)
}

// readCells streams the cells of a worksheet's first rows to visit, which may return io.EOF to stop.
func (r *reader) readCells(from worksheet, maxRows int, visit func(*storedCell) error) error {
	*from.formulas = formulaAudit{pending: from.formulas.pending}
	return r.readXML(from.part, func(d *xml.Decoder) error {
		var cell storedCell
		rows := 0
		for rows <= maxRows {
			token, err := d.RawToken()
			if errors.Is(err, io.EOF) {
				return io.ErrUnexpectedEOF
			}
			cell.value.take(token)
			switch t := token.(type) {
			case xml.StartElement:
				if t.Name.Local == "row" {
					rows++
				}
				err = cell.start(t)
			case xml.EndElement:
				switch {
				case t.Name.Local == "sheetData":
					return from.formulas.finish(d)
				case t.Name.Local != "c":
				case cell.row < 1 || cell.column < 1:
					err = errors.New("a cell is outside the sheet")
				default:
					cell.lacksResult = from.formulas.lacksResult(&cell)
					err = visit(&cell)
				}
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// start takes note of an element that begins a row, a cell or a formula. A row or a cell without an address
// follows the one before it.
func (c *storedCell) start(element xml.StartElement) (err error) {
	address := attribute(element, "r")
	switch element.Name.Local {
	case "row":
		c.row++
		c.column = 0
		if address != "" {
			c.row, err = strconv.Atoi(address)
		}
	case "c":
		c.column++
		c.valueType = attribute(element, "t")
		c.style, _ = leadingNumber(attribute(element, "s"))
		c.formula = false
		c.arrayRange = ""
		c.hasValue = false
		c.value.text = c.value.text[:0]
		if address != "" {
			c.column, err = excelize.ColumnNameToNumber(strings.TrimRight(address, digits))
		}
	case "f":
		c.formula = true
		if attribute(element, "t") == "array" {
			c.arrayRange = attribute(element, "ref")
		}
	case "v":
		c.hasValue = true
	}
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// sheetGrid makes a grid of a worksheet's first rows.
func (r *reader) sheetGrid(book *workbook, from worksheet, maxRows int) (*Grid, error) {
	out := &packer{limits: r.options.Limits}
	firstUncalculated := ""
	err := r.readCells(from, maxRows, func(c *storedCell) error {
		if c.lacksResult && firstUncalculated == "" {
			firstUncalculated = uncalculated + c.address()
		}
		return book.pack(c, out)
	})
	if _, ok := errors.AsType[*fault.Error](err); ok {
		return nil, err
	}
	if err != nil {
		return nil, r.damaged("workbook", err)
	}
	g := r.packedGrid(out, "row")
	g.From1904 = book.from1904
	g.FirstUncalculated = firstUncalculated
	return g, nil
}

// pack adds a stored cell to a grid.
func (b *workbook) pack(c *storedCell, out *packer) error {
	cell := strings.TrimSpace(string(c.value.text))
	switch {
	case c.lacksResult:
		cell = uncalculated + c.address()
	case cell == "":
	case c.valueType == sharedTextType:
		text, ok := b.strings.at(cell)
		if !ok {
			return errMissingText
		}
		cell = packable(text)
	case c.valueType == booleanType:
		cell = strconv.FormatBool(cell == "1")
	case c.valueType == "" || c.valueType == numberType:
		cell = b.numberCell(packable(cell), c.style)
	default:
		cell = packable(cell)
	}
	return out.put(c.row-1, c.column-1, cell)
}

// numberCell writes a stored number with all its digits, as a percentage or a date if its style shows it so.
func (b *workbook) numberCell(number string, style int) string {
	const lastSerial = 2_958_465 // 9999-12-31
	switch {
	case style >= len(b.formats) || b.formats[style] == plainFormat:
		return storedNumber + number
	case b.formats[style] == percentFormat:
		return storedNumber + number + "%"
	}
	days, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || !(days >= 0 && days <= lastSerial):
		return storedNumber + number
	case days < 1:
		return serialTime(days, false).Format("15:04:05.999")
	case days == math.Trunc(days):
		return serialTime(days, b.from1904).Format(time.DateOnly)
	}
	return serialTime(days, b.from1904).Format("2006-01-02 15:04:05.999")
}
