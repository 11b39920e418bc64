package positions

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
)

func (r *reader) amount(cell string) table.Amount { return table.ParseAmount(cell, r.separator == 0) }

// settleDecimal takes the mark under which more of the numbers are well formed.
func (r *reader) settleDecimal(rows []row) error {
	r.decimal = map[string]byte{"point": '.', "comma": ','}[r.Decimal]
	if r.decimal != 0 {
		return nil
	}
	var points, commas, doubtLine int
	var doubt string
	for _, row := range rows {
		for _, cell := range []string{row.cells[amount], row.cells[netAssets], row.cells[varLimit]} {
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			switch point, comma := r.amount(cell).Marks(); {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			// Only where commas part the cells is 1.234 certain.
			case point && doubt == "" && (r.separator != ',' || strings.Contains(cell, ",")):
				doubt, doubtLine = cell, row.line
			}
		}
	}
	if doubt != "" && (points > 0) == (commas > 0) {
		return fault.Errorf(table.Ambiguous, "decimal",
			`%.40q on %s %d could have decimals or thousands, and the other numbers do not tell; `+
				`set decimal to "point" or "comma"`, doubt, r.unit, doubtLine)
	}
	r.decimal = '.'
	if commas > points {
		r.decimal = ','
	}
	return nil
}

func (r *reader) number(cell, what string) (x float64, currency string, err error) {
	if cell == "" {
		return 0, "", fmt.Errorf("the %s is empty", what)
	}
	written := r.amount(cell)
	x, ok := written.Value(r.decimal)
	if !ok {
		return 0, "", fmt.Errorf("the %s %.40q is not a number with %q for its decimal mark", what, cell, r.decimal)
	}
	return x, written.Currency, nil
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
