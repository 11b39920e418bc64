package bekk

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/num/optimize"
)

// Barrier returns the logarithm of a determinant that vanishes on the edge of the feasible set, or
// nil for the forms whose edges are smooth. These edges bound an eigenvalue, which is not smooth where two
// meet, as all do in the scalar fit that the search starts from.
func (f *Likelihood) Barrier() optimize.Function {
	switch {
	case f.Targeting && f.Form != Scalar:
		return f.interceptBarrier
	case f.Form == Full:
		return f.stationarityBarrier
	default:
		return nil
	}
}

// PositiveDefinite reports whether an n × n matrix is so beyond rounding.
func PositiveDefinite(m []float64, n int) bool { return linalg.Cholesky(make([]float64, n*n), m, n) }

// interceptBarrier is ln|cap·S − ASA′ − BSB′|. While that matrix is positive definite, so is Ω,
// and the persistence is below the cap.
func (f *Likelihood) interceptBarrier(x []float64, derivatives bool, out *jet.Expansion) {
	n := f.N
	slack := f.Recursion(x, f.target).Intercept
	floats.AddScaled(slack, MaxPersistence-1, f.target)
	l := make([]float64, n*n)
	if !linalg.Cholesky(l, slack, n) {
		out.Value = math.NaN()
		return
	}
	if derivatives {
		w := make([]float64, n*n)
		linalg.Invert(w, l, slack, n)
		linalg.Mirror(w, n)
		f.differentiateIntercept(x, w, out)
	}
	out.Value = 2 * linalg.LogDiagonal(l, n)
}

// differentiateIntercept sets the derivatives of interceptBarrier from W, the inverse of its matrix. With
// U = [AS BS], a parameter in row i moves that matrix by −(eᵢu′ + ueᵢ′), for its column u of U.
func (f *Likelihood) differentiateIntercept(x, w []float64, out *jet.Expansion) {
	n, size := f.N, len(x)
	a, b, _, _ := f.split(x)
	var stacked, u, wu, uwu mat.Dense
	stacked.Stack(mat.NewDense(n, n, f.matrix(a)), mat.NewDense(n, n, f.matrix(b)))
	stacked.Mul(&stacked, mat.NewDense(n, n, f.target))
	u.Augment(stacked.Slice(0, n, 0, n), stacked.Slice(n, 2*n, 0, n))
	wu.Mul(mat.NewDense(n, n, w), &u)
	uwu.Mul(u.T(), &wu)
	out.Clear()
	for p := range 2 * len(a) {
		first, i, j := f.Position(p)
		out.Gradient[p] = -2 * wu.At(i, first*n+j)
		for q := range 2 * len(a) {
			second, k, m := f.Position(q)
			curvature := w[i*n+k]*uwu.At(first*n+j, second*n+m) + wu.At(i, second*n+m)*wu.At(k, first*n+j)
			if first == second {
				curvature += w[i*n+k] * f.target[j*n+m]
			}
			out.Hessian[p*size+q] = -2 * curvature
		}
	}
}

// stationarityBarrier is ln|M|, with M = cap·I − A⊗A − B⊗B. The spectral radius is below the cap
// just if the solution X of cap·X − AXA′ − BXB′ = I is positive definite.
func (f *Likelihood) stationarityBarrier(x []float64, derivatives bool, out *jet.Expansion) {
	n := f.N
	a, b, _, _ := f.split(x)
	m := kronecker(a, b, n)
	m.Scale(-1, m)
	for k := range n * n {
		m.Set(k, k, m.At(k, k)+MaxPersistence)
	}
	out.Value = math.NaN()
	var w mat.Dense
	if err := w.Inverse(m); err != nil {
		return
	}
	solution := make([]float64, n*n)
	for k := range solution {
		for i := range n {
			solution[k] += w.At(k, i*n+i)
		}
	}
	if !PositiveDefinite(solution, n) {
		return
	}
	if derivatives {
		f.differentiateKronecker(x, w.RawMatrix().Data, out)
	}
	out.Value, _ = mat.LogDet(m)
}

// differentiateKronecker sets the derivatives of ln|M| from W = M⁻¹. The parameter Aᵢⱼ moves M by
// −K, with K = Eᵢⱼ⊗A + A⊗Eᵢⱼ, so the slope is −tr(WK) and the curvature −tr(WKWK̃) − tr(W·∂K).
func (f *Likelihood) differentiateKronecker(x, w []float64, out *jet.Expansion) {
	n, size := f.N, len(x)
	side := n * n
	out.Clear()
	// WK is zero but in the columns (j, c) and (c, j), and swapping the two factors of ⊗ maps the
	// one set onto the other. So only W(Eᵢⱼ⊗A) is kept: n columns a parameter.
	products := make([][]float64, 2*side)
	for p := range products {
		matrix, i, j := f.Position(p)
		products[p] = make([]float64, side*n)
		for row := range side {
			for r := range n {
				for c, value := range x[matrix*side+r*n:][:n] {
					products[p][row*n+c] += w[row*side+i*n+r] * value
				}
			}
		}
		for c := range n {
			out.Gradient[p] -= 2 * products[p][(j*n+c)*n+c]
		}
	}
	for p, left := range products {
		first, i, j := f.Position(p)
		for q, right := range products {
			second, k, m := f.Position(q)
			curvature := 0.0
			for cd := range side {
				c, d := cd/n, cd%n
				curvature += left[(m*n+d)*n+c]*right[(j*n+c)*n+d] + left[(d*n+m)*n+c]*right[(c*n+j)*n+d]
			}
			if first == second {
				curvature += w[(j*n+m)*side+i*n+k]
			}
			out.Hessian[p*size+q] = -2 * curvature
		}
	}
}
