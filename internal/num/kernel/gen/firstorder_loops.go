package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stateParams are those that the state depends on.
var stateParams = []param{mu, slope, alpha, gamma, beta, omega}

// firstOrderColumns are the vectors of one step of the stretches, as in package kernel.
var firstOrderColumns = []string{"Return", "Constant", "Regressor", "Weight", "State", "Gain", "Adjoint"}

// parts name the slices into which the stretches are cut, as many as package kernel's parts.
var parts = []string{"a", "b", "c", "d"}

// loops gives the formulas their leaves, which are the columns of a day and the fields of the
// frame, and emits kernels over them.
type loops struct {
	u *unit
	g *algebra
	// Every kernel loads these registers, so that several can share formulas.
	frame, index, days, savedToday reg.Register
	leaves                         map[string]*expr
}

func (u *unit) newLoops() *loops {
	return &loops{
		u:          u,
		g:          newAlgebra(),
		frame:      u.GP64(),
		index:      u.GP64(),
		days:       u.GP64(),
		savedToday: u.GP64(),
		leaves:     map[string]*expr{},
	}
}

// open begins a kernel over some slices, of which the first has the days.
func (l *loops) open(kind string, params ...string) (string, cursor, *compiler) {
	u := l.u
	name := u.begin("firstOrder"+kind, "func("+strings.Join(params, ", ")+" []float64, f *firstOrderFrame)")
	u.Load(u.Param("f"), l.frame)
	u.Load(u.Param(params[0]).Base(), l.days)
	u.XORQ(l.index, l.index)
	c := &compiler{unit: u, places: map[*expr]vector{}}
	c.scratch = func(slot int) vector { return l.field("scratch", fmt.Sprint(slot)) }
	return name, cursor{unit: u, index: l.index}, c
}

// forward emits a kernel that makes the daily assignments and then the last ones. Each day has
// stride saved vectors, in which the kernel finds the known formulas.
func (l *loops) forward(kind string, stride int, known []*expr, daily, last []assignment) string {
	name, at, c := l.open(kind, "days", "saved")
	l.u.Load(l.u.Param("saved").Base(), l.savedToday)
	for i, e := range known {
		c.places[e] = l.saved(i)
	}
	c.hoist(daily)
	// Slow steps are taken a day ahead, beside the work that waits for today's.
	slowNodes := c.unknown(daily, slow)
	c.precompute(slowNodes)
	var ahead []assignment
	for _, e := range slowNodes {
		ahead = append(ahead, assignment{to: c.places[e], value: l.tomorrow(e), late: true})
	}
	at.loop("next", "days", len(firstOrderColumns), func() {
		c.emit(ahead, daily)
		l.u.ADDQ(operand.U32(8*l.u.lanes*stride), l.savedToday)
	})
	c.emit(last)
	l.u.end()
	return name
}

// tomorrow returns a formula in the columns as it is one step later.
func (l *loops) tomorrow(e *expr) *expr {
	switch {
	case e == nil:
		return nil
	case !resolve(e).varying:
		return e
	case e != resolve(e):
		return l.tomorrow(resolve(e))
	case e.op == opLeaf:
		next := e.home.(operand.Mem).Offset(8 * l.u.lanes * len(firstOrderColumns))
		return l.find(fmt.Sprint("tomorrow", e.id), true, next)
	}
	return l.g.node(key{op: e.op, a: l.tomorrow(e.a), b: l.tomorrow(e.b)})
}

// partsKernel emits a kernel that runs the parts of the stretches side by side.
func (u *unit) partsKernel(kind string, body func(l *loops, part int) []assignment) string {
	l := u.newLoops()
	name, at, c := l.open(kind, parts...)
	var groups [][]assignment
	for part, slice := range parts {
		l.days = u.base(slice)
		for _, column := range firstOrderColumns { // each part has columns of its own
			delete(l.leaves, column)
		}
		groups = append(groups, body(l, part))
	}
	c.hoist(slices.Concat(groups...))
	at.loop("next", parts[0], len(firstOrderColumns), func() { c.emit(groups...) })
	u.end()
	return name
}

// field returns a vector of an array in the frame; index is an expression of go_asm.h constants.
func (l *loops) field(name, index string) vector {
	return row(l.frame, fmt.Sprintf("firstOrderFrame_%s+%d*(%s)", name, rowBytes, index))
}

// find returns the leaf of this name, which it makes on first use.
func (l *loops) find(name string, varying bool, home vector) *expr {
	if l.leaves[name] == nil {
		l.leaves[name] = l.g.leaf(varying, home)
	}
	return l.leaves[name]
}

// entry returns the leaf of a vector of the frame.
func (l *loops) entry(name, index string, varying bool) *expr {
	return l.find(name+index, varying, l.field(name, index))
}

// column returns the leaf of one of today's columns.
func (l *loops) column(name string) *expr {
	today := operand.Mem{Base: l.days, Index: l.index, Scale: 8}
	return l.find(name, true, today.Offset(8*l.u.lanes*slices.Index(firstOrderColumns, name)))
}

// saved returns the i-th vector that the first pass saves today for the second.
func (l *loops) saved(i int) vector { return operand.Mem{Base: l.savedToday, Disp: 8 * l.u.lanes * i} }

// A carried field of the frame changes from day to day, and an invariant one does not.
func (l *loops) carried(name string, i int) *expr { return l.entry(name, fmt.Sprint(i), true) }
func (l *loops) invariant(name string) *expr      { return l.entry(name, "0", false) }
func (l *loops) theta(k param) *expr              { return l.entry("theta", "const_"+string(k), false) }
func (l *loops) tangent(k param) *expr            { return l.entry("tangent", "const_"+string(k), true) }
func (l *loops) gradient(k param) *expr           { return l.entry("gradient", "const_"+string(k), true) }

func (l *loops) matrix(i, j param) *expr {
	return l.entry("matrix", fmt.Sprintf("const_FirstOrderParams*const_%s+const_%s", i, j), true)
}

// store assigns to a leaf at once.
func (l *loops) store(to, value *expr) assignment { return assignment{to: to.home, value: value} }

// carry assigns to a leaf for the next day, once all formulas have read it.
func (l *loops) carry(to, value *expr) assignment {
	return assignment{to: to.home, value: value, late: true}
}

// increase adds terms to a leaf.
func (l *loops) increase(sum *expr, terms ...*expr) assignment {
	return l.store(sum, l.g.sum(append([]*expr{sum}, terms...)...))
}
