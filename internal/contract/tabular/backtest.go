package tabular

import (
	"io"
	"math"

	"github.com/riskd/riskd/internal/contract"
)

// BacktestDays writes a row for each day. A breach is 1 or 0, and empty on a day without a VaR.
func BacktestDays(to io.Writer, days contract.BacktestSeries) error {
	var s sheet
	if days.Dates != nil {
		s.text("date", func(t int) string { return days.Dates[t] })
		s.text("as_of", func(t int) string { return days.AsOf[t] })
	}
	s.count("day", func(t int) int { return t })
	s.count("index", func(t int) int { return days.FirstIndex + t })
	s.list("outcome", days.Outcomes)
	s.list("mean", days.Mean)
	s.list("volatility", days.Volatility)
	s.list("cdf", days.Cdf)
	for _, level := range days.Levels {
		breached := make([]float64, len(level.Var))
		for t, bound := range level.Var {
			if math.IsNaN(bound) {
				breached[t] = bound
			}
		}
		for _, t := range level.BreachDays {
			breached[t] = 1
		}
		s.list(at("var", level.Confidence), level.Var)
		s.list(at("cvar", level.Confidence), level.Cvar)
		s.list(at("breach", level.Confidence), breached)
	}
	return s.write(to, len(days.Outcomes))
}
