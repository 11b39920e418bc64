package main

import "slices"

// step computes a node, or stores its one operand. An addition of three operands is a + b·c.
type step struct {
	node     *expr
	operands []*expr
	store    vector
}

// schedule lists the steps of the assignments depth first, and apart from them the late stores.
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
		s := step{node: e, operands: c.fusedOperands(e, uses)}
		for _, operand := range s.operands {
			visit(operand)
		}
		steps = append(steps, s)
	}
	values := valuesOf(assignments)
	for _, e := range values {
		count(e)
	}
	for i, a := range assignments {
		visit(values[i])
		store := step{operands: []*expr{values[i]}, store: a.to}
		if a.late {
			late = append(late, store)
		} else {
			steps = append(steps, store)
		}
	}
	return steps, late
}

// fusedOperands returns e's operands or, if it is an addition that alone uses a product, those of a + b·c.
func (c *compiler) fusedOperands(e *expr, uses map[*expr]int) []*expr {
	terms := operands(e)
	for i, term := range slices.Backward(terms) {
		if e.op == opAdd && term.op == opMul && uses[term] == 1 && !c.ready(term) {
			return append([]*expr{terms[1-i]}, operands(term)...)
		}
	}
	return terms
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

// slow reports whether e is a division, a root, a logarithm or the end of an exponential.
func slow(e *expr) bool {
	return e.varying && (e.op == opInvert || e.op == opSqrt || e.op == opLog ||
		e.op == opMul && (e.a.op == opPower || e.b.op == opPower))
}

// valuesOf returns the nodes that compute the assignments.
func valuesOf(assignments []assignment) (values []*expr) {
	for _, a := range assignments {
		values = append(values, resolve(a.value))
	}
	return values
}

// operands returns the nodes from which e, which is no leaf or number, is computed.
func operands(e *expr) []*expr {
	if e.b == nil {
		return []*expr{resolve(e.a)}
	}
	return []*expr{resolve(e.a), resolve(e.b)}
}

// outermost lists, depth first, the nodes that match in the computation of the roots. It looks neither into
// those, nor at or into any that is skipped.
func outermost(roots []*expr, skipped, matches func(*expr) bool) (found []*expr) {
	seen := map[*expr]bool{}
	var visit func(nodes []*expr)
	visit = func(nodes []*expr) {
		for _, e := range nodes {
			if seen[e] || skipped(e) {
				continue
			}
			seen[e] = true
			if matches(e) {
				found = append(found, e)
			} else if e.op > opLeaf {
				visit(operands(e))
			}
		}
	}
	visit(roots)
	return found
}

// contains reports whether the computation of e has a node that matches.
func contains(e *expr, matches func(*expr) bool) bool {
	return outermost([]*expr{resolve(e)}, func(*expr) bool { return false }, matches) != nil
}
