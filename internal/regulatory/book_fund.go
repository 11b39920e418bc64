package regulatory

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/pkg/fault"
)

// readFund checks the terms of a fund, if the portfolio is one, and settles the history that its VaR rests on.
func (p *Plan) readFund(b *book) error {
	if b.NetAssets == 0 && len(b.Reference) == 0 {
		if b.FundRule != "" {
			return fault.Errorf(fault.UnusedOption, "fund_rule", "a fund needs net_assets or a reference portfolio")
		}
		return nil
	}
	if !(b.NetAssets >= 0 && b.NetAssets <= MaxAmount) {
		return fault.Errorf(fault.InvalidValue, "net_assets", "%v is not an amount above 0", b.NetAssets)
	}
	b.FundRule = cmp.Or(b.FundRule, funds.UCITS)
	switch b.FundRule {
	case funds.UCITS:
		b.fundWindow = p.settings.Window
	case funds.SEC18f4:
		start := funds.SECHistoryStart(p.times[p.today()])
		if daysBetween(start, p.times[0]) > holidaySlack {
			return fault.Errorf(fault.TooFewObservations, "fund_rule",
				"rule 18f-4 needs three years of returns, and the data begin on %s", p.Dates[0])
		}
		first, _ := slices.BinarySearch(p.Dates, start.Format(time.DateOnly))
		b.fundWindow = max(p.settings.Window, len(p.Dates)-first)
	default:
		return fault.Errorf(fault.InvalidValue, "fund_rule", "%.40q is neither %q nor %q",
			b.FundRule, funds.UCITS, funds.SEC18f4)
	}
	if len(b.Reference) == 0 {
		return nil
	}
	return p.readReference(b)
}

// readReference checks a fund's reference portfolio, and brings it to the fund's size as Portfolio describes.
func (p *Plan) readReference(b *book) (err error) {
	b.Reference, err = p.settlePositions("reference", b.Reference)
	if err != nil {
		return err
	}
	b.referenceExposure = p.exposureOf(b.Reference, nil)
	reference, held := gross(b.referenceExposure), gross(b.exposure)
	scale := p.Units.Scale()
	isMoney := p.Units != market.Absolute
	const mostOfWeights = 101 // They may be in percent.
	const farApart = 10
	switch {
	case reference == 0:
		return fault.Errorf(fault.InvalidValue, "reference", "it holds nothing")
	case isMoney && b.NetAssets > 0:
		resize(b.referenceExposure, b.NetAssets/scale)
	case isMoney && reference*scale <= mostOfWeights && held > farApart*reference:
		resize(b.referenceExposure, held)
		b.warnings.add(ReferenceSize, "the reference was taken as weights of the gross amount held, "+
			"so the relative limit sees no leverage: give net_assets")
	case held > farApart*reference || held > 0 && reference > farApart*held:
		b.warnings.add(ReferenceSize,
			"the reference was taken as given, with a gross size of %g against the portfolio's %g",
			reference*scale, held*scale)
	}
	return nil
}

// gross returns the sum of the sizes of the weights, long or short.
func gross(exposure pricing.Linear) (sum float64) {
	for _, weight := range exposure.Weights {
		sum += math.Abs(weight)
	}
	return sum
}

// resize scales the weights in place to a gross size.
func resize(exposure pricing.Linear, size float64) {
	before := gross(exposure)
	for i, weight := range exposure.Weights {
		exposure.Weights[i] = weight / before * size
	}
}
