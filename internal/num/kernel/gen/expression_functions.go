package main

import (
	"math"
	"slices"
)

// unary returns a function y of x, whose derivative is slope(y). With opFunction, value computes it.
func (g *algebra) unary(op operation, x, value *expr, slope func(y *expr) *expr) *expr {
	y := g.node(key{op: op, a: x, b: value})
	y.slope = func() *expr { return slope(y) }
	return y
}

func (g *algebra) invert(x *expr) *expr {
	return g.unary(opInvert, x, nil, func(y *expr) *expr { return g.product(g.num(-1), y, y) })
}

func (g *algebra) sqrt(x *expr) *expr {
	return g.unary(opSqrt, x, nil, func(y *expr) *expr { return g.times(0.5, g.invert(y)) })
}

func (g *algebra) inverseRoot(x *expr) *expr {
	return g.unary(opFunction, x, g.sqrt(g.invert(x)), func(y *expr) *expr {
		return g.product(g.num(-0.5), y, g.invert(x))
	})
}

func (g *algebra) log(x *expr) *expr {
	return g.unary(opLog, x, nil, func(*expr) *expr { return g.invert(x) })
}

// exp is unit.exp in single steps, which the compiler can interleave, and with Estrin's scheme for
// the series, in which few steps wait for each other.
func (g *algebra) exp(x *expr) *expr {
	clamped := g.node(key{op: opClamp, a: x})
	rounded := g.plus(rounder, g.times(math.Log2E, clamped))
	k := g.plus(-rounder, rounded)
	r := g.sum(clamped, g.times(-ln2High, k), g.times(-ln2Low, k))
	var terms []*expr
	for i := range expDegree + 1 {
		terms = append(terms, g.num(1/factorial(i)))
	}
	for ; len(terms) > 1; r = g.product(r, r) {
		var pairs []*expr
		for pair := range slices.Chunk(terms, 2) {
			pairs = append(pairs, g.sum(pair[0], g.product(r, g.sum(pair[1:]...))))
		}
		terms = pairs
	}
	power := g.product(terms[0], g.node(key{op: opPower, a: rounded}))
	return g.unary(opFunction, x, power, func(y *expr) *expr { return y })
}

// negative returns 1{x<0}, which counts as flat.
func (g *algebra) negative(x *expr) *expr {
	return g.unary(opNegative, x, nil, func(*expr) *expr { return g.num(0) })
}

// abs returns √(x² + floor), with derivatives that do not cancel.
func (g *algebra) abs(x, floor *expr) *expr {
	root := g.sqrt(g.sum(g.product(x, x), floor))
	inverse := g.invert(root)
	sign := g.unary(opFunction, x, g.product(x, inverse), func(*expr) *expr {
		return g.product(floor, inverse, inverse, inverse)
	})
	return g.unary(opFunction, x, root, func(*expr) *expr { return sign })
}
