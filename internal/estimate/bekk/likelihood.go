package bekk

import (
	"math"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
)

// InterceptFloor times S is added to CC′ during a search. That keeps Ω positive definite and leaves C
// free, so an optimum at a singular CC′ is an ordinary one.
const InterceptFloor = 1e-8

// Likelihood is that of some residuals, with H₁ = S. Calls may overlap.
type Likelihood struct {
	Spec
	rows, target []float64
	floor        float64
	// tapes hold what the backward pass of the full form needs of each day.
	tapes sync.Pool
}

// NewLikelihood keeps the rows and S, which is target.
func NewLikelihood(spec Spec, rows, target []float64) *Likelihood {
	return &Likelihood{Spec: spec, rows: rows, target: target}
}

// slopes are derivatives in the fields of a Recursion, each element taken as free of its mirror image.
type slopes struct {
	intercept, a, b []float64
	nu              float64
}

func (f *Likelihood) recursion(x []float64) *Recursion {
	r := f.Recursion(x, f.target)
	if !f.Targeting {
		for i, s := range f.target {
			r.Intercept[i] += f.floor * s
		}
	}
	return r
}

// evaluate is a function of the search's coordinates, which have 1/nu in place of nu.
func (f *Likelihood) evaluate(x, gradient []float64) float64 {
	return ellipse.InReciprocal(f.Student, f.Evaluate, x, gradient)
}

// Evaluate returns the log-likelihood, or NaN if some H is not positive definite. Unless they are
// nil, it sets the gradient and each day's term.
func (f *Likelihood) Evaluate(x, gradient, terms []float64) float64 {
	n := f.N
	r := f.recursion(x)
	nu := math.Inf(1)
	if f.Student {
		nu = x[len(x)-1]
	}
	d := newDay(n, nu)
	d.terms = terms
	if gradient == nil {
		h := slices.Clone(f.target)
		scratch := make([]float64, r.Scratch())
		for e := range slices.Chunk(f.rows, n) {
			if !d.add(h, e, nil) {
				return math.NaN()
			}
			r.Step(h, e, scratch)
		}
		return d.sum
	}
	g := &slopes{intercept: make([]float64, n*n), a: make([]float64, n*n), b: make([]float64, n*n)}
	pass := f.forward
	if r.full {
		pass = f.backward
	}
	if !pass(r, d, g) {
		return math.NaN()
	}
	g.nu = d.inNu
	f.chain(x, g, gradient)
	return d.sum
}

// day sums the log densities of the days, and their derivatives in nu.
type day struct {
	density          ellipse.Density
	l, scratch, u, v []float64
	sum, inNu        float64
	terms            []float64 // what is left of them to fill
}

func newDay(n int, nu float64) *day {
	return &day{
		density: ellipse.NewDensity(n, nu),
		l:       make([]float64, n*n), scratch: make([]float64, n*n), u: make([]float64, n), v: make([]float64, n),
	}
}

// add counts a day. Unless inH is nil, its lower triangle gets ∂ℓ/∂H = ½(w·H⁻¹ee′H⁻¹ − H⁻¹).
func (d *day) add(h, e, inH []float64) bool {
	n := len(e)
	if !ellipse.Factor(d.l, h, n) {
		return false
	}
	value, weight, inNu := d.density.At(ellipse.Whiten(d.u, d.l, e))
	value -= ellipse.LogDiagonal(d.l, n)
	d.sum, d.inNu = d.sum+value, d.inNu+inNu
	if len(d.terms) > 0 {
		d.terms[0], d.terms = value, d.terms[1:]
	}
	if inH != nil {
		ellipse.SolveTransposed(d.v, d.l, d.u)
		ellipse.Invert(inH, d.l, d.scratch, n)
		for i, x := range d.v {
			for j, y := range d.v[:i+1] {
				inH[i*n+j] = (weight*x*y - inH[i*n+j]) / 2
			}
		}
	}
	return true
}

