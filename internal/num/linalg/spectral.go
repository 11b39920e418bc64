package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
)

// MapEigenvalues returns the matrix with the same eigenvectors as a small symmetric one, and f of each
// eigenvalue. Both are by rows. Every entry is NaN if the matrix is not finite.
func MapEigenvalues(matrix []float64, n int, f func(float64) float64) []float64 {
	var eigen mat.EigenSym
	factored := num.IsFinite(kernel.Dot(matrix, matrix)) && eigen.Factorize(mat.NewSymDense(n, matrix), true)
	if !factored {
		return slices.Repeat([]float64{math.NaN()}, n*n)
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	out := make([]float64, n*n)
	for d, value := range eigen.Values(nil) {
		AddOuter(out, f(value), mat.Col(nil, d, &vectors))
	}
	return out
}

// AddOuter adds weight·v·v′ to a matrix by rows.
func AddOuter(matrix []float64, weight float64, v []float64) {
	for i := range v {
		row := matrix[i*len(v):][:len(v)]
		kernel.Mix(row, 1, row, weight*v[i], v)
	}
}
