package regulatory

import (
	"math"

	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/fault"
)

// testVaRLimit sets √horizon times the one-day VaR against the portfolio's own limit, if it has one. It takes
// the portfolio's P&L on all rows.
func (v *valuer) testVaRLimit(b *book, profits pnl.Vector) *portfolio.LimitTest {
	limit := b.VaRLimit
	if limit == nil {
		return nil
	}
	worst := profits[len(profits)-v.settings.Window:].Tail(limit.Confidence, v.scratch)
	oneDay := v.measure(v.forecasts.LastVaR(b.exposure, limit.Confidence), max(worst.VaR(limit.Confidence), 0))
	return portfolio.NewLimitTest(math.Sqrt(float64(limit.Horizon))*oneDay.Used, limit.Amount)
}

// testFund sets a fund's VaR against its net assets and its reference. It returns nil for any other portfolio.
func (v *valuer) testFund(b *book) (*Fund, error) {
	if !b.isFund() {
		return nil, nil
	}
	atRisk, err := v.fundVaR(b.exposure, b.fundWindow)
	if err != nil {
		return nil, err
	}
	f := &Fund{Rule: b.FundRule, Days: b.fundWindow, VaR: atRisk}
	var reference Measure
	if len(b.Reference) > 0 {
		reference, err = v.fundVaR(b.referenceExposure, b.fundWindow)
		if err != nil {
			return nil, err
		}
		if reference.Used == 0 {
			return nil, fault.Errorf(fault.InvalidValue, "reference", "its VaR is 0, so it can be no yardstick")
		}
		f.ReferenceVaR = &reference
	}
	f.Verdict = funds.Test(atRisk.Used, b.NetAssets, reference.Used)
	return f, nil
}

// fundVaR returns the 20-day VaR of an exposure: on the model's paths, and scaled from the last window days.
func (v *valuer) fundVaR(exposure pricing.Linear, window int) (Measure, error) {
	historical := funds.ScaledVaR(v.profits(exposure, len(v.Dates)-window).Tail(funds.Confidence, v.scratch))
	clear(v.onPaths)
	v.onPaths.AddPaths(exposure, v.simulated, funds.HoldingDays)
	if overflows(v.onPaths) {
		return Measure{}, errOverflow
	}
	worst := v.onPaths.Tail(tail.ErrorLevel(len(v.onPaths), funds.Confidence), v.scratch)
	atRisk := v.measure(funds.VaR(worst), historical)
	atRisk.StdError = worst.VaRError(funds.Confidence, 1-funds.Confidence)
	return atRisk, nil
}

// limitFindings lists the limits that are exceeded on the as-of date.
func (r *Report) limitFindings(name, date string) (findings []Finding) {
	note := func(rule string, test *portfolio.LimitTest, format string) {
		if test == nil || !test.Breached {
			return
		}
		findings = append(findings, Finding{
			Type:      LimitBreach,
			Portfolio: name,
			Date:      date,
			Rule:      rule,
			Value:     test.Value,
			Limit:     test.Limit,
			Message:   english.Sprintf(format, test.Value, test.Limit),
		})
	}
	note(RuleVaRLimit, r.VaRLimit, "the VaR is %.2f, above its limit of %.2f")
	if r.Fund != nil && r.Fund.Relative != nil {
		note(RuleFundRelative, r.Fund.Relative,
			"the 20-day VaR is %.3f times that of the reference portfolio, above the limit of %g")
	} else if r.Fund != nil {
		note(RuleFundAbsolute, r.Fund.Absolute, "the 20-day VaR is %.4f of net assets, above the limit of %g")
	}
	note(RuleDesk99, portfolio.NewLimitTest(float64(r.Backtest.Breaches), breach.DeskLimit99),
		"%g of the last 250 days count as breaches at 99%%, above the %g allowed to a desk")
	note(RuleDesk975, portfolio.NewLimitTest(float64(r.Backtest.Breaches975), breach.DeskLimit975),
		"%g of the last 250 days count as breaches at 97.5%%, above the %g allowed to a desk")
	return findings
}
