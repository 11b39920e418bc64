package regulatory

import (
	"slices"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/backtest"
)

// english groups the thousands in a finding's message.
var english = message.NewPrinter(language.English)

// backtest counts the breaches of the last 250 days, and reads them by the supervisory table.
func (h *History) backtest() Backtest {
	b := Backtest{
		Period:       Period{From: h.Dates[1], To: h.Date()},
		Hypothetical: newCount(h.Hypothetical, h.VaR99, h.VaR975, Year),
	}
	b.Breaches, b.Breaches975 = b.Hypothetical.At99, b.Hypothetical.At975
	if len(h.Actual) > 0 {
		b.Actual = new(newCount(h.Actual, h.First99, h.First975, h.actualDays()))
		b.Breaches = max(b.Breaches, b.Actual.At99)
		b.Breaches975 = max(b.Breaches975, b.Actual.At975)
	}
	b.ModelBreaches, _ = basel25.CountBreaches(h.Hypothetical[1:], h.Model, Year)
	b.HistoricalBreaches, _ = basel25.CountBreaches(h.Hypothetical[1:], h.Historical, Year)
	light := breach.LightFor(b.Breaches)
	b.Zone = backtest.Zone(light.Zone)
	b.PlusFactor = light.PlusFactor
	b.FRTBMultiplier = light.FRTBMultiplier
	b.DeskPassed = breach.DeskPasses(b.Breaches, b.Breaches975)
	return b
}

// newCount tests the last so many P&Ls of a History, each against the VaR of the row before.
func newCount(profits, at99, at975 Column, days int) Count {
	c := Count{Days: days}
	c.At99, c.Missing = basel25.CountBreaches(profits[1:], at99, days)
	c.At975, _ = basel25.CountBreaches(profits[1:], at975, days)
	return c
}

// actualDays counts those of the 250 days from the first actual P&L on.
func (h *History) actualDays() int {
	if h.ActualFrom < h.Dates[0] {
		return Year
	}
	first, _ := slices.BinarySearch(h.Dates, h.ActualFrom)
	return min(len(h.Dates)-first, Year)
}

// breachFindings lists the breaches of the as-of date and, after an earlier batch, those of the days
// whose P&L it did not have, or understated. A first batch so raises no alarm for a year that is long past.
func (h *History) breachFindings(name string, past *History) (findings []Finding) {
	note := func(rule string, profits, atRisk Column) {
		for t, profit := range profits {
			date, limit := h.Dates[t], atRisk.At(t-1)
			isBreach := profit < -limit // A missing day is no finding.
			if !isBreach {
				continue
			}
			isNew := date == h.Date() || past.missed(rule, date, profit) || rule == RuleHypothetical && past.hid(t, h)
			if !isNew {
				continue
			}
			findings = append(findings, Finding{
				Type:      VaRBreach,
				Portfolio: name,
				Date:      date,
				Rule:      rule,
				Value:     -profit,
				Limit:     limit,
				Message: english.Sprintf("the %s loss on %s was %.2f, above the one-day 99%% VaR of %.2f",
					rule, date, -profit, limit),
			})
		}
	}
	note(RuleHypothetical, h.Hypothetical, h.VaR99)
	note(RuleActual, h.Actual, h.First99)
	return findings
}

// missed reports whether an earlier batch had no P&L of a kind on a date, or an actual one that has since been
// corrected. A date before its backtest was not missed, and nothing was without an earlier batch.
func (h *History) missed(rule, date string, profit float64) bool {
	if h == nil || date <= h.Dates[0] {
		return false
	}
	if rule == RuleActual {
		return h.Actual.At(h.row(date)) != profit // true of NaN too
	}
	return !known(h.Hypothetical.At(h.row(date)))
}
