// Package tail is the one estimator of value at risk (VaR) and expected shortfall (ES, or CVaR) from
// equally likely scenarios.
//
// It takes P&Ls, which are negative for a loss and must not be NaN. Its figures are in the same units, are
// positive for a loss, and are negative where even the tail gains. A level is a confidence, such as 0.99.
// VaR and ES are plain arithmetic in a fixed order, so they have the same bits on every processor.
//
// Of riskd it imports only num/order.
package tail

import (
	"math"

	"github.com/riskd/riskd/internal/num/order"
)

// Tail holds the lowest of n P&Ls: as many as the figures need from the level that it was made for upwards.
type Tail struct {
	n int
	// lowest is in rising order, so the worst comes first.
	lowest []float64
}

// Weight returns n·(1 − level): how many of n scenarios lie beyond the VaR, with their fraction.
func Weight(n int, level float64) float64 { return float64(n) - order.Share(n, level) }

// ScenariosFor returns the least number of scenarios whose Weight reaches the given one.
func ScenariosFor(weight, level float64) float64 { return math.Ceil(weight / (1 - level + 0x1p-53)) }

// Beyond returns how many of n scenarios rank as worse than the VaR's. That is its place, counted from 0.
func Beyond(n int, level float64) int { return n - order.Rank(n, level) }

// VaR returns the ⌈n·level⌉-th smallest loss.
func (t Tail) VaR(level float64) float64 {
	return 0 - t.lowest[Beyond(t.n, level)] // never −0
}

// ES returns the mean of the worst n·(1 − level) losses, in which the VaR's has the weight that is left over.
// Where all of them are equal, rounding can put it just below the VaR.
//
// See Acerbi and Tasche (2002), "On the coherence of expected shortfall", Journal of Banking & Finance 26(7).
func (t Tail) ES(level float64) float64 {
	k := Beyond(t.n, level)
	weight := Weight(t.n, level)
	sum := float64((weight - float64(k)) * t.lowest[k]) // The conversion forbids a fused multiply-add.
	for _, profit := range t.lowest[:k] {
		sum += profit
	}
	return 0 - sum/weight
}

// VaRError returns the asymptotic standard error of the VaR of independent scenarios: the deviation of its
// rank, times the loss per rank within two deviations of it. The tail must reach down to the ErrorLevel.
//
// probability is 1 − level. The caller works it out, because that is exact only among constants, and both the
// width of the band and the hashes of stored batches turn on its last bit.
func (t Tail) VaRError(level, probability float64) float64 {
	deviation, reach := rankSpread(t.n, level, probability)
	k := Beyond(t.n, level)
	worse, better := max(0, k-reach), min(t.n-1, k+reach)
	return deviation * (t.lowest[better] - t.lowest[worse]) / float64(better-worse)
}

// ESError returns the asymptotic standard error of the ES of independent scenarios: that of the mean of
// max(loss − VaR, 0), over the probability, which is as in VaRError.
func (t Tail) ESError(level, probability float64) float64 {
	k := Beyond(t.n, level)
	var sum, squares float64
	for _, profit := range t.lowest[:k] {
		excess := t.lowest[k] - profit
		sum += excess
		squares += excess * excess
	}
	n := float64(t.n)
	return math.Sqrt((squares-sum*sum/n)*n/(n-1)) / (n * probability)
}

// ErrorLevel returns the level for which a tail of n scenarios must be made to give VaRError from level up.
// It has a rank to spare for the rounding of the probability.
func ErrorLevel(n int, level float64) float64 {
	_, reach := rankSpread(n, level, 1-level)
	return float64(order.Rank(n, level)-reach-1) / float64(n)
}

// rankSpread returns the standard deviation of the number of n scenarios that fall beyond the true VaR, and twice
// that in whole ranks.
func rankSpread(n int, level, probability float64) (deviation float64, reach int) {
	deviation = math.Sqrt(float64(n) * level * probability)
	return deviation, int(math.Ceil(2 * deviation))
}

// Revalue replaces each P&L of the tail by what a rising function makes of it.
func (t Tail) Revalue(rising func(profit float64) float64) {
	for i, profit := range t.lowest {
		t.lowest[i] = rising(profit)
	}
}
