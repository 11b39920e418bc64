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

func (v *valuation) warnOfBook(p Portfolio) {
	var net float64
	for _, weight := range v.weights {
		net += weight
	}
	const slack = 0.01
	if size := math.Abs(net); len(p.Weights) > 0 && v.Units != Absolute && size > slack && math.Abs(size-1) > slack {
		v.warn(WeightsSum, "the weights sum to %.6g and were used as given, as if the rest were cash or debt. "+
			"For a fully invested portfolio, give fractions that sum to 1", net)
	}
	worth := math.Inf(1) // a short holding can lose any amount
	if slices.Min(v.weights) >= 0 {
		worth = v.amount(net * v.Units.whole())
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
	switch traded := gross(v.Trade); {
	case len(p.Weights) > 0 && traded > 10*gross(p.Weights):
		v.warn(DoubtfulSize, "the trade was read as weights, and is %.3g times the size of the portfolio. "+
			"If it is money, divide it by the value, or give positions", traded/gross(p.Weights))
	case traded > 0 && traded <= 2 && gross(p.Positions) >= 10_000:
		v.warn(DoubtfulSize, "the trade was read as money, as the positions are, and comes to %.3g. "+
			"If it is weights, multiply it by the value", traded)
	}
}

// ownTails are an asset's standardized VaR under its margin's distribution, held long and short.
type ownTails struct{ long, short float64 }

// measureTails serves the methods that use the joint distribution, at the highest confidence.
// A normal margin says nothing of the tail, and is taken to agree.
func (m *Market) measureTails(j *job) error {
	if j.Method != Parametric && j.Method != MonteCarlo {
		return nil
	}
	p := 1 - slices.Max(j.Confidence)
	m.jointTail = m.innovation.exceeded(p)
	m.tails = slices.Repeat([]ownTails{{m.jointTail, m.jointTail}}, len(m.assets))
	for i, margin := range m.model.Margins {
		if len(margin.Spec.Distribution.Shape) == 0 {
			continue
		}
		z, err := margin.Innovation()
		if err != nil {
			return err
		}
		long := fitted{z, Long}.exceeded(p)
		m.tails[i] = (ownTails{long, long})
		if z.LogPDF(long) != z.LogPDF(-long) { // skewed
			m.tails[i].short = fitted{z, Short}.exceeded(p)
		}
	}
	return nil
}

// warnOfTails compares the undiversified VaR, less the means, under the joint distribution and under the margins'.
func (v *valuation) warnOfTails() {
	const tolerated = 0.15
	m := v.market
	if m.tails == nil {
		return
	}
	var exposure, own, widest float64
	var worst string
	for k, i := range v.places {
		size := math.Abs(v.weights[k]) * math.Sqrt(m.next.Covariance.At(i, i))
		tail := m.tails[i].long
		if v.weights[k] < 0 {
			tail = m.tails[i].short
		}
		exposure, own = exposure+size, own+size*tail
		if gap := size * math.Abs(tail-m.jointTail); gap > widest {
			widest, worst = gap, v.names[k]
		}
	}
	if c := slices.Max(v.Confidence); c >= 0.9 && math.Abs(exposure*m.jointTail-own) > tolerated*own {
		v.warn(TailsDiffer, "at %v the joint distribution, which gave these figures, "+
			"puts the VaR %.3g deviations out, and the holdings' "+
			"own distributions %.3g; %s differs most. Use filtered_historical, which keeps each asset's tail",
			c, m.jointTail, own/exposure, worst)
	}
}

// warnOfShocks looks for a shock in percent to returns in fractions.
func (v *valuation) warnOfShocks(m *Market, shocks []Shock) {
	const farthest = 100
	for _, shock := range shocks {
		i := m.known[shock.Asset]
		if size := math.Abs(shock.Return) / math.Sqrt(m.next.Covariance.At(i, i)); size > farthest {
			v.warn(DoubtfulSize, "the shock to %s is %.3g times its standard deviation. "+
				"Check that it is in the units of the returns", shock.Asset, size)
		}
	}
}

// warnOfLinearProfit takes the return of each holding's asset, and the profit in money that is linear in them.
func (v *valuation) warnOfLinearProfit(returns []float64, linear float64) {
	if v.Value == nil || v.ReturnType != Log || v.market.exact {
		return
	}
	var exact float64
	for k, h := range v.holdings {
		exact += v.amount(h.Size * v.market.simpleReturn(returns[k]))
	}
	held := v.amount(gross(v.holdings) * v.Units.whole())
	if math.Abs(linear-exact) > max(0.1*math.Abs(exact), 0.001*held) {
		v.warn(LinearAmounts, "the amounts are linear in the log returns, which gives a profit of %.2f where the "+
			"prices would give %.2f. "+
			"Set exact_revaluation for the latter", linear, exact)
	}
}
