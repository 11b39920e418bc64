package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stateParams are those that the state depends on.
var stateParams = []param{mu, omega, alpha, gamma, beta, slope}

// firstOrderColumns are the vectors of one step of the stretches, as in package kernel.
var firstOrderColumns = []string{"Return", "Constant", "Regressor", "Weight", "State", "Gain", "Adjoint"}

// firstOrderKernels emits every model's loops and returns the table of them as Go source.
func (u *unit) firstOrderKernels() string {
	var table strings.Builder
	adjoints := u.firstOrderKernel("Adjoints", gjr, normal, (*firstOrder).adjoints)
	for _, q := range []equation{gjr, egarch} {
		advance := u.firstOrderKernel(string(q)+"Advance", q, normal, (*firstOrder).advance)
		fmt.Fprintf(&table, "%s: {\n", q)
		for _, d := range []density{normal, student, skewed} {
			name := string(q) + string(d)
			fmt.Fprintf(&table, "%s: {%s, %s, %s, %s, %s, %s},\n", d, advance,
				u.firstOrderKernel(name+"Value", q, d, (*firstOrder).value),
				u.firstOrderKernel(name+"Slopes", q, d, (*firstOrder).slopes), adjoints,
				u.firstOrderKernel(name+"Curvature", q, d, (*firstOrder).curvature),
				u.firstOrderKernel(name+"Scores", q, d, (*firstOrder).scores))
		}
		table.WriteString("},\n")
	}
	return "[equations][Skewed + 1]firstOrderKernels{\n" + table.String() + "}"
}

func (u *unit) firstOrderKernel(kind string, q equation, d density, body func(*firstOrder) []assignment) string {
	name := u.begin("firstOrder"+kind, "func(days []float64, f *firstOrderFrame)")
	at := u.newCursor()
	l := &loops{
		g: newAlgebra(), frame: u.pointer("f"), today: at.slice("days"), lanes: u.lanes,
		leaves: map[string]*expr{}, vars: &variables{unit: u},
	}
	l.state = l.column("State")
	if strings.HasSuffix(kind, "Advance") || kind == "Adjoints" {
		// These wait for their own last step, so what they carry stays in registers.
		l.vars.spare = 2
		l.state = l.carried("state")
	}
	m := &firstOrder{algebra: l.g, loops: l}
	l.state.rule = l.tangentIn
	m.define(q, d)
	assignments := body(m)

	c := &compiler{unit: u, spare: u.registers - len(l.vars.lives), places: map[*expr]vector{}}
	c.scratch = func(slot int) vector { return l.field("scratch", fmt.Sprint(slot)) }
	c.hoist(assignments)
	if kind == "Adjoints" {
		at.loopBack("next", "days", len(firstOrderColumns), func() { c.emit(assignments) })
	} else {
		at.loop("next", "days", len(firstOrderColumns), func() { c.emit(assignments) })
	}
	l.vars.close()
	u.end()
	return name
}

// loops gives the formulas their leaves: the columns of a day, and the fields of the frame.
type loops struct {
	g      *algebra
	frame  reg.Register
	today  operand.Mem
	lanes  int
	leaves map[string]*expr
	vars   *variables
	state  *expr
}

func (l *loops) field(name, index string) vector {
	return row(l.frame, fmt.Sprintf("firstOrderFrame_%s+%d*(%s)", name, rowBytes, index))
}

func (l *loops) find(name string, varying bool, home func() vector) *expr {
	if l.leaves[name] == nil {
		l.leaves[name] = l.g.leaf(varying, home())
	}
	return l.leaves[name]
}

func (l *loops) entry(name, index string, varying bool) *expr {
	return l.find(name+index, varying, func() vector { return l.field(name, index) })
}

func (l *loops) column(name string) *expr {
	return l.find(name, true, func() vector { return l.today.Offset(8 * l.lanes * slices.Index(firstOrderColumns, name)) })
}

func (l *loops) carried(name string) *expr {
	return l.find(name, true, func() vector { return l.vars.open(l.field(name, "0")) })
}

func (l *loops) steady(name string) *expr { return l.entry(name, "0", false) }
func (l *loops) theta(k param) *expr      { return l.entry("theta", "const_"+string(k), false) }
func (l *loops) tangent(k param) *expr    { return l.entry("tangent", "const_"+string(k), true) }
func (l *loops) gradient(k param) *expr   { return l.entry("gradient", "const_"+string(k), true) }

func (l *loops) matrix(i, j param) *expr {
	return l.entry("matrix", fmt.Sprintf("const_FirstOrderParams*const_%s+const_%s", i, j), true)
}

// tangentIn is the state's derivative in the parameter v.
func (l *loops) tangentIn(v *expr) *expr {
	for _, k := range stateParams {
		if v == l.theta(k) {
			return l.tangent(k)
		}
	}
	return l.g.num(0)
}

func (l *loops) store(to, value *expr) assignment { return assignment{to: to.home, value: value} }
func (l *loops) carry(to, value *expr) assignment { return assignment{to.home, value, true} }

func (l *loops) increase(sum, term *expr) assignment { return l.store(sum, l.g.sum(sum, term)) }
