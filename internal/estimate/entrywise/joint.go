package entrywise

import (
	"context"
	"math"
	"sync"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
)

// fewAssets is the number below which a likelihood is too cheap to spread over workers.
const fewAssets = 8

// Joint returns the likelihood of all assets together, for terms with the sources and lags of layout.
// correlation says that Q counts only once it is scaled to a unit diagonal.
func Joint(s *residuals.Sample, layout []Term, correlation bool) Likelihood {
	if !firstOrder(layout) {
		return generalJoint(s, correlation)
	}
	return newVectorJoint(s, s.Targets, correlation).evaluate
}

// generalJoint is Joint for any recursion. The days are cut into segments that can run at the same time.
// Each repeats the recursion before it, which costs little beside the factorizations.
func generalJoint(s *residuals.Sample, correlation bool) Likelihood {
	edges := segmentEdges(s.N, s.Days)
	batches := sync.Pool{New: func() any { return ellipse.NewBatch(s.Order, correlation) }}
	return func(ctx context.Context, terms []Term, nu float64, derivatives bool, days []float64) (Sum, error) {
		parts := make([]Sum, len(edges)-1)
		err := parallel.Each(ctx, s.Run, len(parts), func(ctx context.Context, k int) error {
			b := batches.Get().(*ellipse.Batch)
			defer batches.Put(b)
			b.Density = ellipse.NewDensity(s.N, nu)
			parts[k] = sumSegment(ctx, s, b, terms, edges[k], edges[k+1], derivatives, days)
			return ctx.Err()
		})
		return total(terms, parts, 1), err
	}
}

// segmentEdges returns the first day of each segment, and then the number of days. The later a segment, the
// more it repeats, and so the shorter it is.
func segmentEdges(n, days int) []int {
	count := min(2+n/25, 8)
	if n < fewAssets {
		count = 1
	}
	ratio := 1 - min(5/float64(n), 0.5) // of a segment's length to that of the one before
	edges := make([]int, count+1)
	for k := range count {
		edges[k] = int(float64(days) * (1 - math.Pow(ratio, float64(k))) / (1 - math.Pow(ratio, float64(count))))
	}
	edges[count] = days
	return edges
}

// sumSegment returns what the days in [from, to) add to the joint likelihood.
func sumSegment(
	ctx context.Context, s *residuals.Sample, b *ellipse.Batch, terms []Term, from, to int, derivatives bool,
	days []float64,
) Sum {
	size := packed.Len(s.N)
	process := NewProcess(terms, s.N, s.Targets)
	p := newPass(terms, size, derivatives)
	for t := range from {
		process.setSources(p.recursion, s.Row(t))
		p.advance()
	}
	sum := newSum(terms)
	slopesOfQ := lists.Cut(make([]float64, len(p.slopes)*width*size), size) // for each term and lane
	for first := from; first < to; first += width {
		if ctx.Err() != nil || math.IsNaN(sum.Value) {
			break
		}
		lanes := min(width, to-first)
		for l := range lanes {
			process.Matrix(p.state, b.Packed[l])
			b.Load(l, s.Row(first+l))
			for k, slope := range p.slopes {
				copy(slopesOfQ[k*width+l], slope)
			}
			process.setSources(p.recursion, s.Row(first+l))
			p.advance()
		}
		b.Unpack()
		b.Evaluate(lanes)
		if days != nil {
			copy(days[first:], b.LogLik[:lanes])
		}
		if derivatives {
			b.Differentiate()
			b.Pack()
		}
		for l := range lanes {
			sum.add(b.LogLik[l], b.NuSlope[l])
			for k, slope := range sum.Slopes[:len(p.slopes)] {
				if terms[k].Entries == nil {
					slope[0] -= kernel.Dot(b.Packed[l], slopesOfQ[k*width+l])
				} else {
					kernel.Combine(slope, -1, b.Packed[l], slopesOfQ[k*width+l], 1, slope)
				}
			}
		}
	}
	return sum
}
