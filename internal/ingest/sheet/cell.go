package sheet

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// storedNumber starts a grid's cell that its file stores as a number, which no decimal comma can affect.
const storedNumber = "\x00"

// Display returns a grid's cell as its owner would see it.
func Display(cell string) string { return strings.TrimPrefix(cell, storedNumber) }

// Trim removes spaces of all kinds from the ends of a cell, and invisible marks such as those of writing direction.
func Trim(cell string) string {
	if cell == "" || (isVisibleASCII(cell[0]) && isVisibleASCII(cell[len(cell)-1])) {
		return cell
	}
	return strings.TrimFunc(cell, func(c rune) bool {
		return unicode.IsSpace(c) || (c >= utf8.RuneSelf && unicode.Is(unicode.Cf, c))
	})
}

func isVisibleASCII(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

// Kind is what a cell holds.
type Kind uint8

// The kinds of cell.
const (
	EmptyCell Kind = iota
	// GapCell says that a value is missing, as NA does.
	GapCell
	// ErrorCell stands where a number should, such as #DIV/0! or inf.
	ErrorCell
	NumberCell
	// DateCell is a written date. A date such as 20240131 or 45322 is a NumberCell.
	DateCell
	TextCell
	// Kinds is the number of kinds.
	Kinds
)

// KindOf classes a cell.
func KindOf(cell string) Kind {
	if _, ok := ParseNumber(cell); ok {
		return NumberCell
	}
	switch {
	case cell == "":
		return EmptyCell
	case IsGap(cell):
		return GapCell
	case isError(cell):
		return ErrorCell
	}
	if _, ok := ParseDate(cell); ok {
		return DateCell
	}
	return TextCell
}

var (
	gapWords = NewWords(`. .. ... - -- --- – — ? : na n/a n.a. n.a #n/a #na <na> nan -nan nat null (null) none nil
		nd n.d. #nv #n/d #n/b \n missing k.a. $- €-`)
	infinities = NewWords(`inf +inf -inf infinity +infinity -infinity ∞ -∞`)
)

// IsGap reports whether a cell is empty or says that its value is missing.
func IsGap(cell string) bool {
	if cell == "" || cell == "N/A" {
		return true
	}
	// Bloomberg follows #N/A with a reason.
	return strings.HasPrefix(cell, "#N/A") || (len(cell) <= len("missing") && gapWords.hasInAnyCase(cell))
}

// isError reports whether a cell, which must not be empty, is a spreadsheet's error or an infinity.
func isError(cell string) bool {
	if cell[0] == '#' {
		return IsUncalculated(cell) || strings.HasPrefix(cell, "###") || strings.ContainsAny(cell[len(cell)-1:], "!?")
	}
	return len(cell) <= len("-infinity") && infinities.hasInAnyCase(cell)
}
