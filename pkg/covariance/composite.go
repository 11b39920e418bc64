package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/kernel"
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
	for k, target := range cut(targets, triangle(e.n)) {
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
	var groups []group
	for some := range slices.Chunk(pairs, groupPairs) {
		groups = append(groups, e.newGroup(some, s.targets))
	}
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		parts, terms := make([]share, len(groups)), table(len(groups), len(days))
		err := s.run.Each(ctx, len(groups), func(_ context.Context, k int) error {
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
	terms, size := e.terms(theta), len(g.entries)
	w, part := newSweep(terms, e.lags, size, derivatives), newShare(terms)
	day, x := newPairDay(g, e.nu(theta), e.correlation), make([]float64, len(g.assets))
	for t := range s.days {
		row := s.row(t)
		for k, i := range g.assets {
			x[k] = row[i]
		}
		kernel.Mix(day.q, 1, g.targets[0], 1, w.pending)
		value, nuSlope := day.evaluate(x, derivatives)
		if part.value, part.nuSlope = part.value+value, part.nuSlope+nuSlope; days != nil {
			days[t] = value
		}
		for k, slope := range w.slopes {
			part.slopes[k][0] += kernel.Dot(day.slopes, slope)
		}
		if g.deviations(w.inputs[news], x, g.targets[0]); e.Asym > 0 {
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

// pairDay gives the sum of a group's bivariate log densities on one day.
type pairDay struct {
	density
	pairs       [][2]int
	correlation bool
	// q holds the group's entries, and slopes the sum's derivatives in them.
	q, slopes []float64
	assets    []pairAsset
}

// pairAsset is an asset on one day: 1/√q, its x over its deviation, and q times the slope in q.
type pairAsset struct{ factor, z, slope float64 }

func newPairDay(g *group, nu float64, correlation bool) *pairDay {
	return &pairDay{
		density: newDensity(2, nu), pairs: g.entries[len(g.assets):], correlation: correlation,
		q: make([]float64, len(g.entries)), slopes: make([]float64, len(g.entries)), assets: make([]pairAsset, len(g.assets)),
	}
}

// evaluate uses, for a pair with the correlation ρ, the determinant d = 1 − ρ² and the distance
// m = (u² + v² − 2ρuv)/d. The slope in ρ is (ρ + weight·(uv − ρm))/d.
func (p *pairDay) evaluate(x []float64, derivatives bool) (value, nuSlope float64) {
	assets, student := p.assets, !math.IsInf(p.nu, 1)
	for k, v := range x {
		if assets[k] = (pairAsset{factor: 1 / math.Sqrt(p.q[k]), z: v}); !p.correlation {
			assets[k].z *= assets[k].factor
		}
	}
	determinants, tails, distances, spread := product{value: 1}, product{value: 1}, 0.0, 1/(p.nu-2)
	q, slopes := p.q[len(x):][:len(p.pairs)], p.slopes[len(x):][:len(p.pairs)]
	for k, pair := range p.pairs {
		a, b := &assets[pair[0]], &assets[pair[1]]
		scale, cross := a.factor*b.factor, a.z*b.z
		rho := q[k] * scale
		d := 1 - rho*rho
		inverse, weight := 1/d, 1.0
		m := (a.z*a.z + b.z*b.z - 2*rho*cross) * inverse
		if determinants.times(d); student {
			tails.times(1 + m*spread)
			weight = (p.nu + 2) / (p.nu - 2 + m)
		}
		if distances += weight * m; !p.correlation {
			determinants.times(1 / (scale * scale))
			a.slope += (weight*(a.z*a.z-rho*cross)*inverse - 1) / 2
			b.slope += (weight*(b.z*b.z-rho*cross)*inverse - 1) / 2
		}
		if derivatives {
			slope := (rho + weight*(cross-rho*m)) * inverse
			slopes[k], a.slope, b.slope = slope*scale, a.slope-slope*rho/2, b.slope-slope*rho/2
		}
	}
	for k, a := range assets {
		p.slopes[k] = a.slope * a.factor * a.factor
	}
	count := float64(len(p.pairs))
	if !student {
		return count*p.constant - (determinants.log()+distances)/2, 0
	}
	logs := tails.log()
	return count*p.constant - (determinants.log()+(p.nu+2)*logs)/2, count*p.constantSlope + (distances*spread-logs)/2
}

// product takes one logarithm for many factors. It is NaN once one is negative.
type product struct{ value, logs float64 }

func (p *product) times(factor float64) {
	if p.value *= factor; p.value < 1e-100 || p.value > 1e100 {
		p.value, p.logs = 1, p.log()
	}
}

func (p *product) log() float64 { return p.logs + math.Log(p.value) }
