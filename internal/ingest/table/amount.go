package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/currency"
	"golang.org/x/text/width"
)

// Amount is a cell that holds a sum of money or a quantity, before its decimal mark is known.
// The zero value is a number under neither mark.
type Amount struct {
	// Currency is the sign or code beside the digits, if there is one.
	Currency string
	numeral  numeral
}

// ParseAmount reads what a table takes for a number, but no percentage, and also any ISO 4217 code.
// A plain number from a workbook has a decimal point whatever the mark of its other cells.
func ParseAmount(cell string, fromWorkbook bool) (a Amount) {
	if inner, found := strings.CutPrefix(cell, `="`); found {
		cell = strings.TrimSuffix(inner, `"`)
	}
	if strings.Trim(cell, "0123456789.eE+-") != "" {
		cell = width.Fold.String(cell)
		before := currencyIn(cell[:max(0, strings.IndexAny(cell, digits))])
		after := currencyIn(cell[strings.LastIndexAny(cell, digits)+1:])
		if before != "" && after != "" {
			return Amount{}
		}
		a.Currency = before + after
		if _, err := currency.ParseISO(a.Currency); err == nil && a.Currency == strings.ToUpper(a.Currency) {
			cell = strings.Replace(cell, a.Currency, "", 1)
		}
	} else if fromWorkbook && strings.Count(cell, ".") <= 1 && !strings.HasSuffix(cell, "-") {
		cell = typed + cell
	}
	n, ok := parseNumeral(cell)
	if !ok || n.percent {
		return Amount{}
	}
	a.numeral = n
	return a
}

const digits = "0123456789"

func currencyIn(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.Is(unicode.Sc, c) {
			return c
		}
		return -1
	}, text)
}

// Marks says under which decimal marks the digits are well formed. Both are false if they
// have no point or comma whose meaning depends on the mark.
func (a Amount) Marks() (point, comma bool) {
	n := a.numeral
	open := n.marked && !n.typed
	return open && n.point, open && n.comma
}

// Value is the number under a decimal mark, '.' or ','.
func (a Amount) Value(mark byte) (x float64, ok bool) { return a.numeral.value(mark, 0) }
