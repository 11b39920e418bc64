package covariance

import (
	"context"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

const (
	// ringPairs is the least number of pairs in a Ring. More add time, and next to no precision.
	ringPairs = 1000
	// groupPairs is the number of pairs that go through the days together.
	groupPairs = 64
)

// pairs lists the pairs of a composite likelihood.
func (f *form) pairs(order []int) (pairs [][2]int) {
	reach := (ringPairs + f.n - 1) / f.n
	for k, i := range order {
		switch {
		case f.Pairs == Contiguous:
			if k > 0 {
				pairs = append(pairs, [2]int{k - 1, k})
			}
		case f.Pairs == AllPairs || 2*reach >= f.n:
			for _, j := range order[:k] {
				pairs = append(pairs, [2]int{j, i})
			}
		default:
			for step := 1; step <= reach; step++ {
				pairs = append(pairs, [2]int{i, order[(k+step)%f.n]})
			}
		}
	}
	return pairs
}

// group is some pairs with the entries of the matrix that they need: first the diagonal entries of
// their assets, then their own.
type group struct {
	assets []int
	// entries hold the two places in assets of each entry, and targets its S and then its N.
	entries [][2]int
	targets [2][]float64
}

func (e *entrywise) newGroup(pairs [][2]int, targets []float64) group {
	var g group
	for _, pair := range pairs {
		g.assets = append(g.assets, pair[:]...)
	}
	slices.Sort(g.assets)
	g.assets = slices.Compact(g.assets)
	for k := range g.assets {
		g.entries = append(g.entries, [2]int{k, k})
	}
	for _, pair := range pairs {
		g.entries = append(g.entries, [2]int{slices.Index(g.assets, pair[0]), slices.Index(g.assets, pair[1])})
	}
	for k, target := range lists.Cut(targets, triangle(e.n)) {
		for _, entry := range g.entries {
			g.targets[k] = append(g.targets[k], target[at(g.assets[entry[0]], g.assets[entry[1]])])
		}
	}
	return g
}

// composite is the sum of the pairs' likelihoods, weighted so that each asset counts once. Its
// differences are then of the size of those of a log-likelihood.
func (e *entrywise) composite(s *sample) objective {
	pairs := e.pairs(s.order)
	weight := float64(e.n) / float64(2*len(pairs))
	var fused *fusedPairs
	if e.correlation && e.lags == 1 && e.Asym == 0 {
		fused = newFusedPairs(s, pairs)
	}
	general := sync.OnceValue(func() (groups []group) {
		for some := range slices.Chunk(pairs, groupPairs) {
			groups = append(groups, e.newGroup(some, s.targets))
		}
		return groups
	})
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		if fused != nil && days == nil {
			parts, err := fused.shares(ctx, theta[0], theta[1], e.nu(theta))
			return e.total(parts, weight, theta, gradient), err
		}
		groups := general()
		parts := make([]share, len(groups))
		terms := table(len(groups), len(days))
		err := parallel.Each(ctx, s.run, len(groups), func(_ context.Context, k int) error {
			parts[k] = e.groupShare(s, &groups[k], theta, gradient != nil, terms[k])
			return nil
		})
		clear(days)
		for _, own := range terms {
			kernel.Mix(days, 1, days, weight, own)
		}
		return e.total(parts, weight, theta, gradient), err
	}
}

func (e *entrywise) groupShare(s *sample, g *group, theta []float64, derivatives bool, days []float64) share {
	terms := e.terms(theta)
	size := len(g.entries)
	w := newSweep(terms, e.lags, size, derivatives)
	part := newShare(terms)
	day := newPairDay(g, e.nu(theta), e.correlation)
	x := make([]float64, len(g.assets))
	for t := range s.days {
		row := s.row(t)
		for k, i := range g.assets {
			x[k] = row[i]
		}
		kernel.Mix(day.q, 1, g.targets[0], 1, w.pending)
		value, nuSlope := day.evaluate(x, derivatives)
		part.value, part.nuSlope = part.value+value, part.nuSlope+nuSlope
		if days != nil {
			days[t] = value
		}
		for k, slope := range w.slopes {
			part.slopes[k][0] += kernel.Dot(day.slopes, slope)
		}
		g.deviations(w.inputs[news], x, g.targets[0])
		if e.Asym > 0 {
			negatives(x, x)
			g.deviations(w.inputs[downside], x, g.targets[1])
		}
		w.advance()
	}
	return part
}

func (g *group) deviations(dst, x, target []float64) {
	dst, target = dst[:len(g.entries)], target[:len(g.entries)]
	for k, entry := range g.entries {
		dst[k] = x[entry[0]]*x[entry[1]] - target[k]
	}
}
