// Package ellipse holds what the likelihoods of all covariance models share: the log density of a
// multivariate normal or t vector, for one day or for several at once, and the search over its nu.
//
// Of riskd it imports internal/num.
package ellipse

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Density is that of a vector e with mean 0 and covariance H, as a function of its distance q = e′H⁻¹e.
type Density struct {
	// Nu counts the degrees of freedom, and is infinite for the normal.
	Nu float64
	n  float64
	// constant is ln f(0) for H = I, and constantSlope its derivative in nu.
	constant, constantSlope float64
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
	d.constantSlope = (digamma((nu+d.n)/2) - digamma(nu/2) - d.n/(nu-2)) / 2
	return d
}

// digamma is the derivative of ln Γ. It shifts its argument up: gonum's series is good to only 1e-11
// near 7, and a sum over thousands of days would show that.
func digamma(x float64) float64 {
	sum := 0.0
	for ; x < 30; x++ {
		sum -= 1 / x
	}
	return sum + mathext.Digamma(x)
}

// At returns ln f + ½ ln|H| at the distance q, its derivative in q times −2, and its derivative in nu.
func (d *Density) At(q float64) (value, weight, nuSlope float64) {
	if math.IsInf(d.Nu, 1) {
		return d.constant - q/2, 1, 0
	}
	scale := d.Nu - 2
	tail := math.Log1p(q / scale)
	weight = (d.Nu + d.n) / (scale + q)
	return d.constant - (d.Nu+d.n)/2*tail, weight, d.constantSlope + (weight*q/scale-tail)/2
}

// Sum returns the sum of count log densities and its derivative in nu, from the sums of ln|H|,
// ln(1 + q/(nu − 2)) and weight·q.
func (d *Density) Sum(count int, logDeterminants, logTails, distances float64) (value, nuSlope float64) {
	if math.IsInf(d.Nu, 1) {
		return float64(count)*d.constant - (logDeterminants+distances)/2, 0
	}
	value = float64(count)*d.constant - (logDeterminants+(d.Nu+d.n)*logTails)/2
	nuSlope = float64(count)*d.constantSlope + (distances/(d.Nu-2)-logTails)/2
	return value, nuSlope
}
