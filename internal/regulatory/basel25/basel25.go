// Package basel25 holds the market-risk rules of Basel 2.5, as articles 364 to 366 of the Capital Requirements
// Regulation (CRR) have them: VaR, stressed VaR, the backtest and the capital charge.
//
// Each rule is a pure function of P&L vectors or of daily series, oldest first. A P&L is negative for a loss.
// A risk figure is positive for one, and never below 0. The package may import internal/risk and internal/num.
package basel25

import (
	"math"

	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/internal/risk/pnl"
)

// The figures that article 365 fixes.
const (
	// Confidence is that of the VaR, which is one-tailed.
	Confidence = 0.99
	// HoldingDays is its horizon.
	HoldingDays = 10
	// Year is the trading days of a stress period and of a backtest, and the least of a historical window.
	Year = breach.Year
)

// VaR returns the 99% VaR of a tail, which must have been made for that level or a lower one.
func VaR(worst tail.Tail) float64 { return max(worst.VaR(Confidence), 0) }

// TenDay scales a one-day VaR to the holding period by the square root of time, as article 365(1) allows.
func TenDay(oneDay float64) float64 { return math.Sqrt(HoldingDays) * oneDay }

// StressPeriod is the days of a series from First up to End. The zero value is no period.
type StressPeriod struct{ First, End int }

// Days returns the length of the period.
func (p StressPeriod) Days() int { return p.End - p.First }

// FindStressPeriods returns the portfolio's time of stress (article 365(2)) as of each of the last so many
// days of its one-day P&L. That is the Year up to then with the highest VaR. Many windows share one VaR: of
// those it takes the highest 97.5% expected shortfall, and then the earliest. A day with less than a Year
// behind it has no period.
func FindStressPeriods(profits pnl.Vector, days int) []StressPeriod {
	const tieLevel = 0.975
	periods := make([]StressPeriod, days)
	firstDay := len(profits) - days
	var best StressPeriod
	bestVaR, bestShortfall := -1.0, -1.0
	tail.Roll(profits, Year, 0, tieLevel, func(last int, worst tail.Tail) {
		atRisk := VaR(worst)
		if atRisk >= bestVaR {
			shortfall := max(worst.ES(tieLevel), 0)
			if atRisk > bestVaR || shortfall > bestShortfall {
				best = StressPeriod{First: last + 1 - Year, End: last + 1}
				bestVaR, bestShortfall = atRisk, shortfall
			}
		}
		if last >= firstDay {
			periods[last-firstDay] = best
		}
	})
	return periods
}

// StressedVaR returns the ten-day VaR of the one-day P&L in each of the periods (article 365(2)), or NaN where
// there is no period. scratch must be as long as the longest.
func StressedVaR(profits pnl.Vector, periods []StressPeriod, scratch []float64) []float64 {
	stressed := make([]float64, len(periods))
	for day, period := range periods {
		switch {
		case period.Days() == 0:
			stressed[day] = math.NaN()
		case day > 0 && period == periods[day-1]:
			stressed[day] = stressed[day-1]
		default:
			stressed[day] = TenDay(VaR(profits[period.First:period.End].Tail(Confidence, scratch)))
		}
	}
	return stressed
}

// CountBreaches backtests the last so many days (article 366(3)). atRisk has the one-day VaR that was made for
// each day of profits. A day that lacks either figure is missing, and counts among the breaches too. So does
// each day that the series do not reach back to.
func CountBreaches(profits, atRisk []float64, days int) (breaches, missing int) {
	missing = max(days-len(profits), 0)
	breaches = missing
	for t := max(len(profits)-days, 0); t < len(profits); t++ {
		if breach.Counts(profits[t], atRisk[t]) {
			breaches++
		}
		if math.IsNaN(profits[t] + atRisk[t]) {
			missing++
		}
	}
	return breaches, missing
}
