package covariance

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

// entrywise is the equation of the families in which each entry of the matrix has its own linear
// recursion: CCC, DCC in all its forms, and EWMA. Its targets are S and, with Asym, N.
type entrywise struct {
	*form
	coefficients
	lags int
}

// coefficients say how a family's parameters give the terms of the recursion.
type coefficients interface {
	terms(theta []float64) []term
	// chain sets the gradient in theta from the slopes in each term's coefficient: one number for a
	// scalar, else one an entry.
	chain(theta []float64, slopes [][]float64, gradient []float64)
	plan(ctx context.Context, s *sample) (plan, error)
}

func (e *entrywise) sizes() (targets, state int) {
	return (1 + min(e.Asym, 1)) * triangle(e.n), e.lags * triangle(e.n)
}

func (e *entrywise) objective(s *sample) objective {
	switch {
	case e.Estimator == Composite:
		return e.composite(s)
	case e.constant:
		return e.heldLikelihood(s)
	}
	return e.jointLikelihood(s)
}

func (e *entrywise) process(theta, targets []float64) process {
	size := triangle(e.n)
	return &entrywiseProcess{e.terms(theta), e.lags, targets[:size], targets[size:], nil, make([]float64, e.n)}
}

// entrywiseProcess has the recursion's pending as its state.
type entrywiseProcess struct {
	terms                  []term
	lags                   int
	target, downsideTarget []float64
	recursion              *recursion // made when first needed: a one-day forecast does without
	negative               []float64
}

func (p *entrywiseProcess) start([]float64) {}

func (p *entrywiseProcess) matrix(state, dst []float64) {
	if p.lags == 0 {
		copy(dst, p.target)
	} else {
		kernel.Mix(dst, 1, p.target, 1, state)
	}
}

func (p *entrywiseProcess) prepared() *recursion {
	if p.recursion == nil {
		p.recursion = newRecursion(p.terms, p.lags, len(p.target))
	}
	return p.recursion
}

// hear sets the sources of a day with the row x.
func (p *entrywiseProcess) hear(r *recursion, x []float64) {
	deviations(r.inputs[news], x, p.target)
	if len(p.downsideTarget) > 0 {
		negatives(p.negative, x)
		deviations(r.inputs[downside], p.negative, p.downsideTarget)
	}
}

func (p *entrywiseProcess) observe(state, x []float64) {
	if p.lags > 0 {
		r := p.prepared()
		p.hear(r, x)
		r.push(state, len(p.target), r.forcing)
	}
}

// expect leaves n·n′ at its mean.
func (p *entrywiseProcess) expect(state, moment []float64) {
	if p.lags > 0 {
		r := p.prepared()
		kernel.Mix(r.inputs[news], 1, moment, -1, p.target)
		clear(r.inputs[downside])
		r.push(state, len(p.target), r.forcing)
	}
}

// skip takes a few rows of the matrix at a time through all days, so that they stay in the cache.
func (p *entrywiseProcess) skip(ctx context.Context, state []float64, s *sample) error {
	const rows = 4
	if p.lags == 0 {
		return nil
	}
	if slices.ContainsFunc(p.terms, func(t term) bool { return t.entries != nil }) {
		for t := range s.days {
			p.observe(state, s.row(t))
		}
		return ctx.Err()
	}
	negative := s
	if len(p.downsideTarget) > 0 {
		negative = s.downside()
	}
	return parallel.Ranges(ctx, s.run, s.n, rows, func(_ context.Context, top, bottom int) error {
		from := triangle(top)
		size := triangle(bottom) - triangle(top)
		r := newRecursion(p.terms, p.lags, size)
		pending := make([]float64, 0, p.lags*size)
		for lag := range p.lags {
			pending = append(pending, state[lag*len(p.target)+from:][:size]...)
		}
		for t := range s.days {
			x := s.row(t)
			n := negative.row(t)
			for i := top; i < bottom; i++ {
				kernel.Mix(r.inputs[news][triangle(i)-from:][:i+1], x[i], x, -1, p.target[triangle(i):])
				if len(p.downsideTarget) > 0 {
					kernel.Mix(r.inputs[downside][triangle(i)-from:][:i+1], n[i], n, -1, p.downsideTarget[triangle(i):])
				}
			}
			r.push(pending, size, r.forcing)
		}
		for lag, run := range lists.Cut(pending, size) {
			copy(state[lag*len(p.target)+from:], run)
		}
		return nil
	})
}
