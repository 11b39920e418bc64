package main

import (
	"fmt"
	"slices"
	"strings"
)

// firstOrderKernels emits every model's loops, and lists them by equation and density.
func (u *unit) firstOrderKernels() {
	var table strings.Builder
	correct := u.correctKernel()
	adjoints := u.adjointsKernel()
	for _, q := range []equation{gjr, egarch} {
		advance := u.advanceKernel(q)
		fmt.Fprintf(&table, "%s: {\n", q)
		for _, d := range []density{normal, student, skewed} {
			name := string(q) + string(d)
			m := u.newLoops().model(q, d, true)
			exact := u.newLoops().model(q, d, false)
			value := m.forward(name+"Value", 0, nil, m.value(), m.addLogs())
			scores := exact.sumKernels(name+"Scores", exact.outerProduct, nil) // a day's score in ν has its logarithm
			sloped := m.sumKernels(name+"Sloped", m.hessian, m.joinAdjoints())
			m.params = slices.DeleteFunc(m.params, func(k param) bool { return k == slope })
			level := m.sumKernels(name+"Level", m.hessian, m.joinAdjoints())
			fmt.Fprintf(&table, "%s: {\n%s, %s, %s, %s,\n%s,\n%s,\n%s,\n},\n",
				d, advance, correct, adjoints, value, scores, sloped, level)
		}
		table.WriteString("},\n")
	}
	u.setField("firstOrder", "[equations][Skewed + 1]firstOrderKernels{\n"+table.String()+"}")
}

// model returns a model over the stored states. With putOffLogs it takes its logarithms after the last day.
func (l *loops) model(q equation, d density, putOffLogs bool) *firstOrder {
	m := &firstOrder{algebra: l.g, loops: l, state: l.column("State")}
	m.ln = m.log
	if putOffLogs {
		m.ln = m.sumOfLogs
	}
	m.define(q, d)
	return m
}

// advanceKernel runs each part of each stretch from its start. It stores the states and their
// derivatives in the start, and leaves those of the day after.
func (u *unit) advanceKernel(q equation) string {
	return u.partsKernel(string(q)+"Advance", func(l *loops, part int) []assignment {
		m := &firstOrder{algebra: l.g, loops: l, state: l.carried("state", part), ln: l.g.log}
		m.define(q, normal)
		gain := m.carried("gain", part)
		return []assignment{
			m.store(m.column("State"), m.state), m.store(m.column("Gain"), gain),
			m.carry(m.state, m.next), m.carry(gain, m.gainAfter(gain)),
		}
	})
}

// correctKernel moves the states, to first order, for a move of each start by the frame's state.
func (u *unit) correctKernel() string {
	return u.partsKernel("Correct", func(l *loops, part int) []assignment {
		return []assignment{l.increase(l.column("State"), l.g.product(l.column("Gain"), l.carried("state", part)))}
	})
}

// gainAfter returns the next state's derivative in the start, given today's. It adds 1e-150, which keeps the
// product away from the slow denormal numbers.
func (m *firstOrder) gainAfter(gain *expr) *expr {
	return m.plus(1e-150, m.product(gain, m.derivative(m.next, m.state)))
}

// joinAdjoints sums each stretch's effect on the adjoint of its start, and stores what the
// backward pass needs.
func (m *firstOrder) joinAdjoints() []assignment {
	direct := m.derivative(m.term(), m.state)
	return []assignment{
		m.store(m.column("Gain"), m.derivative(m.next, m.state)),
		m.store(m.column("Adjoint"), direct),
		m.increase(m.carried("adjoint", 0), m.product(m.carried("gain", 0), direct)),
	}
}

// adjointsKernel runs backward, and leaves with each day the effect of the next day's state on the sum.
func (u *unit) adjointsKernel() string {
	l := u.newLoops()
	name, at, c := l.open("Adjoints", "days")
	later := l.g.leaf(true, u.copy(l.carried("adjoint", 0).home))
	column := l.column("Adjoint")
	at.loopBack("next", "days", len(firstOrderColumns), func() {
		today := l.g.sum(column, l.g.product(l.column("Gain"), later))
		c.emit([]assignment{l.carry(column, later), l.carry(later, today)})
	})
	u.end()
	return name
}

// sumKernels emits the two passes that sum the gradient and a matrix. The first runs the tangents
// from zero, to find their starts. It also sums all that needs neither tangents nor adjoints, and
// saves for the second pass whatever took a division, a root or an exponential.
func (m *firstOrder) sumKernels(name string, entry func(i, j param) *expr, joins []assignment) string {
	gain := m.carried("gain", 0)
	first := slices.Concat(m.value(), joins, []assignment{m.carry(gain, m.gainAfter(gain))})
	var second []assignment
	add := func(sum, term *expr) {
		early, late := m.divide(term)
		if len(early) > 0 {
			first = append(first, m.increase(sum, early...))
		}
		if len(late) > 0 {
			second = append(second, m.increase(sum, late...))
		}
	}
	for column, j := range m.params {
		add(m.gradient(j), m.total(m.term(), j))
		for _, i := range m.params[column:] {
			add(m.matrix(i, j), entry(i, j))
		}
	}
	for _, k := range m.params {
		if slices.Contains(stateParams, k) {
			move := m.carry(m.tangent(k), m.total(m.next, k))
			first = append(first, move)
			second = append(second, move)
		}
	}
	saved := m.worthSaving(second)
	for i, e := range saved {
		first = append(first, assignment{to: m.saved(i), value: e})
	}
	firstPass := m.forward(name+"First", len(saved), nil, first, m.addLogs())
	secondPass := m.forward(name+"Second", len(saved), saved, second, nil)
	return fmt.Sprintf("sumKernels{%s, %s, %d}", firstPass, secondPass, len(saved))
}

// needsSecondPass reports whether e reads an adjoint or a tangent, which the first pass does not know.
func (m *firstOrder) needsSecondPass(e *expr) bool {
	return contains(e, func(e *expr) bool {
		isTangent := func(k param) bool { return e == m.tangent(k) }
		return e == m.column("Adjoint") || slices.ContainsFunc(stateParams, isTangent)
	})
}

// divide sorts the terms of a sum by their pass.
func (m *firstOrder) divide(e *expr) (early, late []*expr) {
	switch {
	case e == m.num(0):
		return nil, nil
	case !m.needsSecondPass(e):
		return []*expr{e}, nil
	case e.op != opAdd:
		return nil, []*expr{e}
	}
	early, late = m.divide(e.a)
	moreEarly, moreLate := m.divide(e.b)
	return append(early, moreEarly...), append(late, moreLate...)
}

// worthSaving lists the largest costly formulas in the assignments that the first pass can compute.
func (m *firstOrder) worthSaving(assignments []assignment) []*expr {
	cheap := func(e *expr) bool { return !contains(e, slow) }
	return outermost(valuesOf(assignments), cheap, func(e *expr) bool { return !m.needsSecondPass(e) })
}