// forward carries the derivatives of H along with H, as each element has its own recursion.
func (f *Likelihood) forward(r *Recursion, d *day, g *slopes) bool {
	n := f.N
	h := slices.Clone(f.target)
	inH := make([]float64, n*n)
	carried := make([]struct{ intercept, a, b float64 }, n*n)
	for e := range slices.Chunk(f.rows, n) {
		if !d.add(h, e, inH) {
			return false
		}
		for i := range n {
			for j := range i + 1 {
				k := i*n + j
				c := &carried[k]
				b := r.b[k]
				news := e[i] * e[j]
				g.intercept[k] += inH[k] * c.intercept
				g.a[k] += inH[k] * c.a
				g.b[k] += inH[k] * c.b
				c.intercept = 1 + b*c.intercept
				c.a = news + b*c.a
				c.b = h[k] + b*c.b
				h[k] = r.Intercept[k] + r.a[k]*news + b*h[k]
			}
		}
	}
	for _, m := range [][]float64{g.intercept, g.a, g.b} {
		ellipse.Mirror(m, n)
	}
	return true
}

// backward gets all derivatives from Λₜ = ∂ℓₜ/∂Hₜ + B′Λₜ₊₁B, at about the cost of two more passes.
func (f *Likelihood) backward(r *Recursion, d *day, g *slopes) bool {
	n, days := f.N, len(f.rows)/f.N
	width := 2*n*n + n // ∂ℓ/∂H, B·H and A·e
	memory, ok := f.tapes.Get().(*[]float64)
	if !ok {
		memory = new(make([]float64, days*width))
	}
	defer f.tapes.Put(memory)
	tape := *memory
	h := slices.Clone(f.target)
	for t := range days {
		e, record := f.rows[t*n:][:n], tape[t*width:][:width]
		if !d.add(h, e, record[:n*n]) {
			return false
		}
		r.Step(h, e, record[n*n:])
	}
	total := make([]float64, n*n)
	half := make([]float64, n*n)
	transposed := make([]float64, n*n)
	for k, b := range r.b {
		transposed[k%n*n+k/n] = b
	}
	for t := days - 1; t > 0; t-- {
		timesTransposed(half, transposed, total, n)
		for i := range n {
			for j := range i + 1 {
				total[i*n+j] = tape[t*width+i*n+j] + num.Dot(half[i*n:][:n], transposed[j*n:])
				total[j*n+i] = total[i*n+j]
			}
		}
		e, before := f.rows[(t-1)*n:][:n], tape[(t-1)*width+n*n:]
		for i := range n {
			row, inB := total[i*n:][:n], g.b[i*n:][:n]
			pull := 2 * num.Dot(row, before[n*n:])
			for j, x := range row {
				g.intercept[i*n+j] += x
				g.a[i*n+j] += pull * e[j]
				for k, bh := range before[j*n:][:n] {
					inB[k] += 2 * x * bh
				}
			}
		}
	}
	return true
}

// chain turns slopes into the gradient in the coordinates.
func (f *Likelihood) chain(x []float64, g *slopes, gradient []float64) {
	n := f.N
	a, b, c, _ := f.split(x)
	inA, inB, inC, inNu := f.split(gradient)
	f.chainCoefficients(a, g.a, g.intercept, inA)
	f.chainCoefficients(b, g.b, g.intercept, inB)
	if !f.Targeting {
		l := unpack(c, n)
		clear(inC)
		for i := range n {
			for j := range i + 1 {
				for k := j; k < n; k++ {
					inC[i*(i+1)/2+j] += 2 * g.intercept[i*n+k] * l[k*n+j]
				}
			}
		}
	}
	if f.Student {
		inNu[0] = g.nu
	}
}

// chainCoefficients does so for A or B. It overwrites direct.
func (f *Likelihood) chainCoefficients(coefficients, direct, inIntercept, gradient []float64) {
	n := f.N
	if f.Targeting && f.Form == Full {
		as := make([]float64, n*n)
		timesTransposed(as, coefficients, f.target, n)
		for k := range direct {
			for m := range n {
				direct[k] -= 2 * inIntercept[k/n*n+m] * as[m*n+k%n]
			}
		}
	} else if f.Targeting {
		for k := range direct {
			direct[k] -= inIntercept[k] * f.target[k]
		}
	}
	switch f.Form {
	case Scalar:
		gradient[0] = 0
		for _, slope := range direct {
			gradient[0] += slope
		}
	case Diagonal:
		for i := range n {
			gradient[i] = 2 * num.Dot(coefficients, direct[i*n:])
		}
	case Full:
		copy(gradient, direct)
	}
}
