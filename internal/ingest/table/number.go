package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// numeral is a cell that is a number under at least one of the two decimal marks.
type numeral struct {
	// body runs from the first digit to the last, without the exponent.
	body                     string
	exponent                 int
	negative, percent, typed bool
	// money says that it has a currency's sign or code.
	money bool
	// point and comma say under which marks the body is well formed; marked that it has one.
	point, comma, marked bool
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

func parseNumeral(cell string) (n numeral, ok bool) {
	cell, n.typed = strings.CutPrefix(cell, typed)
	if strings.IndexByte(cell, 0xef) >= 0 {
		cell = width.Fold.String(cell) // Full-width digits and signs.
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
	if start > 0 && (cell[start-1] == '.' || cell[start-1] == ',') {
		start--
	} else if end < len(cell) && cell[end] == '.' && allDigits(cell[start:end]) {
		end++
	}
	if !n.readSigns(cell[:start], cell[end:]) {
		return n, false
	}
	n.body = cell[start:end]
	return n, n.readBody()
}

// readSigns takes what stands before and after the digits.
func (n *numeral) readSigns(before, after string) bool {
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
	currency := make([]byte, 0, 16)
	for _, c := range strings.TrimPrefix(before, "'") + " " + after {
		switch {
		case strings.ContainsRune("-−–‐‑(", c):
			n.negative = true
			signs++
		case c == '+':
			signs++
		case c == '%' && !n.percent:
			n.percent = true
		case unicode.IsLetter(c) && len(currency) < 8:
			currency = utf8.AppendRune(currency, c)
			n.money = true
		case c == '$' && len(currency) <= 2 && strings.Contains(before, string(currency)+"$"): // US$, R$
			currency, n.money = currency[:0], true
		case unicode.Is(unicode.Sc, c):
			n.money = true
		case c != ')' && !unicode.IsSpace(c):
			return false
		}
	}
	return signs <= 1 && !strings.Contains(after, "+") && (len(currency) == 0 || hasLower(currencies, string(currency)))
}

func (n *numeral) readBody() bool {
	points, others := 0, 0
	for i := 0; i < len(n.body); i++ {
		switch b := n.body[i]; {
		case isDigit(b):
		case b == '.':
			points++
		case b == 'e' || b == 'E':
			exponent, err := strconv.ParseInt(n.body[i+1:], 10, 16)
			if err != nil {
				return false
			}
			n.body, n.exponent = n.body[:i], int(exponent)
			n.marked = points+others > 0
			n.point = others == 0 && points <= 1
			n.comma = points == 0 && allDigits(strings.Replace(n.body, ",", "", 1))
			return n.point || n.comma
		default:
			others++
		}
	}
	n.marked = points > 0 || (others > 0 && strings.Contains(n.body, ","))
	if others == 0 && points <= 1 {
		n.point = true
		n.comma = points == 0 || (len(n.body) <= len("123.456") && grouped(n.body))
	} else {
		n.point = wellFormed(n.body, ".")
		n.comma = wellFormed(n.body, ",")
	}
	return n.point || n.comma
}

func wellFormed(body, mark string) bool {
	whole, fraction, _ := strings.Cut(body, mark)
	return allDigits(fraction) && (allDigits(whole) || grouped(whole))
}

// grouped accepts thousands, as in 1,234,567, and lakhs, as in 12,34,567.
func grouped(whole string) bool {
	lead := strings.IndexFunc(whole, func(c rune) bool { return c < '0' || c > '9' })
	if lead < 1 || lead > 3 || whole[0] == '0' {
		return false
	}
	mark, size := utf8.DecodeRuneInString(whole[lead:])
	if !strings.ContainsRune(".,'’ \u00a0\u202f\u2009", mark) {
		return false
	}
	for rest := whole[lead+size:]; ; {
		group, after, more := strings.Cut(rest, whole[lead:lead+size])
		if !allDigits(group) || (len(group) != 3 && !(more && len(group) == 2 && mark == ',')) {
			return false
		}
		rest = after
		if !more {
			return true
		}
	}
}

// value is the number under a decimal mark, times 10^shift. Shifting the text rather than
// multiplying gives the very float that the shifted decimal would.
func (n *numeral) value(mark byte, shift int) (float64, bool) {
	if n.typed {
		mark = '.'
	}
	if (mark == '.' && !n.point) || (mark == ',' && !n.comma) {
		return 0, false
	}
	var buffer [48]byte
	digits := buffer[:0]
	for i := range len(n.body) {
		if b := n.body[i]; isDigit(b) {
			digits = append(digits, b)
		} else if b == mark {
			digits = append(digits, '.')
		}
	}
	if exponent := n.exponent + shift; exponent != 0 {
		digits = strconv.AppendInt(append(digits, 'e'), int64(exponent), 10)
	}
	x, err := strconv.ParseFloat(string(digits), 64)
	if err == nil && n.typed && shift != 0 {
		// A spreadsheet's 1.1% is 1.1/100 in binary, and only 15 digits of that are meant.
		x, err = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	}
	if n.negative && x != 0 {
		x = -x
	}
	return x, err == nil && !math.IsInf(x, 0)
}

// plainNumber reads a cell that is a bare number under either mark, the point for choice.
func plainNumber(cell string) (float64, bool) {
	n, ok := parseNumeral(cell)
	switch {
	case !ok || n.percent:
		return 0, false
	case n.point:
		return n.value('.', 0)
	default:
		return n.value(',', 0)
	}
}
