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
	slots   int              // of scratch memory in use
	places  map[*expr]vector // of the nodes that have been computed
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

// ready reports whether e needs no instruction.
func (c *compiler) ready(e *expr) bool { return e.op <= opLeaf || c.places[e] != nil }

// unknown lists the outermost nodes of the assignments that match and are yet to be computed.
func (c *compiler) unknown(assignments []assignment, matches func(*expr) bool) []*expr {
	return outermost(valuesOf(assignments), c.ready, matches)
}

// precompute computes the nodes now, into scratch memory where later steps find them.
func (c *compiler) precompute(nodes []*expr) {
	var stores []assignment
	for _, e := range nodes {
		stores = append(stores, assignment{to: c.newSlot(), value: e})
	}
	c.emit(stores)
	for _, a := range stores {
		c.places[a.value] = a.to
	}
}

// hoist computes before a loop all that its assignments use and that does not vary.
func (c *compiler) hoist(assignments []assignment) {
	c.precompute(c.unknown(assignments, func(e *expr) bool { return !e.varying }))
}

// emit computes groups of assignments that share no formula.
func (c *compiler) emit(groups ...[]assignment) {
	lists := make([][]step, len(groups))
	late := make([][]step, len(groups))
	for i, assignments := range groups {
		lists[i], late[i] = c.schedule(assignments)
	}
	steps := append(interleave(lists), slices.Concat(late...)...)
	a := allocator{compiler: c, spilled: map[*expr]bool{}}
	for i, s := range steps {
		a.makeRoom(steps[i:])
		a.take(s, steps[i+1:])
	}
	for _, s := range steps {
		delete(c.places, s.node)
	}
}

// allocator keeps track of where the values of one run of steps are.
type allocator struct {
	*compiler
	live    []*expr        // in registers
	spilled map[*expr]bool // in scratch memory
	free    []vector       // slots whose values are needed no more
}

// makeRoom frees the registers that the first of the steps needs, by spilling the values needed last.
func (a *allocator) makeRoom(steps []step) {
	a.live = slices.DeleteFunc(a.live, func(e *expr) bool { return nextUse(steps, e) < 0 })
	for len(a.live) > a.registers-steps[0].temporaries() {
		last := slices.MaxFunc(a.live, func(x, y *expr) int { return nextUse(steps, x) - nextUse(steps, y) })
		if len(a.free) == 0 {
			a.free = append(a.free, a.newSlot())
		}
		a.set(a.free[0], a.places[last])
		a.places[last] = a.free[0]
		a.spilled[last] = true
		a.free = a.free[1:]
		a.live = slices.DeleteFunc(a.live, func(e *expr) bool { return e == last })
	}
}

// take emits a step, and frees the slots of the operands that no later step reads.
func (a *allocator) take(s step, later []step) {
	dying := slices.IndexFunc(s.operands, func(e *expr) bool {
		return slices.Contains(a.live, e) && nextUse(later, e) < 0
	})
	result := a.perform(s, dying)
	if s.node != nil {
		a.places[s.node] = result
		a.live = append(a.live, s.node)
	}
	for _, e := range s.operands {
		if a.spilled[e] && nextUse(later, e) < 0 {
			a.spilled[e] = false
			a.free = append(a.free, a.places[e])
		}
	}
}

// nextUse returns the index of the first step that reads e, or −1.
func nextUse(steps []step, e *expr) int {
	return slices.IndexFunc(steps, func(s step) bool { return slices.Contains(s.operands, e) })
}
