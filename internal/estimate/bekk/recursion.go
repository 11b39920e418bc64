package bekk

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/linalg"
)

// Recursion is a model with values for its parameters. It runs a day at a time, on any number of states
// but in one goroutine. A state is the day's H.
type Recursion struct {
	// Intercept is Ω.
	Intercept []float64

	n    int
	full bool
	// a and b are A and B if full. Otherwise they weigh ee′ and H entry by entry.
	a, b   []float64
	target []float64
	// scratch is empty unless full.
	scratch []float64
}

// Recursion returns the model with the given parameters. It keeps target, which is S.
func (s Spec) Recursion(params, target []float64) *Recursion {
	n := s.N
	a, b, c, _ := s.split(params)
	r := &Recursion{
		Intercept: make([]float64, n*n),
		n:         n,
		full:      s.Form == Full,
		a:         s.weights(a),
		b:         s.weights(b),
		target:    target,
	}
	if r.full {
		r.scratch = make([]float64, 2*n*n)
	}
	if s.Targeting {
		carried := slices.Clone(target)
		r.Expect(carried, nil) // ASA′ + BSB′, as Ω is still zero
		floats.SubTo(r.Intercept, target, carried)
	} else {
		linalg.Square(r.Intercept, packed.Lower(c, n), n)
	}
	return r
}

// weights returns a Recursion's a or b, from the parameters of A or B.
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

// Start sets h to the covariance of the first day, which is S.
func (r *Recursion) Start(h []float64) { copy(h, r.target) }

// Matrix sets dst to h, packed.
func (r *Recursion) Matrix(h, dst []float64) { packed.PackInto(dst, h, r.n) }

// Observe replaces a day's covariance h by the next day's, given the day's residuals.
func (r *Recursion) Observe(h, e []float64) {
	if r.full {
		r.observeFull(h, e, r.scratch)
		return
	}
	n := r.n
	for i := range n {
		for j := range i + 1 {
			k := i*n + j
			h[k] = r.Intercept[k] + r.a[k]*e[i]*e[j] + r.b[k]*h[k]
			h[j*n+i] = h[k]
		}
	}
}

// observeFull is Observe for the full form. It leaves B·H and then A·e in products.
func (r *Recursion) observeFull(h, e, products []float64) {
	n := r.n
	bh, ae := products[:n*n], products[n*n:][:n]
	timesTransposed(bh, r.b, h, n)
	for i := range n {
		ae[i] = num.Dot(e, r.a[i*n:])
		for j := range i + 1 {
			h[i*n+j] = r.Intercept[i*n+j] + ae[i]*ae[j] + num.Dot(bh[i*n:][:n], r.b[j*n:])
			h[j*n+i] = h[i*n+j]
		}
	}
}

// Expect replaces a day's expected covariance h by the next day's: Ω + AHA′ + BHB′. That is exact, and
// needs no other moment: the recursion is linear, and the expectation of ee′ is that of H.
func (r *Recursion) Expect(h, _ []float64) {
	n := r.n
	if !r.full {
		for k := range h {
			h[k] = r.Intercept[k] + (r.a[k]+r.b[k])*h[k]
		}
		return
	}
	ah, bh := r.scratch[:n*n], r.scratch[n*n:]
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
func (s Spec) Persistence(params []float64) float64 {
	a, b, _, _ := s.split(params)
	radius := 0.0
	if s.Form != Full {
		b = s.weights(b)
		for k, weight := range s.weights(a) {
			radius = max(radius, weight+b[k])
		}
		return radius
	}
	var eigen mat.Eigen
	if !eigen.Factorize(kronecker(a, b, s.N), mat.EigenNone) {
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
