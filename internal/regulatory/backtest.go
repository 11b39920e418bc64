package regulatory

import (
	"github.com/riskd/riskd/pkg/backtest"
)

// The most breaches in 250 days that FRTB allows a desk.
const deskLimit99, deskLimit975 = 12, 30

// lights is the supervisory table, for up to 4 breaches, for 5 to 9, and for 10 or more.
var lights = [...]struct {
	zone             backtest.Zone
	plus, multiplier float64
}{
	{backtest.Green, 0, 1.50},
	{backtest.Yellow, 0.40, 1.70}, {backtest.Yellow, 0.50, 1.76}, {backtest.Yellow, 0.65, 1.83},
	{backtest.Yellow, 0.75, 1.88}, {backtest.Yellow, 0.85, 1.92},
	{backtest.Red, 1, 2},
}

func light(breaches int) (zone backtest.Zone, plus, multiplier float64) {
	row := lights[min(max(breaches-4, 0), len(lights)-1)]
	return row.zone, row.plus, row.multiplier
}

// counts says whether a day counts as a breach, as one does that lacks either figure.
func counts(profit, atRisk float64) bool { return !(profit >= -atRisk) }

// breaches counts over the last rows, including any that the columns do not reach back to.
func breaches(profits, atRisk Column, days int) (n, missing int) {
	for t := len(profits) - days; t < len(profits); t++ {
		if counts(profits.At(t), atRisk.At(t-1)) {
			n++
		}
		if !known(profits.At(t) + atRisk.At(t-1)) {
			missing++
		}
	}
	return n, missing
}

func newCount(profits, at99, at975 Column, days int) Count {
	c := Count{Days: days}
	c.At99, c.Missing = breaches(profits, at99, days)
	c.At975, _ = breaches(profits, at975, days)
	return c
}

func (h *History) backtest() Backtest {
	b := Backtest{
		Period:       Period{h.Dates[1], h.Dates[len(h.Dates)-1]},
		Hypothetical: newCount(h.Hypothetical, h.VaR99, h.VaR975, Year),
	}
	b.Breaches, b.Breaches975 = b.Hypothetical.At99, b.Hypothetical.At975
	if len(h.Actual) > 0 {
		b.Actual = new(newCount(h.Actual, h.First99, h.First975, h.actualDays()))
		b.Breaches = max(b.Breaches, b.Actual.At99)
		b.Breaches975 = max(b.Breaches975, b.Actual.At975)
	}
	b.ModelBreaches, _ = breaches(h.Hypothetical, h.Model, Year)
	b.HistoricalBreaches, _ = breaches(h.Hypothetical, h.Historical, Year)
	b.Zone, b.PlusFactor, b.FRTBMultiplier = light(b.Breaches)
	b.DeskPassed = b.Breaches <= deskLimit99 && b.Breaches975 <= deskLimit975
	return b
}

// breachFindings are the breaches of the as-of date and, after an earlier batch, those of the days
// whose P&L it did not have. A first batch so raises no alarm for a year that is long past.
func (h *History) breachFindings(portfolio string, past *History) (findings []Finding) {
	var before History
	if past != nil {
		before = *past
	}
	for _, kind := range []struct {
		rule                   string
		profits, atRisk, older Column
	}{{"hypothetical", h.Hypothetical, h.VaR99, before.Hypothetical}, {"actual", h.Actual, h.First99, before.Actual}} {
		for t, profit := range kind.profits {
			atRisk := kind.atRisk.At(t - 1)
			date := h.Dates[t]
			if profit < -atRisk && (t == len(h.Dates)-1 ||
				past != nil && date > past.Dates[0] && isNew(kind.older, past.row(date), profit, kind.rule)) {
				findings = append(findings, Finding{VaRBreach, portfolio, date, kind.rule, -profit, atRisk,
					english.Sprintf("the %s loss on %s was %.2f, above the one-day 99%% VaR of %.2f",
						kind.rule, date, -profit, atRisk)})
			}
		}
	}
	return findings
}

// isNew says that the earlier batch had no P&L on a row, or an actual one that has since been corrected.
func isNew(older Column, row int, profit float64, rule string) bool {
	return !known(older.At(row)) || rule == "actual" && older.At(row) != profit
}
