package volatility

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num"
)

// sandwich returns R·S·R′ for a symmetric S, by rows.
func sandwich(r [][]float64, s []float64) []float64 {
	k, n := len(r), len(r[0])
	memory := make([]float64, k*k+n)
	out, product := memory[:k*k], memory[k*k:]
	for i, left := range r {
		clear(product)
		for a, weight := range left {
			if weight == 0 {
				continue
			}
			for b := range product {
				product[b] += weight * s[a*n+b]
			}
		}
		for j, right := range r[:i+1] {
			sum := num.Dot(right, product)
			out[i*k+j], out[j*k+i] = sum, sum
		}
	}
	return out
}

// leastEigenvalue is that below which a matrix with a unit diagonal counts as singular.
const leastEigenvalue = 1e-9

// invert returns the inverse of a symmetric n × n matrix in the directions in which it is clearly
// positive, and the other directions, each of length 1.
func invert(entries []float64, n int) (inverse []float64, flat [][]float64) {
	memory := make([]float64, n+2*n*n)
	scale := memory[:n]
	scaled := memory[n:][:n*n] // to a unit diagonal
	inverse = memory[n+n*n:]
	for i := range n {
		scale[i] = 1 / math.Sqrt(max(math.Abs(entries[i*n+i]), 1e-6))
		for j := range i + 1 {
			entry := entries[i*n+j] * scale[i] * scale[j]
			if num.IsFinite(entry) {
				scaled[i*n+j], scaled[j*n+i] = entry, entry
			}
		}
	}
	copy(inverse, scaled)
	if !sweep(inverse, n, 1/leastEigenvalue) {
		flat = pseudoInvert(inverse, scaled, scale)
	}
	for i := range n {
		for j := i; j < n; j++ {
			inverse[i*n+j] *= scale[i] * scale[j]
			inverse[j*n+i] = inverse[i*n+j]
		}
	}
	return inverse, flat
}

// pseudoInvert sets the upper triangle of inverse from the eigenvalues of scaled that are large enough.
// It returns the eigenvectors of the others, with the scale undone.
func pseudoInvert(inverse, scaled, scale []float64) (flat [][]float64) {
	n := len(scale)
	clear(inverse)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, scaled), true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	sum := mat.NewSymDense(n, inverse)
	for d, value := range eigen.Values(nil) {
		direction := mat.Col(nil, d, &vectors)
		if value > leastEigenvalue {
			sum.SymRankOne(sum, 1/value, mat.NewVecDense(n, direction))
			continue
		}
		floats.Mul(direction, scale)
		floats.Scale(1/floats.Norm(direction, 2), direction)
		flat = append(flat, direction)
	}
	return flat
}

// sweep inverts a matrix in place by Gauss-Jordan elimination, if it is positive definite and no diagonal
// entry of its inverse is above largest.
func sweep(a []float64, n int, largest float64) bool {
	for k := range n {
		pivot := a[k*n:][:n]
		if !(pivot[k]*largest > 1) {
			return false
		}
		scale := 1 / pivot[k]
		pivot[k] = 1
		for j := range pivot {
			pivot[j] *= scale
		}
		for i := range n {
			if i == k {
				continue
			}
			row := a[i*n:][:n]
			share := row[k]
			row[k] = 0
			for j, v := range pivot {
				row[j] -= share * v
			}
		}
	}
	for i := range n {
		if !(a[i*n+i] < largest) {
			return false
		}
	}
	return true
}

func sumAbs(values []float64) float64 { return floats.Norm(values, 1) }
