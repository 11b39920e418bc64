package bekk

import (
	"slices"

	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/linalg"
)

// slopes are the likelihood's derivatives in the fields of a Recursion, each entry taken as free of its
// mirror image.
type slopes struct{ intercept, a, b []float64 }

// forward sums the days and sets the slopes of the scalar and diagonal forms, or returns false as sum.add does.
// Each entry has its own recursion, so the derivatives of H are carried along with H.
func (f *Likelihood) forward(r *Recursion, sum *densitySum, g *slopes) bool {
	n := f.N
	h := slices.Clone(f.target)
	inH := make([]float64, n*n) // ∂ℓₜ/∂H
	carried := make([]struct{ intercept, a, b float64 }, n*n)
	for e := range slices.Chunk(f.rows, n) {
		if !sum.add(h, e, inH) {
			return false
		}
		for i := range n {
			for j := range i + 1 {
				k := i*n + j
				c := &carried[k]
				b := r.b[k]
				news := e[i] * e[j]
				g.intercept[k] += inH[k] * c.intercept
				g.a[k] += inH[k] * c.a
				g.b[k] += inH[k] * c.b
				c.intercept = 1 + b*c.intercept
				c.a = news + b*c.a
				c.b = h[k] + b*c.b
				h[k] = r.Intercept[k] + r.a[k]*news + b*h[k]
			}
		}
	}
	linalg.Mirror(g.intercept, n)
	linalg.Mirror(g.a, n)
	linalg.Mirror(g.b, n)
	return true
}

// backward is forward for the full form. It gets all derivatives from the adjoint Λₜ = ∂ℓₜ/∂Hₜ + B′Λₜ₊₁B,
// at about the cost of two more passes.
func (f *Likelihood) backward(r *Recursion, sum *densitySum, g *slopes) bool {
	n, days := f.N, len(f.rows)/f.N
	width := 2*n*n + n // of a day's record: ∂ℓₜ/∂H, B·H and A·e
	memory, ok := f.tapes.Get().(*[]float64)
	if !ok {
		memory = new(make([]float64, days*width))
	}
	defer f.tapes.Put(memory)
	tape := *memory
	h := slices.Clone(f.target)
	for t := range days {
		e, record := f.rows[t*n:][:n], tape[t*width:][:width]
		if !sum.add(h, e, record[:n*n]) {
			return false
		}
		r.observeFull(h, e, record[n*n:])
	}
	adjoint := make([]float64, n*n)
	half := make([]float64, n*n) // B′Λ
	transposed := make([]float64, n*n)
	for k, b := range r.b {
		transposed[k%n*n+k/n] = b
	}
	for t := days - 1; t > 0; t-- {
		timesTransposed(half, transposed, adjoint, n)
		for i := range n {
			for j := range i + 1 {
				adjoint[i*n+j] = tape[t*width+i*n+j] + num.Dot(half[i*n:][:n], transposed[j*n:])
				adjoint[j*n+i] = adjoint[i*n+j]
			}
		}
		// With e and H of the day before, Ω gains Λ, A gains 2ΛAee′, and B gains 2ΛBH.
		e, products := f.rows[(t-1)*n:][:n], tape[(t-1)*width+n*n:]
		for i := range n {
			row, inB := adjoint[i*n:][:n], g.b[i*n:][:n]
			timesAe := 2 * num.Dot(row, products[n*n:])
			for j, x := range row {
				g.intercept[i*n+j] += x
				g.a[i*n+j] += timesAe * e[j]
				for k, bh := range products[j*n:][:n] {
					inB[k] += 2 * x * bh
				}
			}
		}
	}
	return true
}

// chain turns slopes into the gradient in all parameters but nu.
func (f *Likelihood) chain(params []float64, g *slopes, gradient []float64) {
	n := f.N
	a, b, c, _ := f.split(params)
	inA, inB, inC, _ := f.split(gradient)
	f.chainCoefficients(a, g.a, g.intercept, inA)
	f.chainCoefficients(b, g.b, g.intercept, inB)
	if f.Targeting {
		return
	}
	clear(inC)
	for i := range n {
		for j := range i + 1 {
			for k := j; k < n; k++ {
				inC[packed.Index(i, j)] += 2 * g.intercept[i*n+k] * c[packed.Index(k, j)]
			}
		}
	}
}

// chainCoefficients sets the gradient in the parameters of A or of B. direct holds the slopes in that matrix
// with Ω held, and is overwritten: under targeting the matrix moves Ω as well.
func (f *Likelihood) chainCoefficients(coefficients, direct, inIntercept, gradient []float64) {
	n := f.N
	if f.Targeting && f.Form == Full {
		as := make([]float64, n*n)
		timesTransposed(as, coefficients, f.target, n)
		for k := range direct {
			for m := range n {
				direct[k] -= 2 * inIntercept[k/n*n+m] * as[m*n+k%n]
			}
		}
	} else if f.Targeting {
		for k := range direct {
			direct[k] -= inIntercept[k] * f.target[k]
		}
	}
	switch f.Form {
	case Scalar:
		gradient[0] = 0
		for _, slope := range direct {
			gradient[0] += slope
		}
	case Diagonal:
		for i := range n {
			gradient[i] = 2 * num.Dot(coefficients, direct[i*n:])
		}
	case Full:
		copy(gradient, direct)
	}
}
