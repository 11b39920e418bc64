package positions

import (
	"fmt"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// chooseMark takes the decimal mark of the option, or else the one that more of the amounts show.
func (r *reader) chooseMark() error {
	r.mark = sheet.MarkNamed(r.Decimal)
	if r.mark != 0 {
		return nil
	}
	var points, commas int
	var thousands string // The first amount such as "12,000" between commas, with its place.
	var unclear string   // The first amount that could have decimals or thousands, with its place.
	for _, row := range r.rows {
		for _, role := range numberRoles {
			cell := row.cells[role]
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			written := sheet.ParseAmount(cell, r.records.InWorkbook())
			evidence := written.Evidence()
			switch {
			case evidence == sheet.ShowsPoint:
				points++
			case evidence == sheet.ShowsComma:
				commas++
			case evidence == sheet.UnclearPoint && r.records.Separator == ',': // Only there is 1.234 certain.
			case evidence == sheet.UnclearComma && r.records.Separator == ',':
				if thousands == "" {
					thousands = fmt.Sprintf("%.40q on %s", cell, r.records.Locate(row.line))
				}
			case evidence != sheet.NoEvidence && unclear == "":
				unclear = fmt.Sprintf("%.40q on %s", cell, r.records.Locate(row.line))
			}
		}
	}
	if thousands != "" && points > 0 && commas > 0 {
		unclear = thousands
	}
	if thousands != "" && points+commas == 0 { // Where the comma is the decimal mark, it seldom parts the cells.
		r.warn(sheet.Assumed, `%s was read as thousands; if it has decimals, set decimal to "comma"`, thousands)
	}
	if unclear != "" && (points > 0) == (commas > 0) {
		return fault.Errorf(sheet.Ambiguous, "decimal",
			`%s could have decimals or thousands, and the other numbers do not tell; set decimal to "point" or "comma"`,
			unclear)
	}
	r.mark = sheet.Point
	if commas > points {
		r.mark = sheet.Comma
	}
	return nil
}

// parseAmount reads a number, and returns the currency that stands beside it, if any. what names it in an error.
func (r *reader) parseAmount(cell, what string) (x float64, currency string, err error) {
	if cell == "" {
		return 0, "", fmt.Errorf("the %s is empty", what)
	}
	written := sheet.ParseAmount(cell, r.records.InWorkbook())
	x, ok := written.Value(r.mark, 0)
	if !ok {
		return 0, "", fmt.Errorf("the %s %.40q is not a number with %q for its decimal mark", what, cell, r.mark)
	}
	return x, written.Currency, nil
}

// parseHorizon reads a liquidity horizon such as 20, 20d or "20 days". An empty one is 0.
func (r *reader) parseHorizon(cell string) (int, error) {
	const maxDays = 1000
	if cell == "" {
		return 0, nil
	}
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(cell), "days"), "d")
	days, _, err := r.parseAmount(strings.TrimSpace(number), "")
	if err != nil || days != math.Trunc(days) || days < 1 || days > maxDays {
		return 0, fmt.Errorf("the liquidity horizon %.40q is not a number of days", cell)
	}
	return int(days), nil
}

// possibleValues returns what a cell is under either decimal mark, before that is chosen.
func possibleValues(cell string) (values []float64) {
	written := sheet.ParseAmount(cell, false)
	for _, mark := range []sheet.Mark{sheet.Point, sheet.Comma} {
		if x, ok := written.Value(mark, 0); ok {
			values = append(values, x)
		}
	}
	return values
}
