package volatility

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num"
)

// reach returns Σ |slope·d| over the directions, or over the axes if they are nil.
func reach(slope []float64, directions [][]float64) float64 {
	sum := 0.0
	for i := 0; directions == nil && i < len(slope); i++ {
		sum += math.Abs(slope[i])
	}
	for _, direction := range directions {
		along := 0.0
		for i, v := range direction {
			along += slope[i] * v
		}
		sum += math.Abs(along)
	}
	return sum
}

// sandwich returns R·S·R′ for a symmetric S, by rows.
func sandwich(r [][]float64, s []float64) []float64 {
	k, n := len(r), len(r[0])
	memory := make([]float64, k*k+n)
	out, product := memory[:k*k], memory[k*k:]
	for i, left := range r {
		clear(product)
		for a, weight := range left {
			for b := 0; weight != 0 && b < n; b++ {
				product[b] += weight * s[a*n+b]
			}
		}
		for j, right := range r[:i+1] {
			sum := 0.0
			for b, v := range right {
				sum += product[b] * v
			}
			out[i*k+j], out[j*k+i] = sum, sum
		}
	}
	return out
}

// invert returns the inverse of a symmetric n × n matrix in the directions in which it is clearly
// positive, and the other directions, each of length 1.
func invert(entries []float64, n int) (inverse []float64, flat [][]float64) {
	const least = 1e-9 // eigenvalue, once the diagonal is 1
	memory := make([]float64, n+2*n*n)
	scale := memory[:n]
	scaled := memory[n:][:n*n]
	inverse = memory[n+n*n:]
	for i := range n {
		scale[i] = 1 / math.Sqrt(max(math.Abs(entries[i*n+i]), 1e-6))
		for j := 0; j <= i; j++ {
			if entry := entries[i*n+j] * scale[i] * scale[j]; num.IsFinite(entry) {
				scaled[i*n+j], scaled[j*n+i] = entry, entry
			}
		}
	}
	copy(inverse, scaled)
	flat = [][]float64{}
	if !sweep(inverse, n, 1/least) {
		var eigen mat.EigenSym
		var vectors mat.Dense
		clear(inverse)
		if !eigen.Factorize(mat.NewSymDense(n, scaled), true) {
			return inverse, flat
		}
		eigen.VectorsTo(&vectors)
		for d, value := range eigen.Values(nil) {
			direction := mat.NewVecDense(n, mat.Col(nil, d, &vectors))
			if value > least {
				sum := mat.NewSymDense(n, inverse)
				sum.SymRankOne(sum, 1/value, direction)
				continue
			}
			direction.MulElemVec(direction, mat.NewVecDense(n, scale))
			direction.ScaleVec(1/direction.Norm(2), direction)
			flat = append(flat, direction.RawVector().Data)
		}
	}
	for i := range n {
		for j := i; j < n; j++ {
			inverse[i*n+j] *= scale[i] * scale[j]
			inverse[j*n+i] = inverse[i*n+j]
		}
	}
	return inverse, flat
}

// sweep inverts a matrix in place by Gauss-Jordan elimination, if it is positive definite and no
// diagonal entry of its inverse is above largest.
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
			if row := a[i*n:][:n]; i != k {
				share := row[k]
				row[k] = 0
				for j, v := range pivot {
					row[j] -= share * v
				}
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
