package positions

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/width"

	"github.com/riskd/riskd/internal/table"
	"github.com/riskd/riskd/pkg/fault"
)

var (
	plainNumber = regexp.MustCompile(`^-?\d+(\.\d+)?([eE][-+]?\d+)?$`)
	// A sign or brackets, and a currency, may stand on either side of the digits.
	dressedNumber = regexp.MustCompile(`^([-+(]?) ?(\p{Sc}|[A-Z]{3})? ?([-+(]?) ?([.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?) ?([-)]?) ?(\p{Sc}|[A-Z]{3})?(\)?)$`)
	// The digits under each decimal mark, in groups of thousands or lakhs if at all.
	digitsUnder = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^(\d*|[1-9]\d{0,2}(([,' ]\d{3})+|(,\d\d)+,\d{3}))(\.\d+)?([eE][-+]?\d+)?$`),
		',': regexp.MustCompile(`^(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?([eE][-+]?\d+)?$`),
	}
	lookalikes = strings.NewReplacer("−", "-", "–", "-", "’", "'", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
)

// undress returns the digits, which are empty if the cell is no number.
func undress(cell string) (digits, currency string, negative bool) {
	cell = strings.TrimPrefix(lookalikes.Replace(width.Fold.String(cell)), "'")
	if inner, found := strings.CutPrefix(cell, `="`); found {
		cell = strings.TrimSuffix(inner, `"`)
	}
	m := dressedNumber.FindStringSubmatch(cell)
	if m == nil || m[2] != "" && m[6] != "" {
		return "", "", false
	}
	switch signs := m[1] + m[3] + m[5] + m[7]; signs {
	case "", "+", "-", "()":
		return m[4], m[2] + m[6], signs == "-" || signs == "()"
	}
	return "", "", false
}

// stored says that a cell is as a workbook stores numbers, which no decimal comma affects.
func (r *reader) stored(cell string) bool { return r.separator == 0 && plainNumber.MatchString(cell) }

// settleDecimal takes the mark under which more of the numbers are well formed.
func (r *reader) settleDecimal(rows []row) error {
	if r.decimal = map[string]byte{"point": '.', "comma": ','}[r.Decimal]; r.decimal != 0 {
		return nil
	}
	var points, commas, doubtLine int
	var doubt string
	for _, row := range rows {
		for _, cell := range []string{row.cells[amount], row.cells[netAssets], row.cells[varLimit]} {
			if !strings.ContainsAny(cell, ".,") || r.stored(cell) {
				continue
			}
			digits, _, _ := undress(cell)
			switch point, comma := digitsUnder['.'].MatchString(digits), digitsUnder[','].MatchString(digits); {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			// Only where commas part the cells is 1.234 certain.
			case point && doubt == "" && strings.ContainsAny(digits, ".,") && (r.separator != ',' || strings.Contains(digits, ",")):
				doubt, doubtLine = cell, row.line
			}
		}
	}
	if doubt != "" && (points > 0) == (commas > 0) {
		return fault.Errorf(table.Ambiguous, "decimal", `%.40q on %s %d could have decimals or thousands, and the other numbers do not tell; `+
			`set decimal to "point" or "comma"`, doubt, r.unit, doubtLine)
	}
	if r.decimal = '.'; commas > points {
		r.decimal = ','
	}
	return nil
}

func (r *reader) number(cell, what string) (x float64, currency string, err error) {
	if cell == "" {
		return 0, "", fmt.Errorf("the %s is empty", what)
	}
	text, negative := cell, false
	if r.decimal == ',' && !r.stored(cell) || !plainNumber.MatchString(cell) {
		if text, currency, negative = undress(cell); !digitsUnder[r.decimal].MatchString(text) {
			text = ""
		}
		text = strings.Map(func(c rune) rune {
			switch {
			case c == rune(r.decimal):
				return '.'
			case strings.ContainsRune(".,' ", c):
				return -1
			}
			return c
		}, text)
	}
	if x, err = strconv.ParseFloat(text, 64); err != nil {
		return 0, "", fmt.Errorf("the %s %.40q is not a number with %q for its decimal mark", what, cell, r.decimal)
	}
	if negative {
		x = 0 - x
	}
	return x, currency, nil
}

// days reads a liquidity horizon such as 20, 20d or "20 days". An empty one is 0.
func (r *reader) days(cell string) (int, error) {
	digits := strings.TrimSpace(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(cell), "days"), "d"))
	x, _, err := r.number(cmp.Or(digits, "0"), "")
	if err != nil || x != math.Trunc(x) || cell != "" && !(x >= 1 && x <= 1000) {
		return 0, fmt.Errorf("the liquidity horizon %.40q is not a number of days", cell)
	}
	return int(x), nil
}

// isoDate rewrites the forms of a date that leave no doubt. The batch refuses any other.
func isoDate(cell string) string {
	for _, layout := range []string{time.DateTime, "2006-01-02T15:04:05", "2006/1/2", "20060102", "2.1.2006", "2-Jan-2006", "2 Jan 2006"} {
		if t, err := time.Parse(layout, cell); err == nil {
			return t.Format(time.DateOnly)
		}
	}
	if serial, err := strconv.Atoi(cell); err == nil && len(cell) == len("45000") {
		if t, err := excelize.ExcelDateToTime(float64(serial), false); err == nil {
			return t.Format(time.DateOnly)
		}
	}
	return cell
}
