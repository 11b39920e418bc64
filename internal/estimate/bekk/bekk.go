// Package bekk estimates and runs the covariance recursion Hₜ = Ω + A·ee′·A′ + B·Hₜ₋₁·B′ of Engle and Kroner
// (1995), "Multivariate simultaneous generalized ARCH", Econometric Theory 11(1). Matrices are n × n by rows,
// and residuals are rows of n values, oldest first.
//
// Of riskd it imports packages ellipse and packed, internal/num and internal/base.
package bekk

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/packed"
)

// Form is the shape of A and B. Each form contains the one before it.
type Form int

// The forms.
const (
	// Scalar has a·ee′ + b·H, so a and b are the squares of the other forms' coefficients.
	Scalar Form = iota
	Diagonal
	Full
)

// MaxPersistence bounds the spectral radius of A⊗A + B⊗B.
const MaxPersistence = 1 - 1e-6

// Spec is the form of a model of N assets. Its parameters are, in order: those of A, those of B, the lower
// triangle of C unless Targeting, and nu if Student.
type Spec struct {
	N    int
	Form Form
	// Targeting sets Ω = S − ASA′ − BSB′, with S the residuals' second moment. Otherwise Ω = CC′.
	Targeting bool
	Student   bool
}

// Coefficients counts the parameters of A, and also those of B.
func (s Spec) Coefficients() int { return [...]int{1, s.N, s.N * s.N}[s.Form] }

// Size counts all parameters.
func (s Spec) Size() int {
	size := 2 * s.Coefficients()
	if !s.Targeting {
		size += packed.Len(s.N)
	}
	if s.Student {
		size++
	}
	return size
}

// Position returns the matrix (0 for A, 1 for B), row and column of the p-th parameter.
func (s Spec) Position(p int) (matrix, i, j int) {
	k := s.Coefficients()
	if s.Form == Full {
		return p / k, p % k / s.N, p % s.N
	}
	return p / k, p % k, p % k
}

// split returns the parts of a vector of parameters. Those that the spec lacks are empty.
func (s Spec) split(params []float64) (a, b, c, nu []float64) {
	k := s.Coefficients()
	end := s.Size()
	if s.Student {
		end--
	}
	return params[:k], params[k : 2*k], params[2*k : end], params[end:]
}

// matrix returns A or B in full, from its parameters.
func (s Spec) matrix(coefficients []float64) []float64 {
	if s.Form == Full {
		return slices.Clone(coefficients)
	}
	m := make([]float64, s.N*s.N)
	for i := range s.N {
		if s.Form == Scalar {
			m[i*s.N+i] = math.Sqrt(coefficients[0])
		} else {
			m[i*s.N+i] = coefficients[i]
		}
	}
	return m
}

// simplest returns the scalar model with targeting, which every spec contains.
func (s Spec) simplest() Spec {
	s.Form, s.Targeting = Scalar, true
	return s
}

// FromScalar returns the parameters that give the targeted scalar model with a and b. They have no nu.
func (s Spec) FromScalar(a, b float64, target []float64) []float64 {
	s.Student = false
	return NewLikelihood(s, nil, target).embed(s.simplest(), []float64{a, b})
}

// NormalizeSigns chooses between A and −A, which give the same model, by making the first diagonal
// entry that is clearly not zero positive. It does the same for B.
func (s Spec) NormalizeSigns(params []float64) {
	const negligible = 1e-4
	for coefficients := range slices.Chunk(params[:2*s.Coefficients()], s.Coefficients()) {
		lead := 0.0
		for p, x := range coefficients {
			_, i, j := s.Position(p)
			if i == j && math.Abs(lead) < negligible {
				lead = x
			}
		}
		if lead > -negligible {
			continue
		}
		for i, x := range coefficients {
			coefficients[i] = 0 - x // not −x, which would turn 0 into −0
		}
	}
}
