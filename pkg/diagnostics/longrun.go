package diagnostics

import "math"

// windowSquares returns Σ (width − |j|)·γⱼ over |j| < width, where γ are the autocovariances of
// centered u with divisor n. That is the sum of the squared moving sums of u, padded with
// zeros, over n: one pass whatever the width, and never negative.
func windowSquares(u []float64, width int) float64 {
	var window, total float64
	for t := range len(u) + width - 1 {
		if t < len(u) {
			window += u[t]
		}
		if t >= width {
			window -= u[t-width]
		}
		total += window * window
	}
	return total / float64(len(u))
}

// longRunVariance returns n times the variance of the mean of centered u, with Bartlett's weights:
// γ₀ + 2·Σ (1 − j/(lags+1))·γⱼ.
func longRunVariance(u []float64, lags int) float64 {
	return windowSquares(u, lags+1) / float64(lags+1)
}

// neweyWestLags chooses the lags for longRunVariance, at most highest:
// 1.1447·(n·s₁²/s₀²)^⅓, with s₀ = Σ γⱼ and s₁ = Σ |j|·γⱼ over |j| ≤ pilot.
//
// See Newey and West (1994), "Automatic lag selection in covariance matrix estimation", Review of Economic
// Studies 61(4).
func neweyWestLags(u []float64, pilot, highest int) int {
	wider := windowSquares(u, pilot+1)
	s0 := wider - windowSquares(u, pilot)
	s1 := float64(pilot+1)*s0 - wider
	lags := 1.1447 * math.Cbrt(float64(len(u))*(s1/s0)*(s1/s0))
	if lags < float64(highest) {
		return int(lags)
	}
	return highest // also where s₀ is 0
}
