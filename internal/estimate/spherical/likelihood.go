package spherical

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/linalg"
)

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
	f := Likelihood{Spec: spec, rows: rows, target: target, news: make([]float64, len(rows)/n*m)}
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
	nuSlope         float64   // ∂ℓₜ/∂nu
	// l and rests are as Shape.factor sets them. u = L⁻¹e, and v = L′⁻¹u.
	l, rests, u, v []float64
}

// pass is Evaluate, but shows each day with its derivatives to visit, unless that is nil.
func (f Likelihood) pass(params, days []float64, visit func(t int, d *day)) float64 {
	n, m := f.N, f.Size()
	a, b := f.spread(params)
	density := ellipse.NewDensity(n, ellipse.Nu(params, f.Student))
	d := &day{
		level:    make([]float64, m),
		levelInB: make([]float64, m),
		theta:    make([]float64, m),
		slope:    make([]float64, m),
		l:        make([]float64, n*n),
		rests:    make([]float64, n*n),
		u:        make([]float64, n),
		v:        make([]float64, n),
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
		value, weight, nuSlope := density.At(linalg.Whiten(d.u, d.l, e))
		value -= linalg.LogDiagonal(d.l, n)
		sum += value
		if days != nil {
			days[t] = value
		}
		if visit != nil {
			d.nuSlope = nuSlope
			f.differentiate(d, e, weight)
			visit(t, d)
		}
	}
	return sum
}

// differentiate sets the day's derivatives in θ, from ∂ℓ/∂Lᵢⱼ = w·vᵢuⱼ − δᵢⱼ/Lᵢᵢ.
func (f Likelihood) differentiate(d *day, e []float64, weight float64) {
	n := f.N
	linalg.SolveTransposed(d.v, d.l, d.u)
	for i := range n {
		weighted := weight * d.v[i]
		if f.Deviations {
			k := f.rowStart(i)
			d.slope[k] = (weighted*e[i] - 1) / d.theta[k]
		}
		_, slopes := f.row(d.slope, i)
		later := 0.0 // Σ Lᵢₖuₖ over the columns after j
		for j := i - 1; j >= 0; j-- {
			later += d.l[i*n+j+1] * d.u[j+1]
			rest := d.rests[i*n+j]
			slopes[j] = d.l[i*n+j]/rest*(weighted*later-1) - weighted*d.u[j]*rest
		}
	}
}

// Evaluate returns the log-likelihood, or NaN if a day leaves the feasible set. Unless they are
// nil, it sets the gradient and each day's term.
func (f Likelihood) Evaluate(params, gradient, days []float64) float64 {
	if gradient == nil {
		return f.pass(params, days, nil)
	}
	clear(gradient)
	return f.pass(params, days, func(_ int, d *day) { f.addScore(gradient, params, d) })
}

// addScore adds a day's gradient.
func (f Likelihood) addScore(gradient, params []float64, d *day) {
	count := f.Coefficients()
	if f.Full {
		for k, slope := range d.slope {
			gradient[k] += slope * d.level[k]
			gradient[count+k] += slope * params[k] * d.levelInB[k]
		}
	} else {
		gradient[0] += num.Dot(d.slope, d.level)
		gradient[1] += params[0] * num.Dot(d.slope, d.levelInB)
	}
	if f.Student {
		gradient[2*count] += d.nuSlope
	}
}
