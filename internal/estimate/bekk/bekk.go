// Package bekk estimates the covariance recursion Hₜ = Ω + A·ee′·A′ + B·Hₜ₋₁·B′ of Engle and
// Kroner (1995). Matrices are n × n by rows, and residuals are rows of n values, oldest first.
package bekk

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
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

// Spec is the form of a model. Its parameters are, in order: those of A, those of B, the lower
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
		size += s.N * (s.N + 1) / 2
	}
	if s.Student {
		size++
	}
	return size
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

// Recursion is a model with values for its parameters.
type Recursion struct {
	n    int
	full bool
	// a and b are A and B if full. Otherwise they weigh ee′ and H element by element.
	a, b      []float64
	Intercept []float64
}

// Recursion returns the model with the given parameters and, under targeting, the given S.
func (s Spec) Recursion(params, target []float64) *Recursion {
	n := s.N
	a, b, c, _ := s.split(params)
	r := &Recursion{n: n, full: s.Form == Full, a: s.weights(a), b: s.weights(b), Intercept: make([]float64, n*n)}
	if !s.Targeting {
		ellipse.Square(r.Intercept, unpack(c, n), n)
		return r
	}
	carried := slices.Clone(target)
	r.Expect(carried, make([]float64, r.Scratch()))
	for i := range carried {
		r.Intercept[i] = target[i] - carried[i]
	}
	return r
}

func (s Spec) weights(coefficients []float64) []float64 {
	switch s.Form {
	case Scalar:
		return slices.Repeat(coefficients, s.N*s.N)
	case Diagonal:
		w := make([]float64, 0, s.N*s.N)
		for _, x := range coefficients {
			for _, y := range coefficients {
				w = append(w, x*y)
			}
		}
		return w
	default:
		return slices.Clone(coefficients)
	}
}

// unpack spreads the rows of a lower triangle over a matrix.
func unpack(triangle []float64, n int) []float64 {
	l := make([]float64, n*n)
	for i := range n {
		copy(l[i*n:][:i+1], triangle[i*(i+1)/2:])
	}
	return l
}

// pack is the inverse of unpack.
func pack(triangle, l []float64, n int) {
	for i := range n {
		copy(triangle[i*(i+1)/2:], l[i*n:][:i+1])
	}
}

// Scratch is the length of the memory that Step and Expect need.
func (r *Recursion) Scratch() int {
	if r.full {
		return 2*r.n*r.n + r.n
	}
	return 0
}

// Step replaces a day's covariance h by the next day's, given the day's residuals.
// If the form is full, scratch then starts with B·H and A·e.
func (r *Recursion) Step(h, e, scratch []float64) {
	n := r.n
	if !r.full {
		for i := range n {
			for j := range i + 1 {
				k := i*n + j
				h[k] = r.Intercept[k] + r.a[k]*e[i]*e[j] + r.b[k]*h[k]
				h[j*n+i] = h[k]
			}
		}
		return
	}
	bh, ae := scratch[:n*n], scratch[n*n:][:n]
	timesTransposed(bh, r.b, h, n)
	for i := range n {
		ae[i] = num.Dot(e, r.a[i*n:])
		for j := range i + 1 {
			h[i*n+j] = r.Intercept[i*n+j] + ae[i]*ae[j] + num.Dot(bh[i*n:][:n], r.b[j*n:])
			h[j*n+i] = h[i*n+j]
		}
	}
}

// Expect replaces a day's expected covariance h by the next day's: Ω + AHA′ + BHB′.
func (r *Recursion) Expect(h, scratch []float64) {
	n := r.n
	if !r.full {
		for k := range h {
			h[k] = r.Intercept[k] + (r.a[k]+r.b[k])*h[k]
		}
		return
	}
	ah, bh := scratch[:n*n], scratch[n*n:][:n*n]
	timesTransposed(ah, r.a, h, n)
	timesTransposed(bh, r.b, h, n)
	for i := range n {
		for j := range i + 1 {
			h[i*n+j] = r.Intercept[i*n+j] + num.Dot(ah[i*n:][:n], r.a[j*n:]) + num.Dot(bh[i*n:][:n], r.b[j*n:])
			h[j*n+i] = h[i*n+j]
		}
	}
}

// timesTransposed sets dst = XY′.
func timesTransposed(dst, x, y []float64, n int) {
	for i := range n {
		row := x[i*n:][:n]
		for j := range n {
			dst[i*n+j] = num.Dot(row, y[j*n:])
		}
	}
}

// Persistence returns the spectral radius of A⊗A + B⊗B, or NaN if it cannot be found.
func (r *Recursion) Persistence() float64 {
	radius := 0.0
	if !r.full {
		for k := range r.a {
			radius = max(radius, r.a[k]+r.b[k])
		}
		return radius
	}
	var eigen mat.Eigen
	if !eigen.Factorize(kronecker(r.a, r.b, r.n), mat.EigenNone) {
		return math.NaN()
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

// kronecker returns A⊗A + B⊗B.
func kronecker(a, b []float64, n int) *mat.Dense {
	var sum, second mat.Dense
	A := mat.NewDense(n, n, a)
	B := mat.NewDense(n, n, b)
	sum.Kronecker(A, A)
	second.Kronecker(B, B)
	sum.Add(&sum, &second)
	return &sum
}
