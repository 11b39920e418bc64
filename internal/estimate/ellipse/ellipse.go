// Package ellipse is the log density of a multivariate normal or t vector, with the triangular
// algebra that it needs. Matrices are n × n by rows, and only their lower triangles are touched.
// It is written for one small matrix a day, where the overhead of a LAPACK call would dominate.
package ellipse

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/num"
)

// The range of nu.
const (
	MinNu = 2.05
	MaxNu = 500
)

// Density is that of a vector e with mean 0 and covariance H, as a function of q = e′H⁻¹e.
type Density struct {
	// Nu is infinite for the normal.
	Nu              float64
	n               float64
	constant, slope float64 // ln f(0) for H = I, and its derivative in nu
}

// NewDensity returns the t density in n dimensions or, if nu is infinite, the normal one.
func NewDensity(n int, nu float64) Density {
	d := Density{n: float64(n), Nu: nu}
	if math.IsInf(nu, 1) {
		d.constant = -d.n / 2 * math.Log(2*math.Pi)
		return d
	}
	upper, _ := math.Lgamma((nu + d.n) / 2)
	lower, _ := math.Lgamma(nu / 2)
	d.constant = upper - lower - d.n/2*math.Log(math.Pi*(nu-2))
	d.slope = (digamma((nu+d.n)/2) - digamma(nu/2) - d.n/(nu-2)) / 2
	return d
}

// digamma shifts its argument up: gonum's series is good to only 1e-11 near 7, and a sum over
// thousands of days would show that.
func digamma(x float64) float64 {
	sum := 0.0
	for ; x < 30; x++ {
		sum -= 1 / x
	}
	return sum + mathext.Digamma(x)
}

// At returns ln f + ½ ln|H|, its derivative in q times −2, and its derivative in nu.
func (d *Density) At(q float64) (value, weight, inNu float64) {
	if math.IsInf(d.Nu, 1) {
		return d.constant - q/2, 1, 0
	}
	room := d.Nu - 2
	tail := math.Log1p(q / room)
	weight = (d.Nu + d.n) / (room + q)
	return d.constant - (d.Nu+d.n)/2*tail, weight, d.slope + (weight*q/room-tail)/2
}

// Sum returns the sum of count log densities and its derivative in nu, from the sums of ln|H|,
// ln(1 + q/(nu − 2)) and weight·q.
func (d *Density) Sum(count int, logDeterminants, logTails, distances float64) (value, inNu float64) {
	if math.IsInf(d.Nu, 1) {
		return float64(count)*d.constant - (logDeterminants+distances)/2, 0
	}
	return float64(count)*d.constant - (logDeterminants+(d.Nu+d.n)*logTails)/2,
		float64(count)*d.slope + (distances/(d.Nu-2)-logTails)/2
}

// InReciprocal evaluates a log-likelihood whose last parameter, if student, is nu, at a point that
// has 1/nu there. The likelihood is much nearer to quadratic in that.
func InReciprocal(
	student bool, likelihood func(params, gradient, terms []float64) float64, x, gradient []float64,
) float64 {
	if !student {
		return likelihood(x, gradient, nil)
	}
	last := len(x) - 1
	nu := 1 / x[last]
	value := likelihood(append(x[:last:last], nu), gradient, nil)
	if gradient != nil {
		gradient[last] *= -nu * nu
	}
	return value
}

// singular is the share of a variance, left unexplained by the rows above, that counts as none.
const singular = 1e-13

// Factor sets l to the Cholesky factor of h, and reports whether h is positive definite.
func Factor(l, h []float64, n int) bool {
	for i := range n {
		row := l[i*n:][:i+1]
		for j := range i {
			row[j] = (h[i*n+j] - num.Dot(row[:j], l[j*n:])) / l[j*n+j]
		}
		pivot := h[i*n+i] - num.Dot(row[:i], row)
		if !(pivot > singular*h[i*n+i] && pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// LogDiagonal returns Σ ln lᵢᵢ, which is ½ ln|H|.
func LogDiagonal(l []float64, n int) float64 {
	sum, product := 0.0, 1.0
	for i := range n {
		product *= l[i*n+i]
		if product < 1e-100 || product > 1e100 {
			sum = sum + math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}

// Whiten sets u = L⁻¹e, and returns u′u.
func Whiten(u, l, e []float64) float64 {
	n, q := len(u), 0.0
	for i := range n {
		u[i] = (e[i] - num.Dot(u[:i], l[i*n:])) / l[i*n+i]
		q += u[i] * u[i]
	}
	return q
}

// SolveTransposed sets v = L′⁻¹u. After Whiten, that is H⁻¹e.
func SolveTransposed(v, l, u []float64) {
	n := len(v)
	copy(v, u)
	for i := n - 1; i >= 0; i-- {
		v[i] /= l[i*n+i]
		for j, x := range l[i*n:][:i] {
			v[j] -= x * v[i]
		}
	}
}

// Invert sets inverse to H⁻¹, given H's factor l. It overwrites scratch, which is n × n.
func Invert(inverse, l, scratch []float64, n int) {
	for j := range n { // row j of scratch is column j of L⁻¹, from its diagonal on
		column := scratch[j*n:][:n]
		column[j] = 1 / l[j*n+j]
		for i := j + 1; i < n; i++ {
			column[i] = -num.Dot(column[j:i], l[i*n+j:]) / l[i*n+i]
		}
		for k := range j + 1 {
			inverse[j*n+k] = num.Dot(column[j:], scratch[k*n+j:])
		}
	}
}

// Mirror copies the lower triangle onto the upper one.
func Mirror(h []float64, n int) {
	for i := range n {
		for j := range i {
			h[j*n+i] = h[i*n+j]
		}
	}
}

// Square sets all of h to LL′.
func Square(h, l []float64, n int) {
	for i := range n {
		for j := range i + 1 {
			h[i*n+j] = num.Dot(l[j*n:][:j+1], l[i*n:])
		}
	}
	Mirror(h, n)
}

// SecondMoment returns all of X′X/T, for T rows of n values.
func SecondMoment(rows []float64, n int) []float64 {
	s := make([]float64, n*n)
	for t := 0; t < len(rows); t += n {
		AddOuter(s, 1, rows[t:][:n])
	}
	for i := range s {
		s[i] /= float64(len(rows) / n)
	}
	Mirror(s, n)
	return s
}

// AddOuter adds weight·ee′ to h.
func AddOuter(h []float64, weight float64, e []float64) {
	for i, x := range e {
		row := h[i*len(e):][:i+1]
		for j, y := range e[:i+1] {
			row[j] += weight * x * y
		}
	}
}
