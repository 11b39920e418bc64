package table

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

// uncomputed stands for a formula that was saved without its value.
const uncomputed = "#formula with no saved value"

// sharedStrings are a workbook's texts, end to end.
type sharedStrings struct {
	text []byte
	ends []int32
}

func (s *sharedStrings) read(d *xml.Decoder) error {
	var item cellText
	for {
		token, err := d.RawToken()
		if err != nil {
			return err
		}
		item.take(token)
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "si" {
			s.text = append(s.text, plainText(string(item.text))...)
			s.ends = append(s.ends, int32(len(s.text)))
			item.text = item.text[:0]
		}
	}
}

func (s *sharedStrings) at(index string) (string, error) {
	i, err := strconv.Atoi(index)
	switch {
	case err != nil || i < 0 || i >= len(s.ends):
		return "", errors.New("a cell refers to a text that is missing")
	case i == 0:
		return string(s.text[:s.ends[0]]), nil
	}
	return string(s.text[s.ends[i-1]:s.ends[i]]), nil
}

// cellText gathers a value, or the runs of a text without their phonetic readings.
type cellText struct {
	text             []byte
	inside, phonetic bool
}

func (c *cellText) take(token xml.Token) {
	switch t := token.(type) {
	case xml.StartElement:
		c.inside, c.phonetic = t.Name.Local == "t" || t.Name.Local == "v", c.phonetic || t.Name.Local == "rPh"
	case xml.EndElement:
		c.inside, c.phonetic = false, c.phonetic && t.Name.Local != "rPh"
	case xml.CharData:
		if c.inside && !c.phonetic {
			c.text = append(c.text, t...)
		}
	}
}

// sheetReader streams a worksheet's cells into a grid.
type sheetReader struct {
	book *workbook
	out  packer
	// The rest describes the cell being read. Rows and columns count from 1.
	row, column int
	kind        string
	format      cellFormat
	formula     bool
	value       cellText
}

// readSheet stops after a number of rows.
func (r *reader) readSheet(book *workbook, from sheet, rows int) (*grid, error) {
	s := &sheetReader{book: book, out: packer{limits: r.options.Limits}}
	err := r.readXML(from.file, func(d *xml.Decoder) error { return s.read(d, rows) })
	if _, refused := errors.AsType[*fault.Error](err); refused {
		return nil, err
	} else if err != nil {
		return nil, r.damaged("workbook", err)
	}
	g := s.out.grid("row", 1)
	g.from1904 = book.from1904
	return g, nil
}

func (s *sheetReader) read(d *xml.Decoder, rows int) error {
	for complete := false; rows >= 0; {
		token, err := d.RawToken()
		if err == io.EOF && !complete { //nolint:errorlint // RawToken returns io.EOF itself
			return io.ErrUnexpectedEOF
		}
		s.value.take(token)
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "row" {
				rows--
			}
			if !complete {
				err = s.start(t)
			}
		case xml.EndElement:
			complete = complete || t.Name.Local == "sheetData"
			if t.Name.Local == "c" && !complete {
				err = s.endCell()
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *sheetReader) start(element xml.StartElement) (err error) {
	switch element.Name.Local {
	case "row":
		s.row, s.column = s.row+1, 0
		if r := attribute(element, "r"); r != "" {
			s.row, err = strconv.Atoi(r)
		}
	case "c":
		s.column++
		s.kind = attribute(element, "t")
		s.format = plainFormat
		s.formula = false
		s.value.text = s.value.text[:0]
		if r := attribute(element, "r"); r != "" {
			s.column, err = excelize.ColumnNameToNumber(strings.TrimRight(r, "0123456789"))
		}
		if style, digits := leadingNumber(attribute(element, "s")); digits < 9 && style < len(s.book.formats) {
			s.format = s.book.formats[style]
		}
	case "f":
		s.formula = true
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

func (s *sheetReader) endCell() (err error) {
	cell := strings.TrimSpace(string(s.value.text))
	switch {
	case s.row < 1 || s.column < 1:
		return errors.New("a cell is outside the sheet")
	case cell == "" && s.formula && s.kind != "str":
		cell = uncomputed
	case cell == "":
	case s.kind == "s":
		if cell, err = s.book.strings.at(cell); err != nil {
			return err
		}
	case s.kind == "b":
		cell = strconv.FormatBool(cell == "1")
	case s.kind == "" || s.kind == "n":
		cell = s.number(plainText(cell))
	default:
		cell = plainText(cell)
	}
	return s.out.put(s.row-1, s.column-1, cell)
}

func (s *sheetReader) number(text string) string {
	if s.format == percentFormat {
		return typed + text + "%"
	}
	if s.format == dateFormat {
		const lastSerial = 2_958_465 // 9999-12-31
		switch days, err := strconv.ParseFloat(text, 64); {
		case err != nil || !(days >= 0 && days <= lastSerial):
		case days < 1:
			return serialTime(days, false).Format("15:04:05.999")
		case days == math.Trunc(days):
			return serialTime(days, s.book.from1904).Format(time.DateOnly)
		default:
			return serialTime(days, s.book.from1904).Format("2006-01-02 15:04:05.999")
		}
	}
	return typed + text
}
