package export

import (
	"fmt"

	"github.com/riskd/riskd/internal/regulatory"
)

// figureLine is a figure of the total and then of each class. A Part belongs to the line above.
type figureLine struct {
	Name      string
	Part, Key bool
	Cells     []string
}

// Lines are the rows of the review's table of risk and capital.
func (s *section) Lines() (lines []figureLine) {
	r := s.Report
	scopes := append([]regulatory.ClassFigures{{Figures: r.Total, Breaches: r.Backtest.Breaches}}, r.Classes...)
	for i, scope := range scopes {
		for k, line := range linesOf(scope) {
			if i == 0 {
				lines = append(lines, line)
			} else {
				lines[k].Cells = append(lines[k].Cells, line.Cells...)
			}
		}
	}
	return lines
}

func linesOf(f regulatory.ClassFigures) []figureLine {
	key := func(name string, x float64) figureLine { return figureLine{name, false, true, []string{money(x)}} }
	plain := func(name string, x float64) figureLine { return figureLine{name, false, false, []string{money(x)}} }
	part := func(name string, x float64) figureLine { return figureLine{name, true, false, []string{money(x)}} }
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
