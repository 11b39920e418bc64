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
	c.slots++
	if c.slots > scratchSlots {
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
		e = plain(e)
		if seen[e] || c.ready(e) {
			return
		}
		seen[e] = true
		if !e.varying {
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

// slow reports whether e is a division, a root, a logarithm or the end of an exponential.
func slow(e *expr) bool {
	return e.varying && (e.op == opInvert || e.op == opSqrt || e.op == opLog ||
		e.op == opMul && (e.a.op == opPower || e.b.op == opPower))
}

// slowSteps lists the slow nodes whose values the other steps of the assignments use.
func (c *compiler) slowSteps(assignments []assignment) (found []*expr) {
	seen := map[*expr]bool{}
	var visit func(e *expr)
	visit = func(e *expr) {
		if seen[e] || c.ready(e) {
			return
		}
		seen[e] = true
		if slow(e) {
			found = append(found, e)
			return
		}
		for _, operand := range operands(e) {
			visit(operand)
		}
	}
	for _, a := range assignments {
		visit(plain(a.value))
	}
	return found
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
func (c *compiler) schedule(assignments []assignment) (steps, late []step) {
	uses := map[*expr]int{}
	var count, visit func(e *expr)
	count = func(e *expr) {
		uses[e]++
		if uses[e] == 1 && !c.ready(e) {
			for _, operand := range operands(e) {
				count(operand)
			}
		}
	}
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
	return steps, late
}

// interleave merges lists evenly, so that the processor works on one while another waits.
func interleave(lists [][]step) (steps []step) {
	longest := 0
	for _, list := range lists {
		longest = max(longest, len(list))
	}
	for turn := range longest {
		for _, list := range lists {
			steps = append(steps, list[turn*len(list)/longest:(turn+1)*len(list)/longest]...)
		}
	}
	return steps
}

// emit computes groups of assignments that share no formula.
func (c *compiler) emit(groups ...[]assignment) {
	lists := make([][]step, len(groups))
	late := make([][]step, len(groups))
	for i, assignments := range groups {
		lists[i], late[i] = c.schedule(assignments)
	}
	steps := append(interleave(lists), slices.Concat(late...)...)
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
			c.places[last] = free[0]
			spilled[last] = true
			free = free[1:]
			live = slices.DeleteFunc(live, func(e *expr) bool { return e == last })
		}
		done := func(e *expr) bool {
			return !slices.ContainsFunc(steps[i+1:], func(later step) bool {
				return slices.Contains(later.operands, e)
			})
		}
		dying := func(e *expr) bool { return slices.Contains(live, e) && done(e) }
		if result := c.perform(s, slices.IndexFunc(s.operands, dying)); s.node != nil {
			c.places[s.node], live = result, append(live, s.node)
		}
		for _, e := range s.operands {
			if spilled[e] && done(e) {
				spilled[e], free = false, append(free, c.places[e])
			}
		}
	}
	for _, s := range steps {
		delete(c.places, s.node)
	}
}
