package covariance

import (
	"context"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/kernel"
)

// scanDays is the most days whose determinants can be multiplied without underflow.
const scanDays = 32

// fusedPairs is the composite likelihood of DCC(1,1), with one pair a vector lane.
type fusedPairs struct {
	*sample
	pairs [][2]int
	// kept gives all days of each vector of pairs. It is nil if they would far outgrow the sample.
	kept []func() [2][]kernel.Lanes
}

func newFusedPairs(s *sample, pairs [][2]int) *fusedPairs {
	f := &fusedPairs{sample: s, pairs: pairs}
	if len(pairs) > 2*s.n {
		return f
	}
	for some := range slices.Chunk(pairs, width) {
		f.kept = append(f.kept, sync.OnceValue(func() [2][]kernel.Lanes {
			x := make([]kernel.Lanes, s.days)
			y := make([]kernel.Lanes, s.days)
			f.gather(x, y, some, 0)
			return [2][]kernel.Lanes{x, y}
		}))
	}
	return f
}

// gather fills x and y with the two sides of the pairs, from the first day on.
func (f *fusedPairs) gather(x, y []kernel.Lanes, pairs [][2]int, first int) {
	for t := range x {
		row := f.row(first + t)
		left := &x[t]
		right := &y[t]
		for l, pair := range pairs[:min(len(pairs), width)] {
			left[l], right[l] = row[pair[0]], row[pair[1]]
		}
	}
}

func (f *fusedPairs) shares(ctx context.Context, a, b, nu float64) ([]share, error) {
	parts := make([]share, (len(f.pairs)+width-1)/width)
	d := ellipse.NewDensity(2, nu)
	return parts, parallel.Ranges(ctx, f.run, len(f.pairs), width, func(_ context.Context, from, to int) error {
		parts[from/width] = f.share(from, to, a, b, d)
		return nil
	})
}

// pairMemory is what a vector of pairs needs on its way through the days.
type pairMemory struct {
	kernel.Pairs
	x, y    [scanDays]kernel.Lanes
	scratch [kernel.PairScratch * scanDays]kernel.Lanes
	logs    [2]kernel.Lanes // of the determinants and the tails
}

var pairMemories = sync.Pool{New: func() any { return new(pairMemory) }}

func (f *fusedPairs) share(from, to int, a, b float64, d ellipse.Density) share {
	pairs := f.pairs[from:to]
	memory := pairMemories.Get().(*pairMemory)
	defer pairMemories.Put(memory)
	*memory = pairMemory{}
	p := &memory.Pairs
	logs := kernel.Flat(memory.logs[:])
	for l, pair := range pairs {
		p[kernel.PairA][l] = a
		p[kernel.PairB][l] = b
		p[kernel.PairSpread][l] = 1 / (d.Nu - 2)
		p[kernel.PairTarget][l] = f.targets[at(pair[0], pair[1])]
	}
	products := kernel.Flat(p[kernel.PairDeterminants : kernel.PairTails+1])
	for first := 0; first < f.days; first += scanDays {
		days := min(scanDays, f.days-first)
		x, y := memory.x[:days], memory.y[:days]
		if f.kept == nil {
			f.gather(x, y, pairs, first)
		} else {
			sides := f.kept[from/width]()
			x, y = sides[0][first:][:days], sides[1][first:]
		}
		p[kernel.PairDeterminants], p[kernel.PairTails] = laneOnes[0], laneOnes[0]
		p.Scan(x, y, memory.scratch[:])
		kernel.Log(products, products)
		kernel.Mix(logs, 1, logs, 1, products)
	}
	part := share{slopes: table(2, 1)}
	for l := range pairs {
		value, nuSlope := d.Sum(f.days, memory.logs[0][l], memory.logs[1][l], p[kernel.PairDistances][l])
		part.value, part.nuSlope = part.value+value, part.nuSlope+nuSlope
		part.slopes[0][0] += p[kernel.PairSlopes][l]
		part.slopes[1][0] += a * p[kernel.PairSlopes+1][l]
	}
	return part
}
