package bekk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
)

// problem returns the bounds, and the constraints that are smooth functions.
func (f *Likelihood) problem() *optimize.Problem {
	size := f.Size()
	k := f.Coefficients()
	p := &optimize.Problem{
		Lower: slices.Repeat([]float64{math.Inf(-1)}, size), Upper: slices.Repeat([]float64{math.Inf(1)}, size),
		Tolerance: 1e-7, Noise: 1e-14 * float64(len(f.rows)),
	}
	if f.Student {
		p.Lower[size-1], p.Upper[size-1] = 1.0/ellipse.MaxNu, 1/ellipse.MinNu
	}
	if f.Form == Scalar {
		p.Lower[0], p.Lower[1] = 0, 0
		p.Constraints = []optimize.Constraint{{
			Linear: true,
			Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
				if derivatives {
					out.Clear()
					out.Gradient[0], out.Gradient[1] = -1, -1
				}
				out.Value = MaxPersistence - x[0] - x[1]
			},
		}}
	}
	for i := 0; f.Form == Diagonal && !f.Targeting && i < k; i++ {
		p.Constraints = append(p.Constraints,
			optimize.Constraint{Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
				if derivatives {
					out.Clear()
					out.Gradient[i], out.Gradient[k+i] = -2*x[i], -2*x[k+i]
					out.Hessian[i*size+i], out.Hessian[(k+i)*size+k+i] = -2, -2
				}
				out.Value = MaxPersistence - x[i]*x[i] - x[k+i]*x[k+i]
			}})
	}
	return p
}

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

// matrix returns A or B in full. Scalar coefficients are squares.
func (s Spec) matrix(coefficients []float64) []float64 {
	if s.Form == Full {
		return slices.Clone(coefficients)
	}
	m := make([]float64, s.N*s.N)
	for i := range s.N {
		if s.Form == Scalar {
			m[i*s.N+i] = math.Sqrt(coefficients[0])
		} else {
			m[i*s.N+i] = coefficients[i]
		}
	}
	return m
}

// Position returns the matrix (0 for A, 1 for B), row and column of the p-th parameter.
func (s Spec) Position(p int) (matrix, i, j int) {
	k := s.Coefficients()
	if s.Form == Full {
		return p / k, p % k / s.N, p % s.N
	}
	return p / k, p % k, p % k
}

// interceptBarrier is ln|cap·S − ASA′ − BSB′|. While that matrix is positive definite, so is Ω,
// and the persistence is below the cap.
func (f *Likelihood) interceptBarrier(x []float64, derivatives bool, out *jet.Expansion) {
	n, size := f.N, len(x)
	room := f.Recursion(x, f.target).Intercept
	l := make([]float64, n*n)
	for k, s := range f.target {
		room[k] -= (1 - MaxPersistence) * s
	}
	if !ellipse.Factor(l, room, n) {
		out.Value = math.NaN()
		return
	}
	if derivatives {
		out.Clear()
		w := make([]float64, n*n)
		ellipse.Invert(w, l, room, n)
		ellipse.Mirror(w, n)
		// With W the inverse and U = [AS BS], a parameter in row i moves the matrix by
		// −(eᵢu′ + ueᵢ′), for its column u of U.
		a, b, _, _ := f.split(x)
		var both, u, wu, uwu mat.Dense
		both.Stack(mat.NewDense(n, n, f.matrix(a)), mat.NewDense(n, n, f.matrix(b)))
		both.Mul(&both, mat.NewDense(n, n, f.target))
		u.Augment(both.Slice(0, n, 0, n), both.Slice(n, 2*n, 0, n))
		wu.Mul(mat.NewDense(n, n, w), &u)
		uwu.Mul(u.T(), &wu)
		for p := range 2 * len(a) {
			first, i, j := f.Position(p)
			out.Gradient[p] = -2 * wu.At(i, first*n+j)
			for q := range 2 * len(a) {
				second, k, m := f.Position(q)
				bend := w[i*n+k]*uwu.At(first*n+j, second*n+m) + wu.At(i, second*n+m)*wu.At(k, first*n+j)
				if first == second {
					bend += w[i*n+k] * f.target[j*n+m]
				}
				out.Hessian[p*size+q] = -2 * bend
			}
		}
	}
	out.Value = 2 * ellipse.LogDiagonal(l, n)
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
	var w mat.Dense
	out.Value = math.NaN()
	if w.Inverse(m) != nil {
		return
	}
	solution := make([]float64, n*n)
	for k := range solution {
		for i := range n {
			solution[k] += w.At(k, i*n+i)
		}
	}
	if !ellipse.Factor(make([]float64, n*n), solution, n) {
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
			bend := 0.0
			for cd := range side {
				c, d := cd/n, cd%n
				bend += left[(m*n+d)*n+c]*right[(j*n+c)*n+d] + left[(d*n+m)*n+c]*right[(c*n+j)*n+d]
			}
			if first == second {
				bend += w[(j*n+m)*side+i*n+k]
			}
			out.Hessian[p*size+q] = -2 * bend
		}
	}
}
