package bekk

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/linalg"
)

// InterceptFloor times S is added to CC′ during a search. That keeps Ω positive definite and leaves C
// free, so an optimum at a singular CC′ is an ordinary one.
const InterceptFloor = 1e-8

// Likelihood is that of some residuals, with H₁ = S. Calls may overlap.
type Likelihood struct {
	Spec
	rows, target []float64
	// floor is InterceptFloor during a search, and otherwise 0.
	floor float64
	// tapes hold what the backward pass of the full form needs of each day.
	tapes sync.Pool
}

// NewLikelihood keeps the rows and S, which is target.
func NewLikelihood(spec Spec, rows, target []float64) *Likelihood {
	return &Likelihood{Spec: spec, rows: rows, target: target}
}

// recursion returns the model with the given parameters, and with the floor under its intercept.
func (f *Likelihood) recursion(params []float64) *Recursion {
	r := f.Recursion(params, f.target)
	if !f.Targeting {
		floats.AddScaled(r.Intercept, f.floor, f.target)
	}
	return r
}

// Evaluate returns the log-likelihood, or NaN if some H is not positive definite. Unless they are
// nil, it sets the gradient and each day's term.
func (f *Likelihood) Evaluate(params, gradient, days []float64) float64 {
	n := f.N
	r := f.recursion(params)
	sum := &densitySum{
		density: ellipse.NewDensity(n, ellipse.Nu(params, f.Student)),
		days:    days,
		l:       make([]float64, n*n),
		scratch: make([]float64, n*n),
		u:       make([]float64, n),
		v:       make([]float64, n),
	}
	if gradient == nil {
		h := slices.Clone(f.target)
		for e := range slices.Chunk(f.rows, n) {
			if !sum.add(h, e, nil) {
				return math.NaN()
			}
			r.Observe(h, e)
		}
		return sum.value
	}
	g := &slopes{intercept: make([]float64, n*n), a: make([]float64, n*n), b: make([]float64, n*n)}
	differentiate := f.forward
	if r.full {
		differentiate = f.backward
	}
	if !differentiate(r, sum, g) {
		return math.NaN()
	}
	f.chain(params, g, gradient)
	if f.Student {
		gradient[len(gradient)-1] = sum.nuSlope
	}
	return sum.value
}

// densitySum adds up the log densities of the days, and their derivatives in nu.
type densitySum struct {
	density        ellipse.Density
	value, nuSlope float64
	// days are the terms that are still to be set, if any are wanted.
	days []float64
	// l is the day's Cholesky factor, u = L⁻¹e and v = H⁻¹e.
	l, scratch, u, v []float64
}

// add counts a day, or returns false if h is not positive definite. Unless slope is nil, its lower triangle
// gets ∂ℓ/∂H = ½(w·H⁻¹ee′H⁻¹ − H⁻¹).
func (d *densitySum) add(h, e, slope []float64) bool {
	n := len(e)
	if !linalg.Cholesky(d.l, h, n) {
		return false
	}
	value, weight, nuSlope := d.density.At(linalg.Whiten(d.u, d.l, e))
	value -= linalg.LogDiagonal(d.l, n)
	d.value += value
	d.nuSlope += nuSlope
	if len(d.days) > 0 {
		d.days[0] = value
		d.days = d.days[1:]
	}
	if slope != nil {
		linalg.SolveTransposed(d.v, d.l, d.u)
		linalg.Invert(slope, d.l, d.scratch, n)
		for i, x := range d.v {
			for j, y := range d.v[:i+1] {
				slope[i*n+j] = (weight*x*y - slope[i*n+j]) / 2
			}
		}
	}
	return true
}
