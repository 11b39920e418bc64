package sheet

import (
	"strings"
	"unicode"

	"golang.org/x/text/currency"
	"golang.org/x/text/width"
)

// Amount is a cell of Records that holds a sum of money or a quantity.
type Amount struct {
	Number
	// Currency is the sign or code beside the digits, if there is one.
	Currency string
}

// ParseAmount reads what ParseNumber does, but no percentage, and also any ISO 4217 code. For any other cell
// it returns a number under neither mark. A plain number in a workbook has a decimal point whatever the mark of
// its other cells.
func ParseAmount(cell string, inWorkbook bool) Amount {
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		cell = strings.TrimSuffix(inner, `"`)
	}
	var unit string
	if strings.Trim(cell, digits+".eE+-") != "" {
		cell = width.Fold.String(cell)
		before := currencyIn(cell[:max(0, strings.IndexAny(cell, digits))])
		after := currencyIn(cell[strings.LastIndexAny(cell, digits)+1:])
		if before != "" && after != "" {
			return Amount{}
		}
		unit = before + after
		if unit == strings.ToUpper(unit) && IsCurrencyCode(unit) {
			cell = strings.Replace(cell, unit, "", 1)
		}
	} else if inWorkbook && strings.Count(cell, ".") <= 1 && !strings.HasSuffix(cell, "-") {
		cell = storedNumber + cell
	}
	n, ok := ParseNumber(cell)
	if !ok || n.Percent {
		return Amount{}
	}
	return Amount{Number: n, Currency: unit}
}

// IsCurrencyCode reports whether a word is a code of ISO 4217, in any letter case.
func IsCurrencyCode(word string) bool {
	_, err := currency.ParseISO(word)
	return err == nil
}

// currencyIn keeps the letters and the signs of currencies.
func currencyIn(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.Is(unicode.Sc, c) {
			return c
		}
		return -1
	}, text)
}
