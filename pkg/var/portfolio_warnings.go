package valueatrisk

import (
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// Codes of the warnings that only portfolios have.
const (
	// WeightsSum: the weights sum to none of 1, 0 and −1.
	WeightsSum fault.Code = "weights_sum"
	// DoubtfulSize: a trade or a shock seems to be in other units than it was read in.
	DoubtfulSize fault.Code = "doubtful_size"
	// TailsDiffer: the joint distribution, which gave the figures, is far from those of the holdings' margins.
	TailsDiffer fault.Code = "tails_differ"
	// LinearAmounts: a stress is so large that amounts linear in the log returns are far from the true ones.
	LinearAmounts fault.Code = "linear_amounts"
)

// warnOfPortfolio adds the warnings on a measured portfolio.
func (v *valuation) warnOfPortfolio(p Portfolio) {
	var net float64
	for _, weight := range v.weights {
		net += weight
	}
	const slack = 0.01
	size := math.Abs(net)
	if len(p.Weights) > 0 && v.Units != Absolute && size > slack && math.Abs(size-1) > slack {
		v.warn(WeightsSum, "the weights sum to %.6g and were used as given, as if the rest were cash or debt. "+
			"For a fully invested portfolio, give fractions that sum to 1", net)
	}
	worth := math.Inf(1) // a short holding can lose any amount
	if slices.Min(v.weights) >= 0 {
		worth = v.amount(net * v.Units.scale())
	}
	v.warnOfResults(worth)
	v.warnOfTrade(p)
	v.warnOfTails()
}

// warnOfTrade looks for money added to weights, and weights added to money.
func (v *valuation) warnOfTrade(p Portfolio) {
	if len(v.Trade) == 0 || v.Units == Absolute {
		return
	}
	traded := gross(v.Trade)
	switch {
	case len(p.Weights) > 0 && traded > 10*gross(p.Weights):
		v.warn(DoubtfulSize, "the trade was read as weights, and is %.3g times the size of the portfolio. "+
			"If it is money, divide it by the value, or give positions", traded/gross(p.Weights))
	case traded > 0 && traded <= 2 && gross(p.Positions) >= 10_000:
		v.warn(DoubtfulSize, "the trade was read as money, as the positions are, and comes to %.3g. "+
			"If it is weights, multiply it by the value", traded)
	}
}

// warnOfUnboundedMeans is warnOfUnboundedMean for each holding, as if it stood alone.
func (v *valuation) warnOfUnboundedMeans(own, other lossDistribution) {
	for k, i := range v.places {
		if v.weights[k] != 0 {
			v.warnOfUnboundedMean(v.market.model.Margins[i], sideOf(v.weights[k]), own, other)
		}
	}
}

// tailComparison holds standardized VaRs at the highest confidence: that of the joint distribution, and those of
// each asset's own, held long and short.
type tailComparison struct {
	joint       float64
	long, short []float64
}

// compareTails fills in m.tails. A normal margin says nothing of the tail, and is taken to agree.
func (m *Market) compareTails() error {
	p := 1 - slices.Max(m.plan.Confidence)
	joint := fitted{m.innovation, Long}.exceeded(p)
	long := slices.Repeat([]float64{joint}, len(m.assets))
	short := slices.Clone(long)
	for i, margin := range m.model.Margins {
		if len(margin.Spec.Distribution.Shape) == 0 {
			continue
		}
		z, err := margin.Innovation()
		if err != nil {
			return err
		}
		long[i] = fitted{z, Long}.exceeded(p)
		short[i] = long[i]
		if z.LogPDF(long[i]) != z.LogPDF(-long[i]) { // skewed
			short[i] = fitted{z, Short}.exceeded(p)
		}
	}
	m.tails = &tailComparison{joint: joint, long: long, short: short}
	return nil
}

// warnOfTails compares the undiversified VaR, less the means, under the joint distribution and under the margins'.
func (v *valuation) warnOfTails() {
	const tolerated = 0.15
	tails := v.market.tails
	if tails == nil {
		return
	}
	var deviations, byMargins, widest float64
	var worst string
	for k, i := range v.places {
		deviation := math.Abs(v.weights[k]) * v.market.deviation(i)
		own := tails.long[i]
		if v.weights[k] < 0 {
			own = tails.short[i]
		}
		deviations += deviation
		byMargins += deviation * own
		gap := deviation * math.Abs(own-tails.joint)
		if gap > widest {
			widest = gap
			worst = v.names[k]
		}
	}
	level := slices.Max(v.Confidence)
	if level >= 0.9 && math.Abs(deviations*tails.joint-byMargins) > tolerated*byMargins {
		v.warn(TailsDiffer, "at %v the joint distribution, which gave these figures, puts the VaR %.3g deviations "+
			"out, and the holdings' own distributions %.3g; %s differs most. "+
			"Use filtered_historical, which keeps each asset's tail", level, tails.joint, byMargins/deviations, worst)
	}
}
