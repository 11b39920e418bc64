package pnl

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/internal/num/tail"
)

// Marginals gives the slopes of a total's VaR and ES in the size of any holding. The slopes are linear in the
// holding's P&L and exact for the total's own, so size × slope sums to the total over its holdings.
type Marginals struct {
	// scenarios are those that the slopes rest on, and losses the total's in them, both by rising loss.
	scenarios []int
	losses    []float64
	levels    []marginalLevel
}

// marginalLevel has the places in Marginals.scenarios that serve one level.
type marginalLevel struct {
	atRisk float64
	// The band around the VaR lies from from up to to. Its losses less the VaR have this mean, and this sum
	// of squares about it.
	from, to      int
	mean, squares float64
	// The ties, from firstTie up to beyond, equal the VaR. They share what the scenarios beyond them leave of
	// weight, n·(1 − level).
	firstTie, beyond int
	weight           float64
}

// regressionBand returns the ranks of loss, from 1 for the smallest, either side of the VaR's over which its
// slopes are estimated. It widens more slowly than the tail, so that both noise and bias vanish as n grows.
func regressionBand(n int, level float64) (from, to int) {
	rank := order.Rank(n, level)
	reach := int(math.Round(math.Pow(tail.Weight(n, level), 0.8)))
	return max(1, rank-reach), min(n, rank+reach)
}

// NewMarginals picks the scenarios that the slopes of a total's risk at some levels need.
func NewMarginals(total Vector, levels []float64) Marginals {
	n := len(total)
	lowestRank := n
	for _, level := range levels {
		from, _ := regressionBand(n, level)
		lowestRank = min(lowestRank, from)
	}
	ranked := slices.Clone(total)
	order.Select(ranked, n-lowestRank)
	var m Marginals
	for s, profit := range total {
		if profit <= ranked[n-lowestRank] {
			m.scenarios = append(m.scenarios, s)
		}
	}
	slices.SortFunc(m.scenarios, func(a, b int) int { return cmp.Or(cmp.Compare(total[b], total[a]), a-b) })
	m.losses = m.lossesOf(total, make([]float64, len(m.scenarios)))
	for _, level := range levels {
		m.levels = append(m.levels, m.newLevel(n, level))
	}
	return m
}

// lossesOf writes to scratch the losses of a vector in the scenarios that were picked.
func (m Marginals) lossesOf(v Vector, scratch []float64) []float64 {
	for k, s := range m.scenarios {
		scratch[k] = 0 - v[s] // never −0
	}
	return scratch[:len(m.scenarios)]
}

// newLevel finds the band and the ties of one level. n counts all scenarios.
func (m Marginals) newLevel(n int, level float64) marginalLevel {
	lossOfRank := func(rank int) float64 { return m.losses[len(m.losses)-1-(n-rank)] }
	first := func(loss float64) int { return sort.SearchFloat64s(m.losses, loss) }
	past := func(loss float64) int { return first(math.Nextafter(loss, math.Inf(1))) }
	from, to := regressionBand(n, level)
	atRisk := lossOfRank(order.Rank(n, level))
	l := marginalLevel{
		atRisk:   atRisk,
		from:     first(lossOfRank(from)),
		to:       past(lossOfRank(to)),
		firstTie: first(atRisk),
		beyond:   past(atRisk),
		weight:   tail.Weight(n, level),
	}
	band := m.losses[l.from:l.to]
	for _, loss := range band {
		l.mean += (loss - atRisk) / float64(len(band))
	}
	for _, loss := range band {
		l.squares += (loss - atRisk - l.mean) * (loss - atRisk - l.mean)
	}
	return l
}

// Of returns, at each level, the slopes in a holding of which one unit has the given P&L: its mean loss at the
// total's VaR, read off a least-squares line through the band, and its mean loss beyond that VaR.
// scratch must be as long as the P&L.
func (m Marginals) Of(unit Vector, scratch []float64) []Risk {
	own := m.lossesOf(unit, scratch)
	slopes := make([]Risk, len(m.levels))
	for i, l := range m.levels {
		var products float64
		for k := l.from; k < l.to; k++ {
			products += (m.losses[k] - l.atRisk - l.mean) * own[k]
		}
		slopes[i].VaR = floats.Sum(own[l.from:l.to]) / float64(l.to-l.from)
		if l.squares > 0 {
			slopes[i].VaR -= l.mean * products / l.squares
		}
		ties, worse := own[l.firstTie:l.beyond], own[l.beyond:]
		inTies := (l.weight - float64(len(worse))) * floats.Sum(ties) / float64(len(ties))
		slopes[i].ES = (floats.Sum(worse) + inTies) / l.weight
	}
	return slopes
}
