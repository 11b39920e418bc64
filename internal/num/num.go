// Package num is the root of the numerical layer, which knows no model, market or request:
//
//	kernel      the loops that run once an observation, in AVX2, AVX-512 and plain Go
//	linalg      dense matrices, on those loops
//	jet         exact first and second derivatives of formulas
//	chain       exact derivatives of a sum over a recursion through time, from the jets of one day
//	optimize    Newton's method under bounds and constraints
//	quadrature  integrals of functions of one variable
//	order       order statistics
//	decimal     decimal text to floats
//	floatbytes  floats to bytes, as they are stored and hashed
//	tail        VaR and expected shortfall of a sample
//
// Of riskd these packages import only each other and internal/base. This one holds the few small
// functions that all of them need, which are all inlined.
package num

import (
	"math"
	"slices"
)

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

// Resize returns n values of arbitrary content, in the buffer's memory if that is large enough.
func Resize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// Zeros returns n zeros, in the buffer's memory if that is large enough.
func Zeros[T any](buffer []T, n int) []T {
	buffer = Resize(buffer, n)
	clear(buffer)
	return buffer
}
