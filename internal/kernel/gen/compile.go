package main

import (
	"fmt"
	"slices"
)

// assignment stores a formula's value. A late one waits until all formulas have been computed,
// because they read the place that it overwrites.
type assignment struct {
	to    vector
	value *expr
	late  bool
}

// compiler turns formulas into instructions. avo assigns registers but does not spill, so this
// keeps few enough values in them, and moves to scratch memory the one needed last.
type compiler struct {
	*unit
	scratch func(slot int) vector
	slots   int
	spare   int // registers
	places  map[*expr]vector
}

// scratchSlots is the size of package kernel's firstOrderFrame.scratch.
const scratchSlots = 192

func (c *compiler) newSlot() vector {
	if c.slots++; c.slots > scratchSlots {
		panic(fmt.Sprintf("a kernel needs more than %d slots", scratchSlots))
	}
	return c.scratch(c.slots - 1)
}

// hoist computes now all that the assignments use and that does not vary.
func (c *compiler) hoist(assignments []assignment) {
	var steady []assignment
	seen := map[*expr]bool{}
	var visit func(e *expr)
	visit = func(e *expr) {
		if e = plain(e); seen[e] || c.ready(e) {
			return
		}
		if seen[e] = true; !e.varying {
			steady = append(steady, assignment{to: c.newSlot(), value: e})
			return
		}
		for _, operand := range operands(e) {
			visit(operand)
		}
	}
	for _, a := range assignments {
		visit(a.value)
	}
	c.emit(steady)
	for _, a := range steady {
		c.places[a.value] = a.to
	}
}

func operands(e *expr) []*expr {
	if e.b == nil {
		return []*expr{plain(e.a)}
	}
	return []*expr{plain(e.a), plain(e.b)}
}

// step computes a node, or stores its one operand. An addition of three operands is a + b·c.
type step struct {
	node     *expr
	operands []*expr
	store    vector
}

func (c *compiler) ready(e *expr) bool { return e.op <= opLeaf || c.places[e] != nil }

// schedule lists the steps depth first, and fuses each product that one addition alone uses.
func (c *compiler) schedule(assignments []assignment) []step {
	uses := map[*expr]int{}
	var count, visit func(e *expr)
	count = func(e *expr) {
		if uses[e]++; uses[e] == 1 && !c.ready(e) {
			for _, operand := range operands(e) {
				count(operand)
			}
		}
	}
	var steps, late []step
	done := map[*expr]bool{}
	visit = func(e *expr) {
		if done[e] || c.ready(e) {
			return
		}
		done[e] = true
		s := step{node: e, operands: operands(e)}
		for i := 1; e.op == opAdd && i >= 0 && len(s.operands) == 2; i-- {
			if product := s.operands[i]; product.op == opMul && uses[product] == 1 && !c.ready(product) {
				s.operands = append([]*expr{s.operands[1-i]}, operands(product)...)
			}
		}
		for _, operand := range s.operands {
			visit(operand)
		}
		steps = append(steps, s)
	}
	for _, a := range assignments {
		count(plain(a.value))
	}
	for _, a := range assignments {
		visit(plain(a.value))
		if s := (step{operands: []*expr{plain(a.value)}, store: a.to}); a.late {
			late = append(late, s)
		} else {
			steps = append(steps, s)
		}
	}
	return append(steps, late...)
}

// emit computes groups of assignments that share nothing and are alike. They take turns step by
// step, so that the processor works on one while another waits.
func (c *compiler) emit(groups ...[]assignment) {
	var turns [][]step
	for _, assignments := range groups {
		for i, s := range c.schedule(assignments) {
			if i == len(turns) {
				turns = append(turns, nil)
			}
			turns[i] = append(turns[i], s)
		}
	}
	steps := slices.Concat(turns...)
	var live []*expr // in registers
	var free []vector
	spilled := map[*expr]bool{}
	for i, s := range steps {
		wait := func(e *expr) int {
			return slices.IndexFunc(steps[i:], func(later step) bool { return slices.Contains(later.operands, e) })
		}
		live = slices.DeleteFunc(live, func(e *expr) bool { return wait(e) < 0 })
		for len(live) > c.spare-s.temporaries() {
			last := slices.MaxFunc(live, func(a, b *expr) int { return wait(a) - wait(b) })
			if len(free) == 0 {
				free = append(free, c.newSlot())
			}
			c.set(free[0], c.places[last])
			c.places[last], spilled[last], free = free[0], true, free[1:]
			live = slices.DeleteFunc(live, func(e *expr) bool { return e == last })
		}
		if result := c.perform(s); s.node != nil {
			c.places[s.node], live = result, append(live, s.node)
		}
		for _, e := range s.operands {
			if spilled[e] && !slices.ContainsFunc(steps[i+1:], func(later step) bool { return slices.Contains(later.operands, e) }) {
				spilled[e], free = false, append(free, c.places[e])
			}
		}
	}
	for _, s := range steps {
		delete(c.places, s.node)
	}
}

func (s step) temporaries() int {
	if s.node != nil && s.node.op == opLog {
		return 8
	}
	return 3
}

func (c *compiler) perform(s step) vector {
	x := make([]vector, len(s.operands))
	for i, e := range s.operands {
		switch e.op {
		case opNumber:
			x[i] = c.number(e.number)
		case opLeaf:
			x[i] = e.home
		default:
			x[i] = c.places[e]
		}
	}
	switch {
	case s.node == nil:
		c.set(s.store, x[0])
		return nil
	case len(x) == 3:
		return c.plusProduct(x[0], x[1], x[2])
	}
	switch s.node.op {
	case opAdd:
		return c.add(x[0], x[1])
	case opMul:
		return c.mul(x[0], x[1])
	case opInvert:
		return c.div(c.number(1), x[0])
	case opSqrt:
		root := c.register()
		c.VSQRTPD(x[0], root)
		return root
	case opLog:
		return c.checkedLog(c.inRegister(x[0]))
	case opClamp:
		return c.clamp(x[0])
	case opPower:
		return c.shiftLeft(x[0], mantissaBits)
	case opMantissa:
		return c.mantissa(x[0])
	case opExponent:
		return c.add(c.exponent(x[0]), c.sub(x[0], x[0]))
	default:
		return c.ifLess(x[0], c.number(0), c.number(1))
	}
}
