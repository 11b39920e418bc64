package linalg

import (
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
)

// This file has the Cholesky factorization, and what a likelihood does with the factor of each day's
// small matrix. Matrices are n × n by rows, only lower triangles are read, and nothing allocates.

// singularShare is the share of a diagonal entry, left unexplained by the rows above, that counts as none.
const singularShare = 1e-13

// Cholesky sets the lower triangle of l to L, where a = L·L′, and reports whether a is positive
// definite beyond rounding. For a large matrix, or to learn the rank, see Factor.
func Cholesky(l, a []float64, n int) bool { return cholesky(l, a, n, n, 0, singularShare, false) == n }

// cholesky factors n rows, which are stride apart in both l and a. These may be the same slice. It
// returns the number of rows before the first whose pivot, Lᵢᵢ², is not above both least and share·aᵢᵢ.
//
// With vectors it sums by kernel.Dot, which rounds in another order. Stored batches are verified to the
// bit, so no caller may change its choice.
func cholesky(l, a []float64, n, stride int, least, share float64, vectors bool) (rank int) {
	// It goes by columns, whose entries do not wait for each other as those of a row do.
	for j := range n {
		row, diagonal := l[j*stride:][:j], a[j*stride+j]
		pivot := diagonal - num.Dot(row, row)
		if vectors {
			pivot = diagonal - kernel.Dot(row, row)
		}
		if !(pivot > least) || pivot <= share*diagonal {
			return j
		}
		root := math.Sqrt(pivot)
		l[j*stride+j] = root
		if vectors {
			for i := j + 1; i < n; i++ {
				l[i*stride+j] = (a[i*stride+j] - kernel.Dot(row, l[i*stride:])) / root
			}
			continue
		}
		for i := j + 1; i < n; i++ {
			l[i*stride+j] = (a[i*stride+j] - num.Dot(row, l[i*stride:])) / root
		}
	}
	return n
}

// LogDiagonal returns Σ ln Lᵢᵢ, which is ½ ln|L·L′|. It takes a logarithm only where the product of the
// entries would leave the range of a float.
func LogDiagonal(l []float64, n int) float64 {
	sum, product := 0.0, 1.0
	for i := range n {
		product *= l[i*n+i]
		if product < 1e-100 || product > 1e100 {
			sum += math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}

// Whiten sets u = L⁻¹·e, and returns u′u, the squared Mahalanobis length of e.
func Whiten(u, l, e []float64) (squares float64) {
	n := len(u)
	for i := range n {
		u[i] = (e[i] - num.Dot(u[:i], l[i*n:])) / l[i*n+i]
		squares += u[i] * u[i]
	}
	return squares
}

// SolveTransposed sets v = L⁻ᵀ·u. After Whiten, that is (L·L′)⁻¹·e.
func SolveTransposed(v, l, u []float64) {
	n := len(v)
	copy(v, u)
	for i := n - 1; i >= 0; i-- {
		v[i] /= l[i*n+i]
		for j, x := range l[i*n:][:i] {
			v[j] -= x * v[i]
		}
	}
}

// Invert sets the lower triangle of inverse to (L·L′)⁻¹. It overwrites scratch, which is n × n.
func Invert(inverse, l, scratch []float64, n int) {
	for j := range n { // row j of scratch is column j of L⁻¹, from its diagonal on
		column := scratch[j*n:][:n]
		column[j] = 1 / l[j*n+j]
		for i := j + 1; i < n; i++ {
			column[i] = -num.Dot(column[j:i], l[i*n+j:]) / l[i*n+i]
		}
		for k := range j + 1 {
			inverse[j*n+k] = num.Dot(column[j:], scratch[k*n+j:])
		}
	}
}

// Square sets all of a to L·L′.
func Square(a, l []float64, n int) {
	for i := range n {
		for j := range i + 1 {
			a[i*n+j] = num.Dot(l[j*n:][:j+1], l[i*n:])
		}
	}
	Mirror(a, n)
}

// Mirror copies the lower triangle onto the upper one.
func Mirror(a []float64, n int) { mirrorRows(a, n, 0, n) }

// mirrorRows is Mirror for the rows from top up to bottom.
func mirrorRows(a []float64, n, top, bottom int) {
	for i := top; i < bottom; i++ {
		for j := range i {
			a[j*n+i] = a[i*n+j]
		}
	}
}
