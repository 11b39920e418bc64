package spherical

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
)

// MaxMemory bounds |b|.
const MaxMemory = 1 - 1e-6

// Spec is the form of the model θₜ = θ̄ + a(ξ − θ̄) + b(θₜ₋₁ − θ̄), in which θ̄ are the coordinates
// of the whole sample's X′X/T and ξ those of the Window rows before t. Its parameters are, in order:
// every a, every b, and nu if Student.
type Spec struct {
	Shape
	Window int
	// Full gives each coordinate its own a and b.
	Full    bool
	Student bool
}

// Coefficients counts the values of a, and also those of b.
func (s Spec) Coefficients() int {
	if s.Full {
		return s.Size()
	}
	return 1
}

// Parameters counts all parameters.
func (s Spec) Parameters() int {
	if s.Student {
		return 2*s.Coefficients() + 1
	}
	return 2 * s.Coefficients()
}

// Spread returns each coordinate's a and b.
func (s Spec) Spread(params []float64) (a, b []float64) {
	k := s.Coefficients()
	return slices.Repeat(params[:k], s.Size()/k), slices.Repeat(params[k:2*k], s.Size()/k)
}

// Likelihood is that of some rows, with the model's matrix as their covariance. Calls may overlap.
// The parameters have no units, so nothing needs scaling.
type Likelihood struct {
	Spec
	rows, target []float64
	// news holds ξ − θ̄ for each day. It is the one table that grows with days × assets², and it
	// saves a factorization a day in every pass.
	news []float64
}

// NewLikelihood keeps the rows and θ̄, which is target.
func NewLikelihood(spec Spec, rows, target []float64) Likelihood {
	n := spec.N
	m := spec.Size()
	f := Likelihood{spec, rows, target, make([]float64, len(rows)/n*m)}
	w := spec.window(make([]float64, spec.windowSize()))
	scratch := make([]float64, 2*n*n)
	for t := range len(rows) / n {
		if w.full() {
			spec.news(f.news[t*m:][:m], w.sum, target, scratch)
		}
		w.push(rows[t*n:][:n])
	}
	return f
}

// day is the state of a pass.
type day struct {
	// level is (θ − θ̄)/a, and levelInB its derivative in b.
	level, levelInB []float64
	theta, slope    []float64 // θ and ∂ℓₜ/∂θ
	l, rests, u, v  []float64
	inNu            float64 // ∂ℓₜ/∂nu
}

// pass is Evaluate, but shows each day with its derivatives to visit, unless that is nil.
func (f Likelihood) pass(x, terms []float64, visit func(t int, d *day)) float64 {
	n := f.N
	m := f.Size()
	nu := math.Inf(1)
	if f.Student {
		nu = x[len(x)-1]
	}
	a, b := f.Spread(x)
	density := ellipse.NewDensity(n, nu)
	d := &day{
		level: make([]float64, m), levelInB: make([]float64, m), theta: make([]float64, m), slope: make([]float64, m),
		l: make([]float64, n*n), rests: make([]float64, n*n), u: make([]float64, n), v: make([]float64, n),
	}
	sum := 0.0
	for t := range len(f.rows) / n {
		for k, news := range f.news[t*m:][:m] {
			d.levelInB[k] = d.level[k] + b[k]*d.levelInB[k]
			d.level[k] = news + b[k]*d.level[k]
			d.theta[k] = f.target[k] + a[k]*d.level[k]
		}
		if !f.factor(d.l, d.rests, d.theta) {
			return math.NaN()
		}
		e := f.rows[t*n:][:n]
		value, weight, inNu := density.At(ellipse.Whiten(d.u, d.l, e))
		value -= ellipse.LogDiagonal(d.l, n)
		sum += value
		if terms != nil {
			terms[t] = value
		}
		if visit != nil {
			d.inNu = inNu
			f.differentiate(d, e, weight)
			visit(t, d)
		}
	}
	return sum
}

// differentiate sets the slopes, from ∂ℓ/∂Lᵢⱼ = w·vᵢuⱼ − δᵢⱼ/Lᵢᵢ with u = L⁻¹e and v = L′⁻¹u.
func (f Likelihood) differentiate(d *day, e []float64, weight float64) {
	n := f.N
	ellipse.SolveTransposed(d.v, d.l, d.u)
	for i := range n {
		pull := weight * d.v[i]
		if k := f.rowStart(i); f.Deviations {
			d.slope[k] = (pull*e[i] - 1) / d.theta[k]
		}
		_, slopes := f.row(d.slope, i)
		later := 0.0
		for j := i - 1; j >= 0; j-- {
			later += d.l[i*n+j+1] * d.u[j+1]
			rest := d.rests[i*n+j]
			slopes[j] = d.l[i*n+j]/rest*(pull*later-1) - pull*d.u[j]*rest
		}
	}
}

// evaluate is a function of the search's coordinates, which have 1/nu in place of nu.
func (f Likelihood) evaluate(x, gradient []float64) float64 {
	return ellipse.InReciprocal(f.Student, f.Evaluate, x, gradient)
}

// Evaluate returns the log-likelihood, or NaN if a day leaves the feasible set. Unless they are
// nil, it sets the gradient and each day's term.
func (f Likelihood) Evaluate(x, gradient, terms []float64) float64 {
	if gradient == nil {
		return f.pass(x, terms, nil)
	}
	clear(gradient)
	return f.pass(x, terms, func(_ int, d *day) { f.addScore(gradient, x, d) })
}

// addScore adds a day's gradient.
func (f Likelihood) addScore(gradient, x []float64, d *day) {
	count := f.Coefficients()
	if f.Full {
		for k, slope := range d.slope {
			gradient[k] += slope * d.level[k]
			gradient[count+k] += slope * x[k] * d.levelInB[k]
		}
	} else {
		gradient[0] += num.Dot(d.slope, d.level)
		gradient[1] += x[0] * num.Dot(d.slope, d.levelInB)
	}
	if f.Student {
		gradient[2*count] += d.inNu
	}
}
