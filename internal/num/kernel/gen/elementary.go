package main

import "math"

// The layout of a float64, and the constants of exp and log.
const (
	mantissaBits = 52
	mantissaMask = 1<<mantissaBits - 1
	exponentBias = 1023
	// ln 2 in two parts, the first with enough trailing zeros to multiply exactly.
	ln2High = 0x1.62e42fee00000p-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder rounds to an integer, and leaves its biased exponent in the low bits.
	rounder   = 0x1.8p52 + exponentBias
	expDegree = 13
)

// exponent returns ⌊log₂ x⌋ for positive, normal x. Put under the bits of 2⁵², an
// integer reads as a float.
func (u *unit) exponent(x vector) vector {
	return u.sub(u.or(u.shiftRight(x, mantissaBits), u.number(0x1p52)), u.number(0x1p52+exponentBias))
}

// mantissa returns x/2^exponent(x), in [1, 2).
func (u *unit) mantissa(x vector) vector {
	return u.or(u.and(x, u.bits(mantissaMask)), u.number(1))
}

// polynomial returns Σ coefficient(i)·xⁱ up to an odd degree. Horner's rule in x², over pairs
// of terms, halves the chain of operations that wait for each other.
func (u *unit) polynomial(x vector, degree int, coefficient func(i int) float64) vector {
	pair := func(i int) vector { return u.plusProduct(u.number(coefficient(i)), x, u.number(coefficient(i+1))) }
	square := u.mul(x, x)
	sum := pair(degree - 1)
	for i := degree - 3; i >= 0; i -= 2 {
		u.decay(sum, square, pair(i))
	}
	return sum
}

// log returns ln x for positive, normal x. With x = 2ᵏ·m, m in [√½, √2) and
// s = (m−1)/(m+1): ln x = k·ln 2 + 2(s + s³/3 + s⁵/5 + …).
func (u *unit) log(x vector) vector {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := u.addBits(x, u.bits(math.Float64bits(1)-rootHalf))
	m := u.addBits(u.and(shifted, u.bits(mantissaMask)), u.bits(rootHalf))
	s := u.div(u.sub(m, u.number(1)), u.add(m, u.number(1)))
	series := u.polynomial(u.mul(s, s), 9, func(i int) float64 { return 2 / float64(2*i+1) })
	return u.plusProduct(u.mul(s, series), u.exponent(shifted), u.number(math.Ln2))
}

// exp returns eˣ for |x| ≤ 708. With k the integer nearest x/ln 2: eˣ = 2ᵏ·e^(x − k·ln 2).
func (u *unit) exp(x vector) vector {
	rounded := u.plusProduct(u.number(rounder), x, u.number(math.Log2E))
	k := u.sub(rounded, u.number(rounder))
	r := u.minusProduct(u.minusProduct(x, k, u.number(ln2High)), k, u.number(ln2Low))
	series := u.polynomial(r, expDegree, func(i int) float64 { return 1 / factorial(i) })
	return u.mul(series, u.shiftLeft(rounded, mantissaBits))
}

// checkedLog is log, and NaN outside its domain: x − x is NaN for infinities and NaN.
func (u *unit) checkedLog(x vector) vector {
	poison := u.add(u.ifLess(x, u.number(0x1p-1022), u.number(math.NaN())), u.sub(x, x))
	return u.add(u.log(x), poison)
}

// clamp brings x into the domain of exp.
func (u *unit) clamp(x vector) vector { return u.max(u.number(-708), u.min(u.number(708), x)) }

func factorial(n int) float64 {
	if n < 2 {
		return 1
	}
	return float64(n) * factorial(n-1)
}
