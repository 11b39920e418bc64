package diagnostics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The limits on breaks and steps keep the search linear in the length of the series.
const (
	minStretch = 30 // a shorter one is not searched
	maxBreaks  = 100
	maxSteps   = 20 // of narrowing to one break, and of passes over all of them
	settled    = 2  // a break that moves no farther has converged
)

// icss is Inclán and Tiao's search. A break is the index of the first value after the change.
type icss struct {
	squares          []float64 // of the standardized series
	centered, pieces []float64 // scratch, as long as squares
	clustered        bool      // volatility clusters between the breaks; see bandwidth
	unsettled        bool      // the last run met a limit
}

// cusum is the κ₂ test of one stretch.
type cusum struct {
	kappa, pValue float64
	lags          int
	position      int // of the likeliest break, strictly inside the stretch
}

// found reports whether the stretch has a break.
func (c cusum) found() bool { return c.pValue < significance }

// run returns the test of the whole series, and 0, the breaks and the length in order.
// Once ctx has ended the result is meaningless.
func (s *icss) run(ctx context.Context) (overall cusum, bounds []int) {
	s.unsettled = false
	from, to := 0, len(s.squares)
	bounds = []int{from, to}
	overall = s.test(ctx, from, to)
	for c := overall; c.found(); c = s.test(ctx, from, to) {
		if len(bounds) > maxBreaks { // a round may add two
			s.unsettled = true
			break
		}
		// Find the first and the last break of the stretch, and search on between them.
		first := s.narrow(c.position, func(at int) cusum { return s.test(ctx, from, at) })
		last := s.narrow(c.position, func(at int) cusum { return s.test(ctx, at, to) })
		bounds = append(bounds, first)
		if first == last {
			break
		}
		bounds = append(bounds, last)
		from, to = first, last
	}
	slices.Sort(bounds)
	return overall, s.refine(ctx, bounds)
}

// narrow returns the outermost break on one side of position. It moves to the break that beyond finds
// on that side, until it finds none.
func (s *icss) narrow(position int, beyond func(position int) cusum) int {
	for range maxSteps {
		c := beyond(position)
		if !c.found() {
			return position
		}
		position = c.position
	}
	s.unsettled = true
	return position
}

// refine tests each break between its neighbours, and moves or drops it, until none changes.
// A lone break is tested on the whole series, so one always remains.
func (s *icss) refine(ctx context.Context, bounds []int) []int {
	for range maxSteps {
		changed := false
		for i := 1; i < len(bounds)-1; {
			c := s.test(ctx, bounds[i-1], bounds[i+1])
			if !c.found() {
				bounds = slices.Delete(bounds, i, i+1)
				changed = true
				continue
			}
			if max(c.position-bounds[i], bounds[i]-c.position) > settled {
				changed = true
			}
			bounds[i] = c.position
			i++
		}
		if !changed {
			return bounds
		}
	}
	s.unsettled = true
	return bounds
}

// test returns κ₂ = max |Σ uₜ| / √(n·ω) for the centered squares u of a stretch, with ω their
// long-run variance.
func (s *icss) test(ctx context.Context, from, to int) cusum {
	n := to - from
	if n < minStretch || ctx.Err() != nil || equalSquares(s.squares[from:to]) {
		return cusum{pValue: 1}
	}
	u := s.centered[:n]
	copy(u, s.squares[from:to])
	center(u)
	high, low := extremes(u)
	peak := high
	if low.size > high.size*(1+roundingNoise) {
		peak = low
	}
	lags := s.bandwidth(u, min(high.count, low.count), max(high.count, low.count))
	kappa := peak.size / math.Sqrt(float64(n)*longRunVariance(u, lags))
	return cusum{kappa: kappa, pValue: kolmogorovSurvival(kappa), lags: lags, position: from + peak.count}
}

// bandwidth chooses the lags for u. A change of level would pass for autocorrelation, widen the
// window and hide itself, so the pieces between the cuts are centered first. If volatility
// clusters, that and the usual pilot would take its swings for breaks: u is then left whole and
// the pilot is long.
func (s *icss) bandwidth(u []float64, firstCut, secondCut int) int {
	if s.clustered {
		return clusteredLags(u)
	}
	v := s.pieces[:len(u)]
	copy(v, u)
	for _, piece := range [][]float64{v[:firstCut], v[firstCut:secondCut], v[secondCut:]} {
		if len(piece) > 0 {
			center(piece)
		}
	}
	if math.Sqrt(meanSquare(v)/meanSquare(u)) <= collinearity {
		return 0
	}
	pilot := int(4 * math.Pow(float64(len(u))/100, 2.0/9))
	return neweyWestLags(v, pilot, len(u)/valuesPerLag)
}

// valuesPerLag bounds the bandwidth of a search for breaks. One near n would shrink ω, and reject whatever the data.
const valuesPerLag = 8

// clusteredLags is the bandwidth for centered sizes whose volatility clusters: it has a long pilot of √n lags.
func clusteredLags(u []float64) int {
	return neweyWestLags(u, int(math.Sqrt(float64(len(u)))), len(u)/valuesPerLag)
}

// excursion is the size of the sum of the first count values.
type excursion struct {
	size  float64
	count int
}

// extremes returns the highest and the lowest partial sum of centered u. Among sums that tie,
// the first wins whatever the rounding.
func extremes(u []float64) (high, low excursion) {
	sum := 0.0
	for t, v := range u[:len(u)-1] {
		sum += v
		if sum > high.size*(1+roundingNoise) {
			high = excursion{sum, t + 1}
		} else if -sum > low.size*(1+roundingNoise) {
			low = excursion{-sum, t + 1}
		}
	}
	return high, low
}

// equalSquares reports whether squares of standardized values differ by rounding alone.
func equalSquares(squares []float64) bool {
	largest := floats.Max(squares)
	return largest-floats.Min(squares) <= roundingNoise*max(largest, roundingNoise)
}
