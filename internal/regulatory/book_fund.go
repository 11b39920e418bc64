package regulatory

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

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
	b.FundRule = cmp.Or(b.FundRule, UCITS)
	b.fundWindow = p.settings.Window
	switch b.FundRule {
	case UCITS:
	case SEC18f4:
		start := p.times[p.today()].AddDate(-3, 0, 1)
		if daysBetween(start, p.times[0]) > slack {
			return fault.Errorf(fault.TooFewObservations, "fund_rule",
				"rule 18f-4 needs three years of returns, and the data begin on %s", p.Dates[0])
		}
		first, _ := slices.BinarySearch(p.Dates, start.Format(time.DateOnly))
		b.fundWindow = max(b.fundWindow, len(p.Dates)-first)
	default:
		return fault.Errorf(fault.InvalidValue, "fund_rule", "%.40q is neither %q nor %q", b.FundRule, UCITS, SEC18f4)
	}
	if len(b.Reference) == 0 {
		return nil
	}
	return p.readReference(b)
}

func (p *Plan) readReference(b *book) (err error) {
	if b.Reference, err = p.settlePositions("reference", b.Reference); err != nil {
		return err
	}
	b.reference = p.exposureOf(b.Reference, nil)
	gross := b.reference.gross()
	held := b.total.gross()
	money := p.Units != valueatrisk.Absolute
	const mostWeight, apart = 101, 10 // Weights may be in percent.
	switch {
	case gross == 0:
		return fault.Errorf(fault.InvalidValue, "reference", "it holds nothing")
	case money && b.NetAssets > 0:
		b.reference.resize(b.NetAssets / p.whole)
	case money && gross*p.whole <= mostWeight && held > apart*gross:
		b.reference.resize(held)
		b.warnings = append(b.warnings,
			fault.Warnf(ReferenceSize, "the reference was taken as weights of the gross amount held, "+
				"so the relative limit sees no leverage: give net_assets"))
	case held > apart*gross || held > 0 && gross > apart*held:
		b.warnings = append(b.warnings, fault.Warnf(ReferenceSize,
			"the reference was taken as given, with a gross size of %g against the portfolio's %g",
			gross*p.whole, held*p.whole))
	}
	return nil
}

func (e exposure) gross() (sum float64) {
	for _, weight := range e.weights {
		sum += math.Abs(weight)
	}
	return sum
}

func (e exposure) resize(gross float64) {
	before := e.gross()
	for i := range e.weights {
		e.weights[i] = e.weights[i] / before * gross
	}
}
