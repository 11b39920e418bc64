package covariance

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// Matrix is a symmetric matrix, held as its lower triangle by rows: entry (i, j), with j ≤ i,
// is at i·(i+1)/2 + j.
type Matrix []float64

// Size returns the number of rows.
func (m Matrix) Size() int { return int(math.Sqrt(float64(2 * len(m)))) }

// At returns the entry in row i and column j.
func (m Matrix) At(i, j int) float64 { return m[packed.Index(i, j)] }

// Rows writes the matrix out in full.
func (m Matrix) Rows() [][]float64 { return lists.Cut(m.square(), m.Size()) }

// square returns all entries by rows.
func (m Matrix) square() []float64 {
	n := m.Size()
	all := packed.Lower(m, n)
	linalg.Mirror(all, n)
	return all
}

// Times returns the product with w, which must have Size entries. Rows whose weight is zero cost half.
func (m Matrix) Times(w []float64) []float64 {
	product := make([]float64, m.Size())
	for i := range product {
		row := packed.Row(m, i)
		product[i] = kernel.Dot(row, w)
		if w[i] != 0 {
			kernel.Mix(product[:i], 1, product, w[i], row)
		}
	}
	return product
}

// Quadratic returns w′·m·w, the variance of a portfolio. w must have Size entries.
func (m Matrix) Quadratic(w []float64) (sum float64) {
	for i, weight := range w[:m.Size()] {
		if weight != 0 {
			row := packed.Row(m, i)
			sum += weight * (2*kernel.Dot(row[:i], w) + weight*row[i])
		}
	}
	return sum
}

// Correlation returns the matrix scaled to a unit diagonal.
func (m Matrix) Correlation() Matrix {
	r := slices.Clone(m)
	r.normalize()
	return r
}

// normalize scales m to a unit diagonal, and returns what each row was multiplied by.
func (m Matrix) normalize() (factors []float64) {
	factors = make([]float64, m.Size())
	for i := range factors {
		row := packed.Row(m, i)
		factors[i] = 1 / math.Sqrt(row[i])
		kernel.Combine(row, factors[i], row, factors, 0, row)
		row[i] = 1
	}
	return factors
}

// scale multiplies entry (i, j) by factors[i]·factors[j].
func (m Matrix) scale(factors []float64) {
	for i, factor := range factors {
		row := packed.Row(m, i)
		kernel.Combine(row, factor, row, factors, 0, row)
	}
}

// restrict returns the rows and columns of the given assets, in their order, of a matrix of n rows. Given
// several matrices one after another, it returns theirs likewise.
func restrict(matrices []float64, n int, assets []int) Matrix {
	out := make(Matrix, 0, len(matrices)/packed.Len(n)*packed.Len(len(assets)))
	for m := range slices.Chunk(matrices, packed.Len(n)) {
		for k, i := range assets {
			for _, j := range assets[:k+1] {
				out = append(out, m[packed.Index(i, j)])
			}
		}
	}
	return out
}
