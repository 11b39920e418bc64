package optimize

import (
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/linalg"
)

// Symmetrize averages a Hessian that came from differences with its transpose.
func Symmetrize(hessian []float64, n int) {
	for i := range n {
		for j := range i {
			mean := (hessian[i*n+j] + hessian[j*n+i]) / 2
			hessian[i*n+j], hessian[j*n+i] = mean, mean
		}
	}
}

// MakeConcave gives every eigenvalue a negative sign, and a size of at least 1e-3.
func MakeConcave(hessian []float64, n int) {
	negative := func(value float64) float64 { return -max(math.Abs(value), 1e-3) }
	copy(hessian, linalg.MapEigenvalues(hessian, n, negative))
}

// UpdateSecant makes the Hessian map a move onto the change that it brought in the gradient, by the
// BFGS formula with Powell's damping to keep it concave. It overwrites change, and returns false
// if it had to leave the Hessian as it was. It is Procedure 18.2 of Nocedal and Wright.
func UpdateSecant(hessian, move, change []float64) bool {
	n := len(move)
	expected := expectedChange(hessian, move)
	curvature := num.Dot(move, change)
	expectedCurvature := num.Dot(move, expected)
	if !(expectedCurvature < 0) || math.IsNaN(curvature) {
		return false
	}
	if curvature > 0.2*expectedCurvature {
		share := 0.8 * expectedCurvature / (expectedCurvature - curvature)
		for i := range change {
			change[i] = share*change[i] + (1-share)*expected[i]
		}
		curvature = 0.2 * expectedCurvature
	}
	for i := range n {
		for j := range n {
			hessian[i*n+j] += change[i]*change[j]/curvature - expected[i]*expected[j]/expectedCurvature
		}
	}
	return true
}

// updateRankOne is UpdateSecant by the symmetric rank-one formula. It skips a move that is nearly at right
// angles to the error of the change.
func updateRankOne(hessian, move, change []float64) bool {
	for i, expected := range expectedChange(hessian, move) {
		change[i] -= expected
	}
	size := num.Dot(change, move)
	if !(math.Abs(size) > 1e-6*math.Sqrt(num.Dot(change, change)*num.Dot(move, move))) {
		return false
	}
	for k := range hessian {
		hessian[k] += change[k/len(move)] * change[k%len(move)] / size
	}
	return true
}

// expectedChange returns the change in the gradient that the Hessian predicts for a move.
func expectedChange(hessian, move []float64) []float64 {
	expected := make([]float64, len(move))
	for i := range expected {
		expected[i] = num.Dot(move, hessian[i*len(move):])
	}
	return expected
}
