// Package order finds order statistics in linear expected time. Its functions reorder their input, which
// must hold no NaN.
//
// It imports nothing of riskd.
package order

import (
	"math"
	"math/bits"
	"slices"
)

// Share returns n·p for a probability p. A product that is whole but for rounding, as 100 × 0.07
// is, comes out whole. The allowance on p is absolute, because a p such as 1 − 0.9999 carries the
// rounding of 1.
func Share(n int, p float64) float64 {
	share := float64(n) * p
	nearest := math.Round(share)
	if math.Abs(share-nearest) <= float64(n)*0x1p-51 {
		return nearest
	}
	return share
}

// Rank returns ⌈Share(n, p)⌉ within 1 to n.
func Rank(n int, p float64) int {
	return int(max(1, min(float64(n), math.Ceil(Share(n, p)))))
}

// Quantile returns the ⌈n·p⌉-th smallest value of x, which must not be empty.
func Quantile(x []float64, p float64) float64 {
	k := Rank(len(x), p) - 1
	Select(x, k)
	return x[k]
}

// Select puts at x[k] the value that sorting would, with none larger before it and none smaller
// after. It falls back on sorting where it makes slow progress.
//
// See Floyd and Rivest (1975), "Expected time bounds for selection", Communications of the ACM 18(3).
func Select(x []float64, k int) {
	for rounds := 4 * bits.Len(uint(len(x))); len(x) > 16 && rounds > 0; rounds-- {
		if len(x) > 600 {
			// The pivot comes from a sample around k, a little toward the middle.
			n := float64(len(x))
			size := math.Pow(n, 2.0/3) / 2
			lean := math.Copysign(math.Sqrt(math.Log(n)*size*(n-size)/n)/2, float64(k)-n/2)
			from := max(0, min(k, int(float64(k)-float64(k)*size/n+lean)))
			to := min(len(x), max(k+1, int(float64(k)+(n-float64(k))*size/n+lean)))
			Select(x[from:to], k-from)
		}
		below, above := partition(x, x[k])
		switch {
		case k < below:
			x = x[:below]
		case k >= above:
			x = x[above:]
			k -= above
		default:
			return
		}
	}
	slices.Sort(x)
}

// partition leaves x[:below] ≤ pivot, x[above:] ≥ pivot, and the pivot's equals between them.
func partition(x []float64, pivot float64) (below, above int) {
	i, j := 0, len(x)-1
	for i <= j {
		for x[i] < pivot {
			i++
		}
		for x[j] > pivot {
			j--
		}
		if i <= j {
			x[i], x[j] = x[j], x[i]
			i++
			j--
		}
	}
	return j + 1, i
}
