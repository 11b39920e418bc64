package diagnostics

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// BaiPerronOptions bound the search of BaiPerron.
type BaiPerronOptions struct {
	// MaxBreaks defaults to 5, and is at most 20.
	MaxBreaks int
	// Count, unless it is 0, is the number of breaks to date, in place of the criterion's choice up to MaxBreaks.
	Count int
	// MinSegment is the least number of values between breaks. It defaults to a tenth of them all,
	// but from 20 to 250.
	MinSegment int
}

// Partition is the outcome of BaiPerron.
type Partition struct {
	// Segments cover the series in order. Each but the first starts at a break.
	Segments []Segment
	// Criteria has the information criterion of the best partition with 0, 1, 2… breaks, less that of
	// none. The lowest is chosen.
	Criteria []float64
	Warnings []fault.Warning
}

// Limits on the options of BaiPerron.
const mostBreaks, leastSegment = 20, 20

// BaiPerron finds the changes in the variance of x that together fit best, by a dynamic programme on the
// absolute deviations from the mean.
//
// See Bai and Perron (2003), "Computation and analysis of multiple structural change models", Journal of
// Applied Econometrics 18(1).
func BaiPerron(ctx context.Context, x []float64, search BaiPerronOptions) (*Partition, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return nil, err
	}
	n := len(x)
	most, least, err := search.limits(n)
	if err != nil {
		return nil, err
	}
	sums := newSizeSums(s.z)
	candidates := sums.partitions(most, least)
	if search.Count >= len(candidates) {
		return nil, fault.Errorf(fault.TooFewObservations, "break_count",
			"%d observations have room for %d breaks with %d on each side; lower it, or min_segment",
			n, len(candidates)-1, least)
	}
	criteria, supported := sums.choose(candidates)
	count := cmp.Or(search.Count, supported)
	bounds := candidates[count]
	if n > mostEdges {
		sums.refine(bounds, least)
	}

	p := &Partition{Segments: s.segments(bounds), Criteria: criteria}
	if count > supported {
		p.Warnings = append(p.Warnings, fault.Warnf(BreaksNotSupported,
			"the criterion supports %d of these %d breaks: clustering or chance can explain the others",
			supported, count))
	}
	if count > 0 && clustersWithin(ctx, sums.sizes(), bounds) {
		p.Warnings = append(p.Warnings, warnOfClustering())
	}
	atMostBreaks := count == most && search.Count == 0
	atLeastSegment := slices.ContainsFunc(p.Segments, func(s Segment) bool { return s.End-s.Start == least })
	if atMostBreaks || atLeastSegment {
		p.Warnings = append(p.Warnings, fault.Warnf(BreaksUnsettled,
			"the search for variance breaks met its limit of %d breaks or of %d values between them, "+
				"so it may have missed or misplaced some", most, least))
	}
	return p, ctx.Err()
}

// limits checks the options, and returns the most breaks among n values and the least values between two.
func (o BaiPerronOptions) limits(n int) (most, least int, err error) {
	most = cmp.Or(o.Count, o.MaxBreaks, 5)
	least = cmp.Or(o.MinSegment, min(max(n/10, leastSegment), 250))
	switch {
	case o.Count != 0 && o.MaxBreaks != 0:
		err = fault.Errorf(fault.UnusedOption, "max_breaks", "bounds a choice that break_count has made; give one")
	case o.Count < 0 || o.Count > mostBreaks:
		err = fault.Errorf(fault.InvalidValue, "break_count", "must be from 1 to %d, not %d", mostBreaks, o.Count)
	case most < 1 || most > mostBreaks:
		err = fault.Errorf(fault.InvalidValue, "max_breaks", "must be from 1 to %d, not %d", mostBreaks, most)
	case least < leastSegment:
		err = fault.Errorf(fault.InvalidValue, "min_segment", "must be %d or more, not %d", leastSegment, least)
	case least > n/2:
		err = fault.Errorf(fault.TooFewObservations, "data",
			"a break needs %d observations on each side, and there are %d in all", least, n)
	}
	return most, least, err
}

// mostEdges is the number of places that the dynamic programme tries. A longer series is searched
// on a grid, and each break is then moved to its best place between its neighbours.
const mostEdges = 2000

