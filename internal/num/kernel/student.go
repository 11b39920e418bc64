package kernel

import "math"

// StudentConstant returns C(ν) = ln Γ((ν+1)/2) − ln Γ(ν/2) − ½ ln(π(ν−2)), the
// log density at zero of the unit-variance t, and its two derivatives. They are NaN unless ν > 2.
//
// It sums the asymptotic series of R(x) = ln Γ(x+½) − ln Γ(x). Subtracting two
// log-gammas instead would lose three digits at ν = 500, once per observation.
func StudentConstant(nu float64) (value, first, second float64) {
	if !(nu > 2) {
		return math.NaN(), math.NaN(), math.NaN()
	}
	// R(x) = R(x+1) + ln(x/(x+½)) moves x to where the series is exact to rounding.
	x := nu / 2
	ratio := 1.0           // the product of those x/(x+½)
	var r0, r1, r2 float64 // R less its logarithms, R′ and R″
	for ; x < 16; x++ {
		a, b := 1/x, 1/(x+0.5)
		ratio *= x * b
		r1 += a - b
		r2 -= a*a - b*b
	}
	// R(x) = ½ ln x + Σ cₖ·x^−(2k+1)
	inverse := 1 / x
	power := inverse
	r1 += inverse / 2
	r2 -= inverse * inverse / 2
	for k, c := range [...]float64{-1. / 8, 1. / 192, -1. / 640, 17. / 14336, -31. / 18432, 691. / 180224} {
		m := float64(2*k + 1)
		r0 += c * power
		r1 -= m * c * power * inverse
		r2 += m * (m + 1) * c * power * inverse * inverse
		power *= inverse * inverse
	}
	k := nu - 2
	return r0 + math.Log(ratio*ratio*x/(math.Pi*k))/2, r1/2 - 1/(2*k), r2/4 + 1/(2*k*k)
}
