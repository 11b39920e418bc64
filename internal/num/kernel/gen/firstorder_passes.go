package main

import (
	"fmt"
	"slices"
	"strings"
)

// firstOrderKernels emits every model's loops and returns the table of them as Go source.
func (u *unit) firstOrderKernels() string {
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
	return "[equations][Skewed + 1]firstOrderKernels{\n" + table.String() + "}"
}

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

// gainAfter adds a trifle, which keeps the product away from the slow denormal numbers.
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
		c.emit([]assignment{l.carry(column, later),
			l.carry(later, l.g.sum(column, l.g.product(l.column("Gain"), later)))})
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
	return fmt.Sprintf("sumKernels{%s, %s, %d}",
		m.forward(name+"First", len(saved), nil, first, m.addLogs()),
		m.forward(name+"Second", len(saved), saved, second, nil), len(saved))
}

// late reports whether e has to wait for the second pass.
func (m *firstOrder) late(e *expr) bool {
	return contains(e, map[*expr]bool{}, func(e *expr) bool {
		return e == m.column("Adjoint") || slices.ContainsFunc(stateParams, func(k param) bool {
			return e == m.tangent(k)
		})
	})
}

// divide sorts the terms of a sum by their pass.
func (m *firstOrder) divide(e *expr) (early, late []*expr) {
	switch {
	case e == m.num(0):
		return nil, nil
	case !m.late(e):
		return []*expr{e}, nil
	case e.op != opAdd:
		return nil, []*expr{e}
	}
	early, late = m.divide(e.a)
	moreEarly, moreLate := m.divide(e.b)
	return append(early, moreEarly...), append(late, moreLate...)
}

// worthSaving lists the largest costly formulas in the assignments that the first pass can compute.
func (m *firstOrder) worthSaving(assignments []assignment) (saved []*expr) {
	var visit func(e *expr)
	visit = func(e *expr) {
		e = plain(e)
		switch {
		case slices.Contains(saved, e) || !contains(e, map[*expr]bool{}, slow):
		case !m.late(e):
			saved = append(saved, e)
		default:
			for _, operand := range operands(e) {
				visit(operand)
			}
		}
	}
	for _, a := range assignments {
		visit(a.value)
	}
	return saved
}

// contains reports whether the computation of e has a node that matches.
func contains(e *expr, seen map[*expr]bool, matches func(*expr) bool) bool {
	e = plain(e)
	if seen[e] {
		return false
	}
	seen[e] = true
	return matches(e) || e.op > opLeaf && slices.ContainsFunc(operands(e), func(e *expr) bool {
		return contains(e, seen, matches)
	})
}