// sizeSums are the partial sums of |z|, from 0. They give the cost of any stretch at once.
type sizeSums []float64

func newSizeSums(z []float64) sizeSums {
	sums := make(sizeSums, len(z)+1)
	for t, v := range z {
		sums[t+1] = sums[t] + math.Abs(v)
	}
	return sums
}

// sizes returns a new list of the |z|.
func (s sizeSums) sizes() []float64 {
	n := len(s) - 1
	return floats.SubTo(make([]float64, n), s[1:], s[:n])
}

// mean is the mean size of a stretch. It has a floor, for a stretch that equals the series' mean.
func (s sizeSums) mean(from, to int) float64 { return (s[to]-s[from])/float64(to-from) + 1e-9 }

// cost is minus the Laplace log-likelihood of a stretch, but for a constant.
func (s sizeSums) cost(from, to int) float64 { return float64(to-from) * math.Log(s.mean(from, to)) }

// partitions returns the bounds of least cost for each number of breaks that there is room for. Bounds are 0,
// the breaks and the length of the series, in order.
func (s sizeSums) partitions(most, least int) (all [][]int) {
	n := len(s) - 1
	last := min(n, mostEdges)
	edges := make([]int, last+1)
	costs := make([]float64, last)
	for j := range edges {
		edges[j] = j * n / last
	}
	// lowest[m][j] is the cost up to edge j with m breaks, the last of them at edge before[m][j].
	lowest := make([][]float64, most+1)
	before := make([][]int, most+1)
	for m := range lowest {
		lowest[m] = slices.Repeat([]float64{math.Inf(1)}, last+1)
		before[m] = make([]int, last+1)
	}
	for j, end := range edges {
		starts, _ := slices.BinarySearch(edges, end-least+1) // the edges at which a segment up to end may start
		if starts == 0 {
			continue
		}
		costs = costs[:starts] // s.cost from each of them, with the logarithms in vectors
		for i := range costs {
			costs[i] = s.mean(edges[i], end)
		}
		kernel.Log(costs, costs)
		for i := range costs {
			costs[i] *= float64(end - edges[i])
		}
		lowest[0][j] = costs[0]
		for m := 1; m <= most; m++ {
			best, place := math.Inf(1), 0
			for i, earlier := range lowest[m-1][:starts] {
				total := earlier + costs[i]
				if total < best {
					best, place = total, i
				}
			}
			lowest[m][j] = best
			before[m][j] = place
		}
	}
	for m := 0; m <= most && !math.IsInf(lowest[m][last], 1); m++ {
		bounds := make([]int, m+2)
		j := last
		for k := m; k >= 0; k-- {
			bounds[k+1] = edges[j]
			j = before[k][j]
		}
		all = append(all, bounds)
	}
	return all
}

// choose returns Schwarz's criterion for each candidate, with a date and a level for each break, and the
// number of breaks at which it is lowest. The deviance is divided by the long-run variance of the relative
// sizes, which allows for heavy tails and clustering. That variance comes from the richest partition, then
// from each that is chosen.
func (s sizeSums) choose(candidates [][]int) (criteria []float64, count int) {
	n := len(s) - 1
	criteria = make([]float64, len(candidates))
	count = len(candidates) - 1
	for {
		u := s.sizes()
		divideByMeans(u, candidates[count])
		center(u)
		dispersion := max(longRunVariance(u, clusteredLags(u)), meanSquare(u), 1e-9)
		for m, bounds := range candidates {
			gain := s.cost(0, n)
			for i, end := range bounds[1:] {
				gain -= s.cost(bounds[i], end)
			}
			criteria[m] = 2*float64(m)*math.Log(float64(n)) - 2*gain/dispersion
		}
		chosen := floats.MinIdx(criteria)
		if chosen >= count {
			return criteria, chosen
		}
		count = chosen
	}
}

// refine moves each break to its best place between its neighbours, twice over.
func (s sizeSums) refine(bounds []int, least int) {
	for range 2 {
		for k := 1; k+1 < len(bounds); k++ {
			from, to := bounds[k-1], bounds[k+1]
			lowest := math.Inf(1)
			for t := from + least; t <= to-least; t++ {
				total := s.cost(from, t) + s.cost(t, to)
				if total < lowest {
					lowest = total
					bounds[k] = t
				}
			}
		}
	}
}
