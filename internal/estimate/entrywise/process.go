package entrywise

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
)

// Process runs the recursion a day at a time, on any number of states but in one goroutine.
// With no terms the matrix is constant, and the state empty.
type Process struct {
	terms []Term
	// target is S, and downsideTarget N or empty.
	target, downsideTarget []float64
	// recursion is made when first needed: a one-day forecast does without.
	recursion *recursion
	negatives []float64
}

// NewProcess returns the recursion of n assets. It keeps its arguments.
func NewProcess(terms []Term, n int, targets []float64) *Process {
	size := packed.Len(n)
	return &Process{terms: terms, target: targets[:size], downsideTarget: targets[size:], negatives: make([]float64, n)}
}

// Start does nothing: a state of zeros is that of the first day, on which Q = S.
func (p *Process) Start([]float64) {}

// Matrix sets dst to the day's Q.
func (p *Process) Matrix(state, dst []float64) {
	if len(p.terms) == 0 {
		copy(dst, p.target)
	} else {
		kernel.Mix(dst, 1, p.target, 1, state)
	}
}

// Observe moves the state past a day with the residuals x.
func (p *Process) Observe(state, x []float64) {
	if len(p.terms) > 0 {
		r := p.prepared()
		p.setSources(r, x)
		r.step(state, r.forcing)
	}
}

// Expect moves the state past a day on which x·x′ is taken to be moment, and n·n′ to be at its mean.
func (p *Process) Expect(state, moment []float64) {
	if len(p.terms) > 0 {
		r := p.prepared()
		kernel.Mix(r.sources[News], 1, moment, -1, p.target)
		clear(r.sources[Downside])
		r.step(state, r.forcing)
	}
}

func (p *Process) prepared() *recursion {
	if p.recursion == nil {
		p.recursion = newRecursion(p.terms, len(p.target))
	}
	return p.recursion
}

// setSources gives r those of a day with the residuals x.
func (p *Process) setSources(r *recursion, x []float64) {
	deviations(r.sources[News], x, p.target)
	if len(p.downsideTarget) > 0 {
		residuals.Negatives(p.negatives, x)
		deviations(r.sources[Downside], p.negatives, p.downsideTarget)
	}
}

// deviations sets dst = x·x′ − target.
func deviations(dst, x, target []float64) {
	for i, v := range x {
		// Whole vectors are faster, and what spills past a row is overwritten by the next.
		from := packed.Len(i)
		length := min((i+4)&^3, len(x))
		kernel.Mix(dst[from:from+length], v, x, -1, target[from:])
	}
}

// Run moves the state past a sample and returns its joint log-likelihood, if vector code can do so: for a
// first-order recursion at its first day. Otherwise it does nothing, and done is false.
func (p *Process) Run(
	ctx context.Context, state []float64, s *residuals.Sample, correlation bool, nu float64,
) (logLik float64, done bool, err error) {
	if !firstOrder(p.terms) || slices.ContainsFunc(state, func(v float64) bool { return v != 0 }) {
		return 0, false, nil
	}
	vector := newVectorJoint(s, p.target, correlation)
	vector.last = state
	sum, err := vector.evaluate(ctx, p.terms, nu, false, nil)
	return sum.Value, true, err
}

// Skip moves the state past a sample. With scalar coefficients it takes a few rows of the matrix at a time
// through all days, so that they stay in the cache.
func (p *Process) Skip(ctx context.Context, state []float64, s *residuals.Sample) error {
	const rows = 4
	if len(p.terms) == 0 {
		return nil
	}
	if p.terms[0].Entries != nil {
		for t := range s.Days {
			p.Observe(state, s.Row(t))
		}
		return ctx.Err()
	}
	asymmetric := len(p.downsideTarget) > 0
	downside := s
	if asymmetric {
		downside = s.Downside()
	}
	return parallel.Ranges(ctx, s.Run, s.N, rows, func(_ context.Context, top, bottom int) error {
		from := packed.Len(top)
		size := packed.Len(bottom) - from
		r := newRecursion(p.terms, size)
		part := make([]float64, 0, len(r.carried)*size) // the state of these rows
		for lag := range r.carried {
			part = append(part, state[lag*len(p.target)+from:][:size]...)
		}
		for t := range s.Days {
			x, n := s.Row(t), downside.Row(t)
			for i := top; i < bottom; i++ {
				start := packed.Len(i)
				kernel.Mix(r.sources[News][start-from:][:i+1], x[i], x, -1, p.target[start:])
				if asymmetric {
					kernel.Mix(r.sources[Downside][start-from:][:i+1], n[i], n, -1, p.downsideTarget[start:])
				}
			}
			r.step(part, r.forcing)
		}
		for lag, entries := range lists.Cut(part, size) {
			copy(state[lag*len(p.target)+from:], entries)
		}
		return nil
	})
}
