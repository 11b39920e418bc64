package main

import "slices"

// derivative returns the total derivative of e in the variable v.
func (g *algebra) derivative(e, v *expr) *expr {
	if known := g.totals[[2]*expr{e, v}]; known != nil {
		return known
	}
	total := g.num(0)
	for _, x := range variablesOf(e, nil, map[*expr]bool{}) {
		if x == v {
			total = g.sum(total, g.whole(g.partial(e, x)))
		} else if x.rule != nil {
			total = g.sum(total, g.product(g.whole(g.partial(e, x)), x.rule(v)))
		}
	}
	g.totals[[2]*expr{e, v}] = g.whole(total)
	return g.whole(total)
}

// second returns the second derivative of e in v and w. With x and y running over e's variables,
// it is Σ e_x·x_vw + Σ x_v·(Σ e_xy·y_w), and all pairs share the e_xy and the inner sums.
func (g *algebra) second(e, v, w *expr) *expr {
	if !e.varying {
		return g.derivative(g.derivative(e, v), w)
	}
	total := g.num(0)
	variables := variablesOf(e, nil, map[*expr]bool{})
	for i, x := range variables {
		bend := g.num(0)
		for j, y := range variables {
			exy := g.partial(g.partial(e, variables[min(i, j)]), variables[max(i, j)])
			bend = g.sum(bend, g.product(g.whole(exy), g.derivative(y, w)))
		}
		total = g.sum(total, g.product(g.derivative(x, v), g.whole(bend)))
		if x.rule == nil {
			continue
		}
		definition := x
		if x.op == opNamed {
			definition = x.a
		}
		total = g.sum(total, g.product(g.whole(g.partial(e, x)), g.second(definition, v, w)))
	}
	return g.whole(total)
}

// whole keeps later products from taking e apart, so that they share it. The result cannot be
// differentiated if it varies.
func (g *algebra) whole(e *expr) *expr {
	if e.varying && e.op == opMul && !e.a.varying {
		return g.held(e)
	}
	return e
}

// partial returns the derivative of e in the variable x, with the other variables held.
func (g *algebra) partial(e, x *expr) *expr {
	d := g.partials[[2]*expr{e, x}]
	switch {
	case d != nil:
	case e == x:
		d = g.num(1)
	case e.op <= opNamed:
		d = g.num(0)
	case e.op == opAdd:
		d = g.sum(g.partial(e.a, x), g.partial(e.b, x))
	case e.op == opMul && e.a == e.b:
		d = g.product(g.num(2), e.a, g.partial(e.a, x))
	case e.op == opMul:
		d = g.sum(g.product(g.partial(e.a, x), e.b), g.product(e.a, g.partial(e.b, x)))
	default:
		d = g.product(e.slope(), g.partial(e.a, x))
	}
	g.partials[[2]*expr{e, x}] = d
	return d
}

func variablesOf(e *expr, found []*expr, seen map[*expr]bool) []*expr {
	if e == nil || seen[e] {
		return found
	}
	seen[e] = true
	if slices.Contains([]operation{opLeaf, opNamed}, e.op) {
		return append(found, e)
	}
	return variablesOf(e.b, variablesOf(e.a, found, seen), seen)
}
