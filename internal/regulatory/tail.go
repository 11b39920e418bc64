package regulatory

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/order"
)

// worst holds the lowest P&Ls of n equally likely scenarios, in rising order.
type worst struct {
	n      int
	lowest []float64
}

// beyond is the number of n scenarios that are worse than the VaR, which is the ⌈n·level⌉-th smallest loss.
func beyond(n int, level float64) int { return n - order.Rank(n, level) }

// rank keeps in scratch, which must be as long as the P&Ls, those that the figures from one level up need.
func rank(profits, scratch []float64, level float64) worst {
	k := beyond(len(profits), level)
	candidates := sift(profits, scratch, k)
	if len(candidates) <= k {
		candidates = scratch[:copy(scratch, profits)]
	}
	order.Select(candidates, k)
	slices.Sort(candidates[:k])
	return worst{len(profits), candidates[:k+1]}
}

// sift returns the P&Ls up to a cut, which a sample puts where there are very likely more than k.
// That is several times faster than selecting among all.
func sift(profits, scratch []float64, k int) []float64 {
	const step = 16
	sample := scratch[:copy(scratch, profits[:len(profits)/step])]
	at := k/step + 3*int(math.Sqrt(float64(k/step))) + 3
	if 4*at > len(sample) {
		return nil
	}
	order.Select(sample, at)
	cut, kept := sample[at], 0
	for _, profit := range profits {
		if profit <= cut {
			scratch[kept] = profit
			kept++
		}
	}
	return scratch[:kept]
}

// valueAtRisk is never below 0.
func (w worst) valueAtRisk(level float64) float64 { return max(0-w.lowest[beyond(w.n, level)], 0) }

// shortfall is the mean of the worst n·(1 − level) losses, in which the VaR's has the weight left over.
func (w worst) shortfall(level float64) float64 {
	k := beyond(w.n, level)
	weight := float64(w.n) - order.Share(w.n, level)
	sum := float64((weight - float64(k)) * w.lowest[k])
	for _, profit := range w.lowest[:k] {
		sum += profit
	}
	return max(0-sum/weight, 0)
}

// varError is the deviation of the VaR's rank, times the loss per rank within two deviations of it.
// It needs the ranks down to the 97.5% VaR, and 1,000 scenarios or more.
func (w worst) varError() float64 {
	deviation := math.Sqrt(float64(w.n) * confidence * (1 - confidence))
	k := beyond(w.n, confidence)
	reach := int(math.Ceil(2 * deviation))
	return deviation * (w.lowest[k+reach] - w.lowest[k-reach]) / float64(2*reach)
}

// shortfallError is the standard error of the mean of max(loss − VaR, 0), over 2.5%.
func (w worst) shortfallError() float64 {
	k := beyond(w.n, tailConfidence)
	n := float64(w.n)
	var sum, squares float64
	for _, profit := range w.lowest[:k] {
		excess := w.lowest[k] - profit
		sum, squares = sum+excess, squares+excess*excess
	}
	return math.Sqrt((squares-sum*sum/n)*n/(n-1)) / (n * (1 - tailConfidence))
}

// roll shows visit the worst of each window of P&Ls, by the window's last index, from one index on.
func roll(profits []float64, window, from int, level float64, visit func(last int, w worst)) {
	// lowest is always the very lowest of the window. It keeps some to spare, as one that leaves has
	// no known successor, and is made anew only when too few remain.
	need := beyond(window, level) + 1
	lowest := make([]float64, 0, min(2*need+4, window))
	for last := max(from, window-1); last < len(profits); last++ {
		if n := len(lowest); n > 0 {
			if leaving := profits[last-window]; leaving <= lowest[n-1] {
				at, _ := slices.BinarySearch(lowest, leaving)
				lowest = slices.Delete(lowest, at, at+1)
			}
			n = len(lowest)
			if n > 0 && profits[last] <= lowest[n-1] {
				lowest = insert(lowest, profits[last])
			}
		}
		if len(lowest) < need {
			lowest = lowest[:0]
			for _, profit := range profits[last+1-window : last+1] {
				if n := len(lowest); n < cap(lowest) || profit < lowest[n-1] {
					lowest = insert(lowest, profit)
				}
			}
		}
		visit(last, worst{window, lowest})
	}
}

// insert keeps the order, and drops the highest if there is no room.
func insert(sorted []float64, v float64) []float64 {
	if len(sorted) < cap(sorted) {
		sorted = append(sorted, v)
	}
	at := len(sorted) - 1
	for ; at > 0 && sorted[at-1] > v; at-- {
		sorted[at] = sorted[at-1]
	}
	sorted[at] = v
	return sorted
}

// findStress returns, as of each of the last days, the 250 days so far with the highest 99% VaR.
// Many windows share one VaR: of those it takes the highest 97.5% shortfall, and then the earliest.
// A day with less than a year behind it has an empty span.
func findStress(profits []float64, days int) []span {
	spans := make([]span, days)
	var best span
	atRisk, shortfall := -1.0, -1.0
	roll(profits, Year, 0, tailConfidence, func(last int, w worst) {
		if v := w.valueAtRisk(confidence); v >= atRisk {
			if s := w.shortfall(tailConfidence); v > atRisk || s > shortfall {
				best = span{last + 1 - Year, last + 1}
				atRisk = v
				shortfall = s
			}
		}
		if day := last - len(profits) + days; day >= 0 {
			spans[day] = best
		}
	})
	return spans
}
