package covariance

import (
	"context"
	"math"
	"sync"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/kernel"
)

// share is what a part of the days or of the pairs adds to an objective.
type share struct {
	value, nuSlope float64
	slopes         [][]float64 // as coefficients.chain takes them
}

func newShare(terms []term) share {
	part := share{slopes: make([][]float64, len(terms))}
	for k, t := range terms {
		part.slopes[k] = make([]float64, max(len(t.entries), 1))
	}
	return part
}

// total adds the shares in their order, times a weight, and sets the gradient unless it is nil.
func (e *entrywise) total(parts []share, weight float64, theta, gradient []float64) float64 {
	sum := newShare(e.terms(theta))
	for _, part := range parts {
		sum.value, sum.nuSlope = sum.value+weight*part.value, sum.nuSlope+weight*part.nuSlope
		for k, slope := range part.slopes {
			kernel.Mix(sum.slopes[k], 1, sum.slopes[k], weight, slope)
		}
	}
	if gradient != nil {
		e.chain(theta, sum.slopes, gradient)
		if e.student {
			gradient[len(gradient)-1] = sum.nuSlope
		}
	}
	return sum.value
}

// jointLikelihood is the objective of TwoStep. The days are cut into stretches that can run at the
// same time. Each repeats the recursion before it, which costs little beside the factorizations.
func (e *entrywise) jointLikelihood(s *sample) objective {
	if e.firstOrder() {
		fused := e.newStretches(s, s.targets)
		return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
			parts, err := fused.shares(ctx, theta, gradient != nil, days, nil)
			return e.total(parts, 1, theta, gradient), err
		}
	}
	stretches := min(2+e.n/25, 8)
	if e.n < 8 {
		stretches = 1
	}
	batches := sync.Pool{New: func() any { return e.newBatch(make([]float64, len(e.parameters)), s.order) }}
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		// The later a stretch, the more it repeats, and so the shorter it is.
		keep := 1 - min(5/float64(e.n), 0.5)
		edge := func(k int) int {
			return int(float64(s.days) * (1 - math.Pow(keep, float64(k))) / (1 - math.Pow(keep, float64(stretches))))
		}
		parts := make([]share, stretches)
		err := parallel.Each(ctx, s.run, stretches, func(ctx context.Context, k int) error {
			b := batches.Get().(*batch)
			to := s.days
			defer batches.Put(b)
			b.density = ellipse.NewDensity(e.n, e.nu(theta))
			if k+1 < stretches {
				to = edge(k + 1)
			}
			parts[k] = e.stretch(ctx, s, b, theta, edge(k), to, gradient != nil, days)
			return ctx.Err()
		})
		return e.total(parts, 1, theta, gradient), err
	}
}

func (e *entrywise) stretch(
	ctx context.Context, s *sample, b *batch, theta []float64, from, to int, derivatives bool, days []float64,
) share {
	p := e.process(theta, s.targets).(*entrywiseProcess)
	size := triangle(e.n)
	w := newSweep(p.terms, e.lags, size, derivatives)
	part := newShare(p.terms)
	for t := range from {
		p.hear(w.recursion, s.row(t))
		w.advance()
	}
	kept := table(width*len(w.slopes), size) // each lane's derivatives of Q
	for first := from; first < to && ctx.Err() == nil && !math.IsNaN(part.value); first += width {
		lanes := min(width, to-first)
		for l := range lanes {
			p.matrix(w.pending, b.Packed[l])
			b.load(l, s.row(first+l))
			for k, slope := range w.slopes {
				copy(kept[k*width+l], slope)
			}
			p.hear(w.recursion, s.row(first+l))
			w.advance()
		}
		b.Unpack()
		b.evaluate(lanes)
		if days != nil {
			copy(days[first:], b.logLik[:lanes])
		}
		if derivatives {
			b.slopes()
			b.Pack()
		}
		for l := range lanes {
			part.value, part.nuSlope = part.value+b.logLik[l], part.nuSlope+b.nuSlope[l]
			for k, sum := range part.slopes[:len(w.slopes)] {
				if p.terms[k].entries == nil {
					sum[0] -= kernel.Dot(b.Packed[l], kept[k*width+l])
				} else {
					kernel.Combine(sum, -1, b.Packed[l], kept[k*width+l], 1, sum)
				}
			}
		}
	}
	return part
}

// heldLikelihood is the objective of a constant matrix, in which only nu is free.
func (e *entrywise) heldLikelihood(s *sample) objective {
	var once sync.Once
	var logDeterminant float64
	var distances []float64
	var failure error
	return func(ctx context.Context, theta, gradient, days []float64) (value float64, err error) {
		once.Do(func() {
			var rows [][]float64
			logDeterminant, rows, failure = e.newWalk(theta, s.targets).decorrelateHeld(ctx, s)
			for _, row := range rows {
				distances = append(distances, kernel.Dot(row, row))
			}
		})
		d := ellipse.NewDensity(e.n, e.nu(theta))
		clear(gradient)
		for t, distance := range distances {
			term, _, nuSlope := d.At(distance)
			term -= logDeterminant / 2
			value += term
			if days != nil {
				days[t] = term
			}
			if len(gradient) > 0 {
				gradient[0] += nuSlope
			}
		}
		return value, failure
	}
}
