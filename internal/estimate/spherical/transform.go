package spherical

import (
	"math"

	"github.com/riskd/riskd/internal/num/linalg"
)

// Shape lays out the coordinates θ of a matrix. Each row of the factor in turn gives its length,
// which is a standard deviation, if Deviations is set, and then its angles: none for the first row,
// one for the second, and so on. Without Deviations the matrix is a correlation matrix.
type Shape struct {
	N          int
	Deviations bool
}

// Size counts the coordinates.
func (s Shape) Size() int { return s.rowStart(s.N) }

// rowStart returns the place in θ of the first coordinate of row i. With packed.Len in it, row would be too
// large to inline.
func (s Shape) rowStart(i int) int {
	if s.Deviations {
		return i * (i + 1) / 2
	}
	return i * (i - 1) / 2
}

// Element is the place of a coordinate. Row and Column are equal for a deviation.
type Element struct{ Row, Column int }

// Elements returns the place of each coordinate.
func (s Shape) Elements() []Element {
	elements := make([]Element, 0, s.Size())
	for i := range s.N {
		if s.Deviations {
			elements = append(elements, Element{i, i})
		}
		for j := range i {
			elements = append(elements, Element{i, j})
		}
	}
	return elements
}

// row returns the deviation and the angles of row i.
func (s Shape) row(theta []float64, i int) (deviation float64, angles []float64) {
	part := theta[s.rowStart(i):s.rowStart(i+1)]
	if s.Deviations {
		return part[0], part[1:]
	}
	return 1, part
}

// Coordinates sets theta from the lower triangle of h, and leaves its Cholesky factor in l. If h is singular
// it returns false, and sets nothing but the deviations that are above zero.
//
// The angle is atan2(√(Σₖ₌ⱼ₊₁ Lᵢₖ²), Lᵢⱼ). The usual arccos loses half the digits near 0 and π.
func (s Shape) Coordinates(theta, h, l []float64) bool {
	n := s.N
	for i := range n {
		if s.Deviations && h[i*n+i] > 0 {
			theta[s.rowStart(i)] = math.Sqrt(h[i*n+i])
		}
	}
	if !linalg.Cholesky(l, h, n) {
		return false
	}
	for i := range n {
		_, angles := s.row(theta, i)
		rest := 0.0
		for j := i - 1; j >= 0; j-- {
			rest += l[i*n+j+1] * l[i*n+j+1]
			angles[j] = math.Atan2(math.Sqrt(rest), l[i*n+j])
		}
	}
	return true
}

// factor is the inverse of Coordinates. It sets the lower triangle of l to Lᵢⱼ = σᵢ·cos θᵢⱼ·Πₖ₍ₖ<ⱼ₎ sin θᵢₖ,
// with no cosine on the diagonal, and rests, unless it is nil, to the length of each row of l after each
// column. It returns false unless every angle is in (0, π) and every deviation above 0.
func (s Shape) factor(l, rests, theta []float64) bool {
	n := s.N
	for i := range n {
		rest, angles := s.row(theta, i)
		if !(rest > 0) {
			return false
		}
		for j, angle := range angles {
			if !(angle > 0 && angle < math.Pi) {
				return false
			}
			sin, cos := math.Sincos(angle)
			l[i*n+j] = rest * cos
			rest *= sin
			if rests != nil {
				rests[i*n+j] = rest
			}
		}
		l[i*n+i] = rest
	}
	return true
}
