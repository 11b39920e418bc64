package kernel

import "math"

// Summary describes a series by sums of d = x − center.
type Summary struct {
	Sum, Squares float64 // Σ d and Σ d²; NaN or infinite if any x is
	// Negatives, NegativeSum and NegativeSquares are the count, Σ d and Σ d² where d < 0.
	Negatives, NegativeSum, NegativeSquares float64
	Steps                                   float64 // Σ (xₜ − xₜ₋₁)²
	Repeats                                 int     // values equal to the one before
	Min, Max                                float64 // of x
}

// Positions of the sums in the kernel's output.
const (
	summarySum = iota
	summarySquares
	summaryNegatives
	summaryNegativeSum
	summaryNegativeSquares
	summarySteps
	summaryChanges
	summaryMin
	summaryMax
	summarySums
)

// summaryLanes is the frame of the describe kernel: each sum, lane by lane.
type summaryLanes [summarySums]vector

// Describe summarizes x, which must not be empty, in one pass.
func Describe(x []float64, center float64) Summary {
	var sums summaryLanes
	sums[summaryMin].fill(x[0])
	sums[summaryMax].fill(x[0])
	// The kernels read pairs of neighbours, so the first value is paired with itself.
	describeGo([]float64{x[0], x[0]}, center, &sums)
	path := Active()
	w := path.vectorized(len(x) - 1)
	path.describe(x[:w+1], center, &sums)
	describeGo(x[w:], center, &sums)

	s := Summary{
		Sum:             sums[summarySum].total(),
		Squares:         sums[summarySquares].total(),
		Negatives:       sums[summaryNegatives].total(),
		NegativeSum:     sums[summaryNegativeSum].total(),
		NegativeSquares: sums[summaryNegativeSquares].total(),
		Steps:           sums[summarySteps].total(),
		Repeats:         len(x) - 1 - int(sums[summaryChanges].total()),
		Min:             x[0],
		Max:             x[0],
	}
	for lane := range path.lanes {
		s.Min = min(s.Min, sums[summaryMin][lane])
		s.Max = max(s.Max, sums[summaryMax][lane])
	}
	return s
}

// describeGo adds x[1:] to the first lane of sums.
func describeGo(x []float64, center float64, sums *summaryLanes) {
	var sum, squares, negativeSum, negativeSquares, steps float64
	var negatives, changes int
	lowest, highest := sums[summaryMin][0], sums[summaryMax][0]
	for i := 1; i < len(x); i++ {
		d, step := x[i]-center, x[i]-x[i-1]
		down := negativePart(d)
		sum += d
		squares += d * d
		steps += step * step
		negativeSum += down
		negativeSquares += down * down
		if d < 0 {
			negatives++
		}
		if math.Abs(step) > 0 {
			changes++
		}
		if x[i] < lowest {
			lowest = x[i]
		}
		if x[i] > highest {
			highest = x[i]
		}
	}
	sums[summarySum][0] += sum
	sums[summarySquares][0] += squares
	sums[summarySteps][0] += steps
	sums[summaryChanges][0] += float64(changes)
	sums[summaryNegatives][0] += float64(negatives)
	sums[summaryNegativeSum][0] += negativeSum
	sums[summaryNegativeSquares][0] += negativeSquares
	sums[summaryMin][0], sums[summaryMax][0] = lowest, highest
}
