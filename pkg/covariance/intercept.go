package covariance

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/volatility"
)

// With matrix coefficients, Q is positive definite on every day if Ω = (1 − A − B − margin)∘S is.

func (m matrices) intercept(theta, target []float64, gap float64) Matrix {
	omega := moved(m.square(theta), 1, m.square(theta[m.roots:]))
	kernel.Combine(omega, -1, omega, target, 1-margin-gap, target)
	return omega
}

func (m matrices) factorIntercept(theta, target []float64, gap float64) (linalg.Lower, bool) {
	l, rank := linalg.Factor(m.intercept(theta, target, gap).square(), m.n, 0)
	return l, rank == m.n
}

// wall has the barrier ln|Ω|, as several eigenvalues of Ω often reach zero together.
func (m matrices) wall(target []float64) *wall {
	return &wall{
		edge: "the intercept (1 − A − B)∘S is as near to singular as it may be",
		touches: func(theta []float64) bool {
			_, inside := m.factorIntercept(theta, target, wallGap)
			return !inside
		},
		barrier: func(theta []float64, derivatives bool, out *jet.Expansion) {
			l, inside := m.factorIntercept(theta, target, 0)
			out.Value = math.NaN()
			if inside {
				out.Value = l.LogDeterminant()
			}
			if inside && derivatives {
				m.differentiateBarrier(theta, target, l, out)
			}
		},
	}
}

// differentiateBarrier uses d ln|Ω| = tr(Ω⁻¹·dΩ) and d² ln|Ω| = tr(Ω⁻¹·d²Ω) − tr(Ω⁻¹·dΩ·Ω⁻¹·dΩ).
func (m matrices) differentiateBarrier(theta, target []float64, l linalg.Lower, out *jet.Expansion) {
	n, size := m.n, len(theta)
	inverse := linalg.Dense(make([]float64, n*n), n, n) // L⁻¹
	for i := range n {
		unit := make([]float64, n)
		unit[i] = 1
		l.SolveTransposed(unit)
		copy(inverse.Row(i), unit)
	}
	// slope is that of ln|Ω| in the packed entries of A or B.
	whole := make([]float64, n*n)
	slope := make(Matrix, triangle(n))
	linalg.MultiplyAdd(linalg.Dense(whole, n, n), 1, inverse.T(), inverse)
	kernel.Combine(slope, -2, pack(whole, n), target, 0, target)
	for i := range n {
		slope[at(i, i)] /= 2
	}
	clear(out.Hessian)
	m.chain(theta, [][]float64{slope, slope}, out.Gradient)
	whitened := make([][]float64, 2*m.roots) // L⁻¹·dΩ·L⁻ᵀ
	for k := range whitened {
		unit := make([]float64, size)
		row := out.Hessian[k*size:][:size]
		unit[k] = 1
		m.chain(unit, [][]float64{slope, slope}, row) // the chain is linear in theta
		// Ω is quadratic in theta, so a central difference of any length is exact.
		change := moved(m.intercept(moved(theta, 0.5, unit), target, 0),
			-1, m.intercept(moved(theta, -0.5, unit), target, 0))
		whitened[k] = sandwich(lists.Cut(inverse.Data, n), Matrix(change).square())
		for j, other := range whitened[:k+1] {
			row[j] -= kernel.Dot(whitened[k], other)
			out.Hessian[j*size+k] = row[j]
		}
	}
}

// moveInside puts the fixed values into a start, and shrinks the others until Ω is positive definite.
func (m matrices) moveInside(theta, target []float64) bool {
	usual := slices.Clone(theta)
	for shrink := 0.0; shrink <= 1; shrink = max(2*shrink, 0x1p-12) {
		for k, p := range m.parameters[:2*m.roots] {
			theta[k] = (1 - shrink) * usual[k]
			if p.status == volatility.Fixed {
				theta[k] = p.value
			}
		}
		if _, inside := m.factorIntercept(theta, target, 0); inside {
			return true
		}
	}
	return false
}
