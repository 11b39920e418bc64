// Package funds holds the limits on a fund's VaR: those of UCITS (the guidelines CESR/10-788), and of the SEC's
// rule 18f-4(c)(2). Both take the 99% VaR over 20 days, and differ in the history that it must rest on.
//
// Each rule is a pure function of P&L or of VaRs. A VaR is positive for a loss, and never below 0.
// The package may import internal/risk, internal/portfolio and internal/num.
package funds

import (
	"math"
	"time"

	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/portfolio"
)

// Rule names the rule that a fund is under.
type Rule string

// The rules. These words are stored.
const (
	// UCITS needs 250 days of history.
	UCITS Rule = "ucits"
	// SEC18f4 needs three years, from SECHistoryStart.
	SEC18f4 Rule = "sec_18f4"
)

// The figures that both rules fix.
const (
	// Confidence and HoldingDays are those of the VaR.
	Confidence  = 0.99
	HoldingDays = 20
	// AbsoluteLimit is the most that it may be as a share of net assets.
	AbsoluteLimit = 0.2
	// RelativeLimit is the most that it may be as a multiple of the reference portfolio's.
	RelativeLimit = 2
)

// SECHistoryStart returns the first day of the three years that end today.
func SECHistoryStart(today time.Time) time.Time { return today.AddDate(-3, 0, 1) }

// VaR returns that of a tail of 20-day P&L, which must have been made for 99% or a lower level.
func VaR(worst tail.Tail) float64 { return max(worst.VaR(Confidence), 0) }

// ScaledVaR is VaR for a tail of one-day P&L, by the square root of time. It is for history, of which a year
// has too few runs of 20 days.
func ScaledVaR(worst tail.Tail) float64 { return math.Sqrt(HoldingDays) * VaR(worst) }

// Verdict sets a fund's VaR against its limits. Its JSON is stored and hashed.
type Verdict struct {
	// Absolute is the VaR over net assets, and Relative the VaR over that of the reference portfolio.
	Absolute *portfolio.LimitTest `json:"absolute,omitzero"`
	Relative *portfolio.LimitTest `json:"relative,omitzero"`
	// Passed follows Relative if there is one, and else Absolute.
	Passed bool `json:"passed"`
}

// Test returns the verdict on a fund. One of netAssets and referenceVaR may be 0, for a fund that has none.
func Test(atRisk, netAssets, referenceVaR float64) Verdict {
	var v Verdict
	if netAssets != 0 {
		v.Absolute = portfolio.NewLimitTest(atRisk/netAssets, AbsoluteLimit)
		v.Passed = !v.Absolute.Breached
	}
	if referenceVaR != 0 {
		v.Relative = portfolio.NewLimitTest(atRisk/referenceVaR, RelativeLimit)
		v.Passed = !v.Relative.Breached
	}
	return v
}
