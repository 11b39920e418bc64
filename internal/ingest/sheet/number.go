package sheet

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/riskd/riskd/internal/num/decimal"
)

// Mark is a decimal mark, or 0 where none is known.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// MarkNamed returns the mark that an option calls "point" or "comma", and 0 for any other word.
func MarkNamed(name string) Mark { return map[string]Mark{"point": Point, "comma": Comma}[name] }

// Name returns the word for a mark in options.
func (m Mark) Name() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// Number is a cell that is a number under at least one of the decimal marks. Its value waits until
// the cells around it have shown which. The zero value is a number under neither.
type Number struct {
	// Percent says that it has a percent sign, and Money that it has a currency's sign or code.
	Percent, Money bool
	// Stored says that the file stores it as a number, so that its mark is the point.
	Stored bool

	negative bool
	// body runs from the first digit to the last, without the exponent.
	body     string
	exponent int
	// hasMark says that the body has a point or a comma.
	hasMark bool
	// fitsPoint and fitsComma say under which decimal marks the body is well formed.
	fitsPoint, fitsComma bool
}

// Evidence is what a number says about the decimal mark of its file.
type Evidence uint8

// The kinds of evidence, each with an example.
const (
	NoEvidence   Evidence = iota // 1234
	ShowsPoint                   // 1.5
	ShowsComma                   // 1,5
	UnclearPoint                 // 1.234, which could have decimals or thousands
	UnclearComma                 // 1,234
)

// Currencies are the codes and words that may stand beside a number.
var Currencies = NewWords(`usd eur gbp gbx jpy chf cad aud nzd cny rmb hkd sgd sek nok dkk pln czk huf inr brl mxn zar
	krw rub try kr zł kč ft fr rs 円 元 руб`)

const digits = "0123456789"

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// AllDigits reports whether text has nothing but the digits 0 to 9. An empty one has.
func AllDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}

// leadingNumber reads up to nine digits from the start of text.
func leadingNumber(text string) (n, length int) {
	for length < min(9, len(text)) && isDigit(text[length]) {
		n = 10*n + int(text[length]-'0')
		length++
	}
	return n, length
}

// ParseNumber reads a number as people and spreadsheets write one: 1,234.5, 1.234,5 €, (3.2), 3.2- or 1.5%.
func ParseNumber(cell string) (n Number, ok bool) {
	cell, n.Stored = strings.CutPrefix(cell, storedNumber)
	const firstByteOfFullWidth = 0xef
	if strings.IndexByte(cell, firstByteOfFullWidth) >= 0 {
		cell = width.Fold.String(cell)
	}
	start, end := 0, len(cell)
	for start < end && !isDigit(cell[start]) {
		start++
	}
	if start == end {
		return n, false
	}
	for !isDigit(cell[end-1]) {
		end--
	}
	if start > 0 && (cell[start-1] == '.' || cell[start-1] == ',') { // .5
		start--
	} else if end < len(cell) && cell[end] == '.' && AllDigits(cell[start:end]) { // 5.
		end++
	}
	n.body = cell[start:end]
	ok = n.readSigns(cell[:start], cell[end:]) && n.readBody()
	return n, ok
}

// readSigns takes what stands before and after the digits, and reports whether a number may have that.
func (n *Number) readSigns(before, after string) bool {
	if after == "" && (before == "" || before == "-") {
		n.negative = before != ""
		return true
	}
	if before == `="` && after == `"` { // How exports keep Excel from reformatting a cell.
		return true
	}
	if strings.Contains(before, ")") || strings.Contains(after, "(") ||
		strings.Contains(before, "(") != strings.Contains(after, ")") {
		return false
	}
	signs := 0
	letters := make([]byte, 0, 16)
	for _, c := range strings.TrimPrefix(before, "'") + " " + after {
		switch {
		case strings.ContainsRune("-−–‐‑(", c):
			n.negative = true
			signs++
		case c == '+':
			signs++
		case c == '%' && !n.Percent:
			n.Percent = true
		case unicode.IsLetter(c) && len(letters) < 8:
			letters = utf8.AppendRune(letters, c)
			n.Money = true
		case c == '$' && len(letters) <= 2 && strings.Contains(before, string(letters)+"$"): // US$, R$
			letters = letters[:0]
			n.Money = true
		case unicode.Is(unicode.Sc, c):
			n.Money = true
		case c != ')' && !unicode.IsSpace(c):
			return false
		}
	}
	lettersFit := len(letters) == 0 || Currencies.hasInAnyCase(string(letters))
	return lettersFit && signs <= 1 && !strings.Contains(after, "+")
}

