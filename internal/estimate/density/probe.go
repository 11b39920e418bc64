package density

import (
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
)

// This file finds by probing the log density what a built-in family states.

// farLogPDF reads a NaN far in the tail, where a caller's formula may overflow, as no density.
func farLogPDF(d dist.Distribution, z float64) float64 {
	value := d.LogPDF(z)
	if math.IsNaN(value) && math.Abs(z) > 20 {
		return math.Inf(-1)
	}
	return value
}

// searchMode searches by golden sections. A distribution with one mode has it within √3 standard
// deviations of its mean; for any other, this finds some point at which to split an integral.
func searchMode(d dist.Distribution) float64 {
	end := [2]float64{-1.75, 1.75} // of the bracket
	best := 0.0
	highest := d.LogPDF(0)
	for end[1]-end[0] > 1e-14 {
		wider := 0
		if end[1]-best > best-end[0] {
			wider = 1
		}
		trial := best + (2-math.Phi)*(end[wider]-best)
		value := d.LogPDF(trial)
		if value > highest {
			end[1-wider] = best
			best = trial
			highest = value
		} else {
			end[wider] = trial
		}
	}
	return best
}

// farthestFinite returns the largest power of ten, from limit down to 10, at which the log density on
// that side, −1 or 1, has not underflowed. It returns 0 if there is none.
func farthestFinite(d dist.Distribution, side, limit float64) float64 {
	const subnormal = -708 // the logarithm of a density below this may have lost its digits
	for x := limit; x > 5; x /= 10 {
		value := d.LogPDF(side * x)
		if num.IsFinite(value) && (value > subnormal || value < -746) { // The latter came from no density.
			return x
		}
	}
	return 0
}

// estimateTailRate estimates the limit of −LogPDF(side·x)/x.
func estimateTailRate(d dist.Distribution, side float64) float64 {
	x := farthestFinite(d, side, 1e150)
	if x == 0 {
		return math.Inf(1)
	}
	return -d.LogPDF(side*x) / x
}

// estimateTailIndex estimates, at the distance far, the α for which the density on that side falls
// as x^−(α+1).
func estimateTailIndex(d dist.Distribution, side float64) (index, far float64) {
	far = farthestFinite(d, side, 1e22)
	if far == 0 {
		return math.Inf(1), 0
	}
	return (d.LogPDF(side*far/10)-d.LogPDF(side*far))/math.Ln10 - 1, far
}
