// Package spherical estimates and runs the Cholesky-BEKK and Cholesky-DCC models, in which a matrix moves
// through the spherical coordinates of its Cholesky factor. See Ballestra, De Blasis and Pacelli (2025),
// "Multivariate GARCH models with spherical parameterizations: an oil price application". The coordinates are
// those of Pinheiro and Bates (1996), "Unconstrained parametrizations for variance-covariance matrices",
// Statistics and Computing 6(3).
//
// Matrices are n × n by rows, and residuals are rows of n values, oldest first.
//
// Of riskd it imports package ellipse and internal/num.
package spherical

import (
	"math"
	"slices"
)

// MaxMemory bounds |b|.
const MaxMemory = 1 - 1e-6

// Spec is the form of the model θₜ = θ̄ + a(ξ − θ̄) + b(θₜ₋₁ − θ̄), in which θ̄ are the coordinates
// of the whole sample's X′X/T and ξ those of the Window rows before t. Its parameters are, in order:
// every a, every b, and nu if Student.
type Spec struct {
	Shape
	Window int
	// Full gives each coordinate its own a and b.
	Full    bool
	Student bool
}

// Coefficients counts the values of a, and also those of b.
func (s Spec) Coefficients() int {
	if s.Full {
		return s.Size()
	}
	return 1
}

func (s Spec) parameterCount() int {
	if s.Student {
		return 2*s.Coefficients() + 1
	}
	return 2 * s.Coefficients()
}

// spread returns each coordinate's a and b.
func (s Spec) spread(params []float64) (a, b []float64) {
	k := s.Coefficients()
	return slices.Repeat(params[:k], s.Size()/k), slices.Repeat(params[k:2*k], s.Size()/k)
}

// Persistence returns the rate at which a small gap between θ and θ̄ fades in a long forecast. There
// ξ is the mean of the window's θ, so this is the largest root, over the coordinates, of
// zʷ = b·zʷ⁻¹ + (a/w)(zʷ⁻¹ + … + 1). It is found by bisection.
func (s Spec) Persistence(params []float64) (largest float64) {
	k := s.Coefficients()
	for i, a := range params[:k] {
		b := params[k+i]
		if a == 0 {
			largest = max(largest, math.Abs(b))
			continue
		}
		if largest > 0 && s.rootsWithin(largest, a, b) {
			continue
		}
		below := largest
		above := max(1, math.Abs(a)+math.Abs(b))
		for range 50 {
			middle := (below + above) / 2
			if s.rootsWithin(middle, a, b) {
				above = middle
			} else {
				below = middle
			}
		}
		largest = above
	}
	return largest
}

// rootsWithin is the Schur-Cohn test: the roots are within the radius just if the autoregression,
// rescaled by it, has all its partial autocorrelations in (−1, 1).
func (s Spec) rootsWithin(radius, a, b float64) bool {
	lags := make([]float64, s.Window)
	shorter := make([]float64, s.Window)
	for j := range lags {
		lags[j] = a / float64(s.Window) * math.Pow(radius, -float64(j+1))
	}
	lags[0] += b / radius
	for last := s.Window - 1; last >= 0; last-- {
		partial := lags[last]
		if !(math.Abs(partial) < 1) {
			return false
		}
		for j := range last {
			shorter[j] = (lags[j] + partial*lags[last-1-j]) / (1 - partial*partial)
		}
		lags, shorter = shorter, lags
	}
	return true
}
