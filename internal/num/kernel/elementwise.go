package kernel

import (
	"math"

	"github.com/riskd/riskd/internal/num"
)

// The functions here work element by element. Inputs must be at least as long
// as dst and may be dst itself. Whole vectors go to the active path and the
// remainder to plain Go: the function of the same name that ends in Go.

// Combine sets dst = p·a·b + q·c.
func Combine(dst []float64, p float64, a, b []float64, q float64, c []float64) {
	path := Active()
	n := len(dst)
	w := path.vectorized(n)
	path.combine(dst[:w], p, a[:w], b[:w], q, c[:w])
	combineGo(dst[w:], p, a[w:n], b[w:n], q, c[w:n])
}

// Dot returns Σ a·b over the length of a.
func Dot(a, b []float64) float64 {
	path := Active()
	w := path.vectorized(len(a))
	return path.dot(a[:w], b[:w]) + num.Dot(a[w:], b[w:len(a)])
}

// Log sets dst = ln x, or NaN where x is not a positive, normal, finite number.
func Log(dst, x []float64) {
	path := Active()
	w := path.vectorized(len(dst))
	path.log(dst[:w], x[:w])
	logGo(dst[w:], x[w:len(dst)])
}

// Exp sets dst = exp(p·x), with p·x clamped to ±708 so that dst stays normal and finite.
func Exp(dst []float64, p float64, x []float64) {
	path := Active()
	w := path.vectorized(len(dst))
	path.exp(dst[:w], p, x[:w])
	expGo(dst[w:], p, x[w:len(dst)])
}

// Invert sets dst = 1/x.
func Invert(dst, x []float64) {
	path := Active()
	w := path.vectorized(len(dst))
	path.invert(dst[:w], x[:w])
	invertGo(dst[w:], x[w:len(dst)])
}

func combineGo(dst []float64, p float64, a, b []float64, q float64, c []float64) {
	a = a[:len(dst)]
	b = b[:len(dst)]
	c = c[:len(dst)]
	for i := range dst {
		dst[i] = p*a[i]*b[i] + q*c[i]
	}
}

func logGo(dst, x []float64) {
	for i, v := range x {
		if v >= 0x1p-1022 && v <= math.MaxFloat64 {
			dst[i] = math.Log(v)
		} else {
			dst[i] = math.NaN()
		}
	}
}

func expGo(dst []float64, p float64, x []float64) {
	for i, v := range x {
		dst[i] = math.Exp(max(-708, min(708, p*v)))
	}
}

func invertGo(dst, x []float64) {
	for i, v := range x {
		dst[i] = 1 / v
	}
}
