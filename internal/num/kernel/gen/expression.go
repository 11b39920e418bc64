package main

import (
	"math"
	"slices"
)

// expr is a node of a formula. Equal formulas are the same node, so each is computed once.
type expr struct {
	key
	id      int
	varying bool // from day to day
	// home is where a leaf lies.
	home vector
	// rule gives a variable's derivative in v, and slope a function's in its argument.
	rule  func(v *expr) *expr
	slope func() *expr
}

type key struct {
	op     operation
	a, b   *expr
	number float64
}

type operation int

const (
	opNumber operation = iota
	opLeaf
	opNamed    // a, as a variable through which the chain rule passes once
	opFunction // b, as a function of a with a slope of its own
	opAdd
	opMul
	opLoad // the leaf a, in a register
	opInvert
	opSqrt
	opLog
	opNegative // 1 below zero, else 0
	opClamp    // into the range of exp
	opPower    // 2ᵏ, of k + rounder
	opMantissa
	opExponent // NaN unless a is finite
)

// algebra builds and differentiates formulas.
type algebra struct {
	nodes            map[key]*expr
	partials, totals map[[2]*expr]*expr
}

func newAlgebra() *algebra {
	return &algebra{map[key]*expr{}, map[[2]*expr]*expr{}, map[[2]*expr]*expr{}}
}

func (g *algebra) node(k key) *expr {
	if g.nodes[k] == nil {
		g.nodes[k] = &expr{key: k, id: len(g.nodes), varying: k.a != nil && k.a.varying || k.b != nil && k.b.varying}
	}
	return g.nodes[k]
}

func (g *algebra) num(x float64) *expr { return g.node(key{number: x}) }

func (g *algebra) leaf(varying bool, home vector) *expr {
	e := g.node(key{op: opLeaf, number: float64(len(g.nodes))})
	e.varying, e.home = varying, home
	return e
}

func (g *algebra) named(definition *expr) *expr {
	e := g.node(key{op: opNamed, a: definition})
	e.rule = func(v *expr) *expr { return g.derivative(definition, v) }
	return e
}

// held returns a variable with the value of the definition, which moves with nothing else.
func (g *algebra) held(definition *expr) *expr {
	return g.node(key{op: opNamed, a: definition, number: 1})
}

// loaded stands for a leaf that is used too often to read it from memory each time.
func (g *algebra) loaded(leaf *expr) *expr { return g.node(key{op: opLoad, a: leaf}) }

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
	return g.unary(opFunction, x, g.product(terms[0], g.node(key{op: opPower, a: rounded})), func(y *expr) *expr {
		return y
	})
}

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

func (g *algebra) times(x float64, e *expr) *expr { return g.product(g.num(x), e) }
func (g *algebra) plus(x float64, e *expr) *expr  { return g.sum(g.num(x), e) }

func (g *algebra) sum(terms ...*expr) *expr {
	total := g.num(0)
	for _, term := range terms {
		switch {
		case total.op == opNumber && term.op == opNumber:
			total = g.num(total.number + term.number)
		case total == g.num(0):
			total = term
		case term != g.num(0):
			total = g.pair(opAdd, total, term)
		}
	}
	return total
}

// product keeps the factors that do not vary apart, so that they are multiplied before the loop.
func (g *algebra) product(factors ...*expr) *expr {
	steady := g.num(1)
	varying := g.num(1)
	for _, factor := range factors {
		switch {
		case !factor.varying:
			steady = g.multiply(steady, factor)
		case factor.op == opMul && !factor.a.varying:
			steady = g.multiply(steady, factor.a)
			varying = g.multiply(varying, factor.b)
		default:
			varying = g.multiply(varying, factor)
		}
	}
	return g.multiply(steady, varying)
}

func (g *algebra) multiply(a, b *expr) *expr {
	switch {
	case a.op == opNumber && b.op == opNumber:
		return g.num(a.number * b.number)
	case a == g.num(0) || b == g.num(1):
		return a
	case b == g.num(0) || a == g.num(1):
		return b
	}
	return g.pair(opMul, a, b)
}

// pair orders the operands of a commutative operation, with one that does not vary first.
func (g *algebra) pair(op operation, a, b *expr) *expr {
	if a.varying && !b.varying || a.varying == b.varying && a.id > b.id {
		a, b = b, a
	}
	return g.node(key{op: op, a: a, b: b})
}

// plain returns the node that computes e.
func plain(e *expr) *expr {
	switch e.op {
	case opNamed:
		return plain(e.a)
	case opFunction:
		return plain(e.b)
	default:
		return e
	}
}
