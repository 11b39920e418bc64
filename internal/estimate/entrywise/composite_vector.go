package entrywise

import (
	"context"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
)

// scanDays is the most days whose determinants can be multiplied without underflow.
const scanDays = 32

// vectorComposite is the composite likelihood of DCC(1,1), with one pair a vector lane.
type vectorComposite struct {
	*residuals.Sample
	pairs [][2]int
	// gathered gives all days of the two sides of each vector of pairs. It is nil if they would far outgrow
	// the sample.
	gathered []func() (x, y []kernel.Lanes)
}

// newVectorComposite gathers nothing yet: the worker that first needs a vector of pairs does.
func newVectorComposite(s *residuals.Sample, pairs [][2]int) *vectorComposite {
	v := &vectorComposite{Sample: s, pairs: pairs}
	if len(pairs) > 2*s.N {
		return v
	}
	for some := range slices.Chunk(pairs, width) {
		v.gathered = append(v.gathered, sync.OnceValues(func() (x, y []kernel.Lanes) {
			x = make([]kernel.Lanes, s.Days)
			y = make([]kernel.Lanes, s.Days)
			v.gather(x, y, some, 0)
			return x, y
		}))
	}
	return v
}

// gather fills x and y with the two sides of the pairs, from the first day on.
func (v *vectorComposite) gather(x, y []kernel.Lanes, pairs [][2]int, first int) {
	for t := range x {
		row := v.Row(first + t)
		left, right := &x[t], &y[t]
		for l, pair := range pairs[:min(len(pairs), width)] {
			left[l], right[l] = row[pair[0]], row[pair[1]]
		}
	}
}

// sums returns what each vector of pairs adds to the likelihood, before the weight.
func (v *vectorComposite) sums(ctx context.Context, terms []Term, nu float64) ([]Sum, error) {
	parts := make([]Sum, (len(v.pairs)+width-1)/width)
	density := ellipse.NewDensity(2, nu)
	err := parallel.Ranges(ctx, v.Run, len(v.pairs), width, func(_ context.Context, from, to int) error {
		parts[from/width] = v.sum(from, to, terms[0].Scalar, terms[1].Scalar, density)
		return nil
	})
	return parts, err
}

// pairMemory is what a vector of pairs needs on its way through the days.
type pairMemory struct {
	kernel.Pairs
	x, y    [scanDays]kernel.Lanes
	scratch [kernel.PairScratch * scanDays]kernel.Lanes
	logs    [2]kernel.Lanes // of the determinants and the tails
}

var pairMemories = sync.Pool{New: func() any { return new(pairMemory) }}

// sum takes the pairs in [from, to) through all days.
func (v *vectorComposite) sum(from, to int, a, b float64, density ellipse.Density) Sum {
	memory := pairMemories.Get().(*pairMemory)
	defer pairMemories.Put(memory)
	*memory = pairMemory{}
	p := &memory.Pairs
	pairs := v.pairs[from:to]
	for l, pair := range pairs {
		p[kernel.PairA][l] = a
		p[kernel.PairB][l] = b
		p[kernel.PairSpread][l] = 1 / (density.Nu - 2)
		p[kernel.PairTarget][l] = v.Targets[packed.Index(pair[0], pair[1])]
	}
	logs := kernel.Flat(memory.logs[:])
	products := kernel.Flat(p[kernel.PairDeterminants : kernel.PairTails+1])
	ones := kernel.Lanes{1, 1, 1, 1, 1, 1, 1, 1}
	for first := 0; first < v.Days; first += scanDays {
		days := min(scanDays, v.Days-first)
		x, y := memory.x[:days], memory.y[:days]
		if v.gathered == nil {
			v.gather(x, y, pairs, first)
		} else {
			x, y = v.gathered[from/width]()
			x, y = x[first:][:days], y[first:]
		}
		p[kernel.PairDeterminants], p[kernel.PairTails] = ones, ones
		p.Scan(x, y, memory.scratch[:])
		kernel.Log(products, products)
		kernel.Mix(logs, 1, logs, 1, products)
	}
	var sum Sum
	slopes := make([]float64, 2)
	for l := range pairs {
		sum.add(density.Sum(v.Days, memory.logs[0][l], memory.logs[1][l], p[kernel.PairDistances][l]))
		slopes[0] += p[kernel.PairSlopes][l]
		slopes[1] += a * p[kernel.PairSlopes+1][l]
	}
	sum.Slopes = [][]float64{slopes[:1], slopes[1:]}
	return sum
}