// readBody cuts off any exponent, and reports whether the rest is well formed under one of the marks.
func (n *Number) readBody() bool {
	points, others := 0, 0
	for i := range len(n.body) {
		b := n.body[i]
		switch {
		case isDigit(b):
		case b == '.':
			points++
		case b == 'e' || b == 'E': // Such a number has no thousands.
			exponent, err := strconv.ParseInt(n.body[i+1:], 10, 16)
			n.body = n.body[:i]
			n.exponent = int(exponent)
			n.hasMark = points+others > 0
			n.fitsPoint = others == 0 && points <= 1
			n.fitsComma = points == 0 && AllDigits(strings.Replace(n.body, ",", "", 1))
			return err == nil && (n.fitsPoint || n.fitsComma)
		default:
			others++
		}
	}
	n.hasMark = points > 0 || (others > 0 && strings.Contains(n.body, ","))
	if others == 0 && points <= 1 { // The usual case, made quick.
		n.fitsPoint = true
		n.fitsComma = points == 0 || (len(n.body) <= len("123.456") && isGrouped(n.body))
	} else {
		n.fitsPoint = isWellFormed(n.body, ".")
		n.fitsComma = isWellFormed(n.body, ",")
	}
	return n.fitsPoint || n.fitsComma
}

func isWellFormed(body, mark string) bool {
	integer, fraction, _ := strings.Cut(body, mark)
	return AllDigits(fraction) && (AllDigits(integer) || isGrouped(integer))
}

// isGrouped accepts an integer in thousands, as in 1,234,567, or in lakhs, as in 12,34,567.
func isGrouped(integer string) bool {
	lead := strings.IndexFunc(integer, func(c rune) bool { return c < '0' || c > '9' })
	if lead < 1 || lead > 3 || integer[0] == '0' {
		return false
	}
	mark, size := utf8.DecodeRuneInString(integer[lead:])
	if !strings.ContainsRune(".,'’ \u00a0\u202f\u2009", mark) {
		return false
	}
	rest := integer[lead+size:]
	for {
		group, after, more := strings.Cut(rest, integer[lead:lead+size])
		lakh := more && len(group) == 2 && mark == ','
		if !AllDigits(group) || (len(group) != 3 && !lakh) {
			return false
		}
		if !more {
			return true
		}
		rest = after
	}
}

// Evidence returns what the number says about the decimal mark.
func (n *Number) Evidence() Evidence {
	switch {
	case n.Stored || !n.hasMark:
		return NoEvidence
	case !n.fitsComma:
		return ShowsPoint
	case !n.fitsPoint:
		return ShowsComma
	case strings.Contains(n.body, ","):
		return UnclearComma
	}
	return UnclearPoint
}

// IsZero reports whether all its digits are 0.
func (n *Number) IsZero() bool { return n.body[0] == '0' && strings.Trim(n.body, "0.,") == "" }

// Count returns the first nine digits of a number without a point, a comma or a minus, such as a row's number.
func (n *Number) Count() (count int, ok bool) {
	count, _ = leadingNumber(n.body)
	return count, !n.hasMark && !n.negative
}

// Value returns the number under a decimal mark, times 10^shift, and reports whether it is well formed and finite.
// Shifting the text rather than multiplying gives the very float that the shifted decimal would.
func (n *Number) Value(mark Mark, shift int) (float64, bool) {
	if n.Stored {
		mark = Point
	}
	if (mark == Point && !n.fitsPoint) || (mark == Comma && !n.fitsComma) {
		return 0, false
	}
	plain := make([]byte, 0, 48)
	if n.body[0] == byte(mark) {
		plain = append(plain, '0')
	}
	for _, b := range []byte(n.body) {
		if isDigit(b) {
			plain = append(plain, b)
		} else if b == byte(mark) {
			plain = append(plain, '.')
		}
	}
	if n.exponent+shift != 0 {
		plain = strconv.AppendInt(append(plain, 'e'), int64(n.exponent+shift), 10)
	}
	x, length := decimal.Scan(plain)
	if n.Stored && shift != 0 {
		// A spreadsheet's 1.1% is 1.1/100 in binary, and only 15 digits of that are meant.
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	}
	if n.negative && x != 0 {
		x = -x
	}
	return x, length > 0 && !math.IsInf(x, 0)
}

// PlainNumber reads a cell that is a number but no percentage, under the point if it can and else the comma.
func PlainNumber(cell string) (float64, bool) {
	n, ok := ParseNumber(cell)
	switch {
	case !ok || n.Percent:
		return 0, false
	case n.fitsPoint:
		return n.Value(Point, 0)
	}
	return n.Value(Comma, 0)
}
