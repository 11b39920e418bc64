// Package num holds the arithmetic that every numerical package needs. All of it is inlined.
package num

import "math"

// IsFinite is false for NaN and for both infinities.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Dot returns the sum of aᵢbᵢ over a, which may be the shorter. It is for short vectors, and
// kernel.Dot for long ones.
func Dot(a, b []float64) float64 {
	sum := 0.0
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
