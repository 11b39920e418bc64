package main

// expr is a node of a formula. Equal formulas are the same node, so each is computed once.
type expr struct {
	key
	id      int    // in the order of creation, which orders the operands of sums and products
	varying bool   // from day to day
	home    vector // where a leaf lies
	// rule gives a variable's derivative in v, and slope a function's in its argument.
	rule  func(v *expr) *expr
	slope func() *expr
}

// key is what makes two nodes equal.
type key struct {
	op     operation
	a, b   *expr   // the operands
	number float64 // a number's value; it also tells leaves apart, and frozen variables from named ones
}

// operation is the kind of a node. The first three are where partial derivatives stop.
type operation int

const (
	opNumber   operation = iota
	opLeaf               // a vector in memory or in a register
	opNamed              // a, as a variable through which the chain rule passes once
	opFunction           // b, as a function of a with a slope of its own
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
	partials, totals map[[2]*expr]*expr // derivatives found so far, by formula and variable
}

func newAlgebra() *algebra {
	return &algebra{nodes: map[key]*expr{}, partials: map[[2]*expr]*expr{}, totals: map[[2]*expr]*expr{}}
}

// node returns the one node with this key.
func (g *algebra) node(k key) *expr {
	if g.nodes[k] == nil {
		varying := k.a != nil && k.a.varying || k.b != nil && k.b.varying
		g.nodes[k] = &expr{key: k, id: len(g.nodes), varying: varying}
	}
	return g.nodes[k]
}

func (g *algebra) num(x float64) *expr { return g.node(key{number: x}) }

// leaf returns a new variable that is read from its home.
func (g *algebra) leaf(varying bool, home vector) *expr {
	e := g.node(key{op: opLeaf, number: float64(len(g.nodes))})
	e.varying, e.home = varying, home
	return e
}

// named returns a variable that stands for the definition. All formulas in it share its derivatives.
func (g *algebra) named(definition *expr) *expr {
	e := g.node(key{op: opNamed, a: definition})
	e.rule = func(v *expr) *expr { return g.derivative(definition, v) }
	return e
}

// frozen returns a variable with the value of the definition, which moves with nothing else.
func (g *algebra) frozen(definition *expr) *expr {
	return g.node(key{op: opNamed, a: definition, number: 1})
}

// loaded stands for a leaf that is used too often to read it from memory each time.
func (g *algebra) loaded(leaf *expr) *expr { return g.node(key{op: opLoad, a: leaf}) }

func (g *algebra) times(x float64, e *expr) *expr { return g.product(g.num(x), e) }
func (g *algebra) plus(x float64, e *expr) *expr  { return g.sum(g.num(x), e) }

// sum adds terms. It folds numbers, and drops zeros.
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

// product multiplies factors. It keeps those that do not vary apart, so that they are multiplied before the loop.
func (g *algebra) product(factors ...*expr) *expr {
	invariant := g.num(1)
	varying := g.num(1)
	for _, factor := range factors {
		switch {
		case !factor.varying:
			invariant = g.multiply(invariant, factor)
		case factor.op == opMul && !factor.a.varying:
			invariant = g.multiply(invariant, factor.a)
			varying = g.multiply(varying, factor.b)
		default:
			varying = g.multiply(varying, factor)
		}
	}
	return g.multiply(invariant, varying)
}

// multiply returns a·b. It folds numbers, zeros and ones.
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

// resolve returns the node that computes e: names and functions matter to derivatives only.
func resolve(e *expr) *expr {
	switch e.op {
	case opNamed:
		return resolve(e.a)
	case opFunction:
		return resolve(e.b)
	default:
		return e
	}
}
