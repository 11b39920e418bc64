package covariance

import (
	"context"

	"github.com/riskd/riskd/internal/ellipse"
	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/internal/linalg"
)

// scanDays is the most days whose determinants can be multiplied without underflow.
const scanDays = 32

// fusedPairs is the composite likelihood of DCC(1,1), with one pair a vector lane.
type fusedPairs struct {
	*sample
	pairs   [][2]int
	columns [][]float64
}

func newFusedPairs(s *sample, pairs [][2]int) *fusedPairs {
	f := &fusedPairs{s, pairs, table(s.n, s.days)}
	linalg.Scatter(f.columns, s.x)
	return f
}

func (f *fusedPairs) shares(ctx context.Context, a, b, nu float64) ([]share, error) {
	parts, d := make([]share, (len(f.pairs)+width-1)/width), ellipse.NewDensity(2, nu)
	return parts, f.run.Ranges(ctx, len(f.pairs), width, func(_ context.Context, from, to int) error {
		parts[from/width] = f.share(f.pairs[from:to], a, b, d)
		return nil
	})
}

func (f *fusedPairs) share(pairs [][2]int, a, b float64, d ellipse.Density) share {
	var memory struct {
		kernel.Pairs
		sides       [2][scanDays]kernel.Lanes
		rows        [width * scanDays]float64
		logs, taken [2]kernel.Lanes // of the determinants and the tails
	}
	p, places := &memory.Pairs, sequence(scanDays)
	for l, pair := range pairs {
		p[kernel.PairA][l], p[kernel.PairB][l], p[kernel.PairSpread][l] = a, b, 1/(d.Nu-2)
		p[kernel.PairTarget][l] = f.targets[at(pair[0], pair[1])]
	}
	ones := kernel.Lanes{1, 1, 1, 1, 1, 1, 1, 1}
	for first := 0; first < f.days; first += scanDays {
		for side := range memory.sides {
			for l, pair := range pairs {
				copy(memory.rows[l*scanDays:][:scanDays], f.columns[pair[side]][first:])
			}
			kernel.ToLanes(memory.sides[side][:], places, memory.rows[:])
		}
		p[kernel.PairDeterminants], p[kernel.PairTails] = ones, ones
		p.Scan(memory.sides[0][:min(scanDays, f.days-first)], memory.sides[1][:])
		for k := range memory.logs {
			kernel.Log(memory.taken[k][:], p[kernel.PairDeterminants+k][:])
			kernel.Mix(memory.logs[k][:], 1, memory.logs[k][:], 1, memory.taken[k][:])
		}
	}
	part := share{slopes: table(2, 1)}
	for l := range pairs {
		value, nuSlope := d.Sum(f.days, memory.logs[0][l], memory.logs[1][l], p[kernel.PairDistances][l])
		part.value, part.nuSlope = part.value+value, part.nuSlope+nuSlope
		part.slopes[0][0] += p[kernel.PairSlopes][l]
		part.slopes[1][0] += p[kernel.PairSlopes+1][l]
	}
	return part
}
