package export

import (
	"fmt"

	"github.com/riskd/riskd/internal/regulatory"
)

// figureLine is a row of the review's table of risk and capital.
type figureLine struct {
	Name string
	// Key lines are bold, and a Part is indented below the line that it belongs to.
	Key, Part bool
	// Cells hold the figure of the total, and then of each class.
	Cells []string
}

// Lines returns the rows of the table, for the template.
func (s *section) Lines() []figureLine {
	lines := linesOf(totalOf(s.Report))
	for _, class := range s.Report.Classes {
		for i, line := range linesOf(class) {
			lines[i].Cells = append(lines[i].Cells, line.Cells...)
		}
	}
	return lines
}

// linesOf returns the table with one column.
func linesOf(f regulatory.ClassFigures) []figureLine {
	amount := func(x float64) []string { return []string{money(x)} }
	key := func(name string, x float64) figureLine { return figureLine{Name: name, Key: true, Cells: amount(x)} }
	part := func(name string, x float64) figureLine { return figureLine{Name: name, Part: true, Cells: amount(x)} }
	plain := func(name string, x float64) figureLine { return figureLine{Name: name, Cells: amount(x)} }
	return []figureLine{
		key("One-day VaR, 99%", f.OneDay.Used),
		part("model", f.OneDay.Model),
		part("historical", f.OneDay.Historical),
		key("Ten-day VaR, √10 × one day", f.TenDay.Used),
		part("60-day mean", f.Capital.MeanVaR),
		part("check: simulated over ten days", f.TenDayDirect.Model),
		part("check: overlapping ten-day returns", f.TenDayDirect.Historical),
		key("Stressed ten-day VaR", f.Stressed),
		part("60-day mean", f.Capital.MeanStressed),
		plain("Ten-day expected shortfall (ES), 97.5%", f.Shortfall.Used),
		key("Liquidity-adjusted ES", f.Liquidity.Used),
		part("model", f.Liquidity.Model),
		part("historical", f.Liquidity.Historical),
		plain("Liquidity-adjusted ES of the stress period", f.StressedLiquidity),
		{Name: "Breaches in 250 days", Cells: []string{fmt.Sprint(f.Breaches)}},
		key("Capital charge", f.Capital.Charge),
		part("for VaR", f.Capital.VaRCharge),
		part("for stressed VaR", f.Capital.StressedCharge),
		plain("Risk exposure amount", f.Capital.Exposure),
	}
}
