package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// intercept returns Ω = (maxPersistence − gap − A − B)∘S. With matrix coefficients, Q is positive definite on
// every day if that is.
func (m matrixCoefficients) intercept(theta, target []float64, gap float64) Matrix {
	omega := m.sum(theta)
	kernel.Combine(omega, -1, omega, target, maxPersistence-gap, target)
	return omega
}

// feasible reports whether the intercept is positive definite.
func (m matrixCoefficients) feasible(theta, target []float64, gap float64) bool {
	_, rank := linalg.Factor(m.intercept(theta, target, gap).square(), m.n, 0)
	return rank == m.n
}

// barrier returns ln|Ω|, as several eigenvalues of Ω often reach zero together.
func (m matrixCoefficients) barrier(target []float64) *barrier {
	return &barrier{
		function: func(theta []float64, derivatives bool, out *jet.Expansion) {
			l, rank := linalg.Factor(m.intercept(theta, target, 0).square(), m.n, 0)
			if rank < m.n {
				out.Value = math.NaN()
				return
			}
			out.Value = l.LogDeterminant()
			if derivatives {
				m.differentiateBarrier(theta, target, l, out)
			}
		},
		binds: func(theta []float64) bool { return !m.feasible(theta, target, barrierGap) },
		edge:  "the intercept (1 − A − B)∘S is as near to singular as it may be",
	}
}

// differentiateBarrier sets the derivatives of ln|Ω|, given Ω = L·L′. It uses d ln|Ω| = tr(Ω⁻¹·dΩ) and
// d² ln|Ω| = tr(Ω⁻¹·d²Ω) − tr(Ω⁻¹·dΩ·Ω⁻¹·dΩ).
func (m matrixCoefficients) differentiateBarrier(theta, target []float64, l linalg.Lower, out *jet.Expansion) {
	n, size := m.n, len(theta)
	inverseRoot := linalg.Zeros(n, n) // L⁻¹
	for i := range n {
		inverseRoot.Row(i)[i] = 1
		l.SolveTransposed(inverseRoot.Row(i))
	}
	inverse := linalg.Zeros(n, n)
	linalg.MultiplyAdd(inverse, 1, inverseRoot.T(), inverseRoot)
	slope := packed.Pack(inverse.Data, n) // of ln|Ω| in the entries of A, and so too of B
	kernel.Combine(slope, -2, slope, target, 0, target)
	for i := range n {
		slope[packed.Index(i, i)] /= 2
	}
	slopes := [][]float64{slope, slope}
	m.chain(theta, slopes, out.Gradient)

	clear(out.Hessian)
	whitened := make([][]float64, 2*m.rootSize) // L⁻¹·dΩ·L⁻ᵀ for each parameter
	for k := range whitened {
		unit := make([]float64, size)
		unit[k] = 1
		row := out.Hessian[k*size:][:size]
		m.chain(unit, slopes, row) // the chain is linear in theta
		// Ω is quadratic in theta, so a central difference of any length is exact.
		change := m.intercept(plusScaled(theta, 0.5, unit), target, 0)
		floats.Sub(change, m.intercept(plusScaled(theta, -0.5, unit), target, 0))
		whitened[k] = sandwich(lists.Cut(inverseRoot.Data, n), change.square())
		for j, other := range whitened[:k+1] {
			row[j] -= kernel.Dot(whitened[k], other)
			out.Hessian[j*size+k] = row[j]
		}
	}
}

// moveInside puts the fixed values into a start, and shrinks the others until Ω is positive definite.
// It reports whether it got there.
func (m matrixCoefficients) moveInside(theta, target []float64) bool {
	roots := theta[:2*m.rootSize]
	unshrunk := slices.Clone(roots)
	for shrink := 0.0; shrink <= 1; shrink = max(2*shrink, 0x1p-12) {
		floats.ScaleTo(roots, 1-shrink, unshrunk)
		m.setFixed(roots)
		if m.feasible(theta, target, 0) {
			return true
		}
	}
	return false
}
