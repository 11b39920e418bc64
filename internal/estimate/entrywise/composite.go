package entrywise

import (
	"context"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
)

// groupPairs is the number of pairs that go through the days together.
const groupPairs = 64

// Composite is Joint with the sum of the likelihoods of pairs of assets, for scalar coefficients. See Pakel,
// Shephard, Sheppard and Engle (2021), "Fitting vast dimensional time-varying covariance models", Journal
// of Business & Economic Statistics 39(3).
//
// The sum is weighted so that each asset counts once. Its differences are then of the size of those of a
// log-likelihood.
func Composite(s *residuals.Sample, layout []Term, correlation bool, pairs [][2]int) Likelihood {
	weight := float64(s.N) / float64(2*len(pairs))
	var vector *vectorComposite
	if correlation && firstOrder(layout) {
		vector = newVectorComposite(s, pairs)
	}
	allGroups := sync.OnceValue(func() (groups []pairGroup) {
		for some := range slices.Chunk(pairs, groupPairs) {
			groups = append(groups, newPairGroup(s, some, correlation))
		}
		return groups
	})
	return func(ctx context.Context, terms []Term, nu float64, derivatives bool, days []float64) (Sum, error) {
		if vector != nil && days == nil {
			parts, err := vector.sums(ctx, terms, nu)
			return total(terms, parts, weight), err
		}
		groups := allGroups()
		parts := make([]Sum, len(groups))
		groupDays := make([][]float64, len(groups))
		err := parallel.Each(ctx, s.Run, len(groups), func(_ context.Context, k int) error {
			groupDays[k] = slices.Clone(days)
			parts[k] = groups[k].sum(s, terms, nu, derivatives, groupDays[k])
			return nil
		})
		if err != nil {
			return newSum(terms), err
		}
		clear(days)
		for _, own := range groupDays {
			kernel.Mix(days, 1, days, weight, own)
		}
		return total(terms, parts, weight), nil
	}
}

// pairGroup is some pairs with the entries of the matrix that they need: first the diagonal entries of
// their assets, then their own.
type pairGroup struct {
	assets []int
	// entries hold the two places in assets of each entry.
	entries [][2]int
	// targets hold the entries of S under News, and of N, if there is one, under Downside.
	targets     [2][]float64
	correlation bool
}

// newPairGroup lists the entries that the pairs need, and picks their targets.
func newPairGroup(s *residuals.Sample, pairs [][2]int, correlation bool) pairGroup {
	g := pairGroup{correlation: correlation}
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
	for source, target := range lists.Cut(s.Targets, packed.Len(s.N)) {
		for _, entry := range g.entries {
			g.targets[source] = append(g.targets[source], target[packed.Index(g.assets[entry[0]], g.assets[entry[1]])])
		}
	}
	return g
}

// sum returns what the group's pairs add to the likelihood, before the weight.
func (g *pairGroup) sum(s *residuals.Sample, terms []Term, nu float64, derivatives bool, days []float64) Sum {
	p := newPass(terms, len(g.entries), derivatives)
	day := newPairDay(g, nu)
	x := make([]float64, len(g.assets))
	sum := newSum(terms)
	for t := range s.Days {
		row := s.Row(t)
		for k, i := range g.assets {
			x[k] = row[i]
		}
		kernel.Mix(day.q, 1, g.targets[News], 1, p.state)
		value, nuSlope := day.evaluate(x, derivatives)
		sum.add(value, nuSlope)
		if days != nil {
			days[t] = value
		}
		for k, slope := range p.slopes {
			sum.Slopes[k][0] += kernel.Dot(day.slopes, slope)
		}
		g.deviations(p.sources[News], x, g.targets[News])
		if g.targets[Downside] != nil {
			residuals.Negatives(x, x)
			g.deviations(p.sources[Downside], x, g.targets[Downside])
		}
		p.advance()
	}
	return sum
}

// deviations sets dst to the group's entries of x·x′ − target.
func (g *pairGroup) deviations(dst, x, target []float64) {
	dst, target = dst[:len(g.entries)], target[:len(g.entries)]
	for k, entry := range g.entries {
		dst[k] = x[entry[0]]*x[entry[1]] - target[k]
	}
}
