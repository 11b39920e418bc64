package regulatory

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// The most that a fund's VaR may be, as a share of its net assets and as a multiple of its reference's.
const absoluteLimit, relativeLimit = 0.2, 2

// english groups the thousands in a finding's message.
var english = message.NewPrinter(language.English)

func newLimit(value, limit float64) *LimitTest { return &LimitTest{value, limit, value > limit} }

func (v *valuer) varLimit(b *book, profits []float64) *LimitTest {
	l := b.VaRLimit
	if l == nil {
		return nil
	}
	historical := v.ranked(profits[len(profits)-v.settings.Window:], l.Confidence).valueAtRisk(l.Confidence)
	return newLimit(math.Sqrt(float64(l.Horizon))*v.settings.Basis.choose(v.modelVaRAt(b.total, l.Confidence),
		historical), l.Amount)
}

func (v *valuer) fund(b *book) (f *Fund, err error) {
	if b.fundWindow == 0 {
		return nil, nil
	}
	f = &Fund{Rule: b.FundRule, Days: b.fundWindow}
	if f.VaR, err = v.fundVaR(b.total, b.fundWindow); err != nil {
		return nil, err
	}
	if b.NetAssets > 0 {
		f.Absolute = newLimit(f.VaR.Used/b.NetAssets, absoluteLimit)
		f.Passed = !f.Absolute.Breached
	}
	if len(b.Reference) == 0 {
		return f, nil
	}
	reference, err := v.fundVaR(b.reference, b.fundWindow)
	if err == nil && reference.Used == 0 {
		err = fault.Errorf(fault.InvalidValue, "reference", "its VaR is 0, so it can be no yardstick")
	}
	f.ReferenceVaR = &reference
	f.Relative = newLimit(f.VaR.Used/reference.Used, relativeLimit)
	f.Passed = !f.Relative.Breached
	return f, err
}

// fundVaR simulates the model's 20 days. A year has too few of them, so history's is √20 times one day.
func (v *valuer) fundVaR(e exposure, window int) (Measure, error) {
	historical := math.Sqrt(fundDays) * v.ranked(v.profits(e, len(v.Dates)-window), confidence).valueAtRisk(confidence)
	clear(v.paths)
	v.addPaths(v.paths, e, fundDays)
	if !num.IsFinite(kernel.Dot(v.paths, v.paths)) {
		return Measure{}, errOverflow
	}
	w := v.ranked(v.paths, tailConfidence)
	return v.measure(w.valueAtRisk(confidence), historical, w.varError()), nil
}

// The rules of the findings on limits.
const (
	RuleVaRLimit     = "var_limit"
	RuleFundAbsolute = "fund_absolute"
	RuleFundRelative = "fund_relative"
	RuleDesk99       = "desk_99"
	RuleDesk975      = "desk_97_5"
)

// limitFindings are those of the as-of date.
func (r *Report) limitFindings(portfolio, date string) (findings []Finding) {
	note := func(rule string, l *LimitTest, format string) {
		if l != nil && l.Breached {
			findings = append(findings, Finding{LimitBreach, portfolio, date, rule, l.Value, l.Limit,
				english.Sprintf(format, l.Value, l.Limit)})
		}
	}
	note(RuleVaRLimit, r.VaRLimit, "the VaR is %.2f, above its limit of %.2f")
	if f := r.Fund; f != nil && f.Relative != nil {
		note(RuleFundRelative, f.Relative,
			"the 20-day VaR is %.3f times that of the reference portfolio, above the limit of %g")
	} else if f != nil {
		note(RuleFundAbsolute, f.Absolute, "the 20-day VaR is %.4f of net assets, above the limit of %g")
	}
	note(RuleDesk99, newLimit(float64(r.Backtest.Breaches), deskLimit99),
		"%g of the last 250 days count as breaches at 99%%, above the %g allowed to a desk")
	note(RuleDesk975, newLimit(float64(r.Backtest.Breaches975), deskLimit975),
		"%g of the last 250 days count as breaches at 97.5%%, above the %g allowed to a desk")
	return findings
}

// VaRLimit returns that of a portfolio, with its defaults filled in, or nil.
func (p *Plan) VaRLimit(name string) *VaRLimit {
	i, found := slices.BinarySearchFunc(p.books, name, func(b *book, name string) int {
		return strings.Compare(b.Name, name)
	})
	if !found {
		return nil
	}
	return p.books[i].VaRLimit
}
