// Package safecsv writes CSV that is safe to open in a spreadsheet: no text in it can start a formula,
// and numbers keep all their digits.
//
// It imports nothing of riskd.
package safecsv

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Cell is a value to write. The zero value is an empty cell.
type Cell struct{ text string }

// Number returns the shortest decimal that reads back as x, or an empty cell if x is not finite.
func Number(x float64) Cell {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return Cell{}
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return Cell{strconv.FormatFloat(x, 'e', -1, 64)}
	}
	return Cell{strconv.FormatFloat(x, 'f', -1, 64)}
}

// Text returns a cell of text, with an apostrophe wherever a spreadsheet could start a formula: at the
// beginning, and after each character at which one that is set to another separator would begin a new cell.
func Text(text string) Cell {
	text = strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\ufffd")
	var safe strings.Builder
	for text != "" {
		end := strings.IndexAny(text, ",;\t\r\n") + 1
		if end == 0 {
			end = len(text)
		}
		if StartsFormula(text[:end]) {
			safe.WriteByte('\'')
		}
		safe.WriteString(text[:end])
		text = text[end:]
	}
	return Cell{safe.String()}
}

// StartsFormula reports whether a spreadsheet could take text for a formula. It looks past the quotes,
// spaces and invisible marks that a spreadsheet may strip.
func StartsFormula(text string) bool {
	text = strings.TrimLeftFunc(text, func(c rune) bool {
		return c == '"' || unicode.IsSpace(c) || unicode.Is(unicode.Cf, c)
	})
	first, _ := utf8.DecodeRuneInString(text)
	return strings.ContainsRune("=+-@＝＋－＠", first)
}

// Writer writes CSV with commas, decimal points and line feeds, in UTF-8.
type Writer struct {
	out    *csv.Writer
	record []string
}

// NewWriter starts a file with its header.
func NewWriter(w io.Writer, header ...string) *Writer {
	writer := &Writer{out: csv.NewWriter(w)}
	cells := make([]Cell, len(header))
	for i, name := range header {
		cells[i] = Text(name)
	}
	writer.Row(cells...)
	return writer
}

// Row writes a line. Flush reports any error.
func (w *Writer) Row(cells ...Cell) {
	w.record = w.record[:0]
	for _, cell := range cells {
		w.record = append(w.record, cell.text)
	}
	_ = w.out.Write(w.record) // The buffer beneath keeps its first error.
}

// Flush ends the file.
func (w *Writer) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
