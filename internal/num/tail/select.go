package tail

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/order"
)

// Of returns the tail of the P&Ls from a level up, and leaves them as they are. The tail lives in scratch,
// which must be at least as long as they are.
func Of(profits, scratch []float64, level float64) Tail {
	k := Beyond(len(profits), level)
	candidates := sift(profits, scratch, k)
	if len(candidates) <= k {
		candidates = scratch[:copy(scratch, profits)]
	}
	return Tail{n: len(profits), lowest: sortLowest(candidates, k)}
}

// InPlace is Of for a caller that has no more use for the P&Ls: it reorders them, and the tail lives in them.
func InPlace(profits []float64, level float64) Tail {
	return Tail{n: len(profits), lowest: sortLowest(profits, Beyond(len(profits), level))}
}

// sortLowest moves the k + 1 lowest values to the front in rising order, and returns them.
func sortLowest(values []float64, k int) []float64 {
	order.Select(values, k)
	slices.Sort(values[:k])
	return values[:k+1]
}

// sift copies to scratch the P&Ls up to a cut, which a sample puts where there are very likely more than k.
// That is several times faster than selecting among all. It returns nil where the cut would keep too many.
func sift(profits, scratch []float64, k int) []float64 {
	const oneIn = 16
	sample := scratch[:copy(scratch, profits[:len(profits)/oneIn])]
	expected := k / oneIn
	place := expected + 3*int(math.Sqrt(float64(expected))) + 3 // three deviations to spare
	if 4*place > len(sample) {
		return nil
	}
	order.Select(sample, place)
	cut := sample[place]
	kept := 0
	for _, profit := range profits {
		if profit <= cut {
			scratch[kept] = profit
			kept++
		}
	}
	return scratch[:kept]
}

// Roll shows visit the tail, from a level up, of each window of consecutive P&Ls. A window is known by the
// index of its last P&L, and those that end before from are left out. A tail lasts only for its visit.
func Roll(profits []float64, window, from int, level float64, visit func(last int, t Tail)) {
	// lowest is always the very lowest of the window. It keeps some to spare, as one that leaves has
	// no known successor, and is made anew only when too few remain.
	need := Beyond(window, level) + 1
	lowest := make([]float64, 0, min(2*need+4, window))
	for last := max(from, window-1); last < len(profits); last++ {
		if len(lowest) > 0 && profits[last-window] <= lowest[len(lowest)-1] {
			leaving, _ := slices.BinarySearch(lowest, profits[last-window])
			lowest = slices.Delete(lowest, leaving, leaving+1)
		}
		if len(lowest) > 0 && profits[last] <= lowest[len(lowest)-1] {
			lowest = insert(lowest, profits[last])
		}
		if len(lowest) < need {
			lowest = lowest[:0]
			for _, profit := range profits[last+1-window : last+1] {
				if len(lowest) < cap(lowest) || profit < lowest[len(lowest)-1] {
					lowest = insert(lowest, profit)
				}
			}
		}
		visit(last, Tail{n: window, lowest: lowest})
	}
}

// insert puts a value into its place in a sorted list, and drops the highest if there is no room.
func insert(sorted []float64, value float64) []float64 {
	if len(sorted) < cap(sorted) {
		sorted = append(sorted, value)
	}
	at := len(sorted) - 1
	for ; at > 0 && sorted[at-1] > value; at-- {
		sorted[at] = sorted[at-1]
	}
	sorted[at] = value
	return sorted
}
