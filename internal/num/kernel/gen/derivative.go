package main

// derivative returns the total derivative of e in the variable v: Σ ∂e/∂x·dx/dv over e's variables x.
func (g *algebra) derivative(e, v *expr) *expr {
	if known := g.totals[[2]*expr{e, v}]; known != nil {
		return known
	}
	total := g.num(0)
	for _, x := range variablesOf(e) {
		if x == v {
			total = g.sum(total, g.shared(g.partial(e, x)))
		} else if x.rule != nil {
			total = g.sum(total, g.product(g.shared(g.partial(e, x)), x.rule(v)))
		}
	}
	total = g.shared(total)
	g.totals[[2]*expr{e, v}] = total
	return total
}

// second returns the second derivative of e in v and w. With x and y running over e's variables,
// it is Σ e_x·x_vw + Σ x_v·(Σ e_xy·y_w), and all pairs share the e_xy and the inner sums.
func (g *algebra) second(e, v, w *expr) *expr {
	if !e.varying {
		return g.derivative(g.derivative(e, v), w)
	}
	total := g.num(0)
	variables := variablesOf(e)
	for i, x := range variables {
		inner := g.num(0)
		for j, y := range variables {
			exy := g.partial(g.partial(e, variables[min(i, j)]), variables[max(i, j)])
			inner = g.sum(inner, g.product(g.shared(exy), g.derivative(y, w)))
		}
		total = g.sum(total, g.product(g.derivative(x, v), g.shared(inner)))
		if x.rule == nil {
			continue
		}
		definition := x
		if x.op == opNamed {
			definition = x.a
		}
		total = g.sum(total, g.product(g.shared(g.partial(e, x)), g.second(definition, v, w)))
	}
	return g.shared(total)
}

// shared keeps later products from taking e apart, so that they share it. The result cannot be
// differentiated if it varies.
func (g *algebra) shared(e *expr) *expr {
	if e.varying && e.op == opMul && !e.a.varying {
		return g.frozen(e)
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

// variablesOf lists the leaves and named variables in e, without looking behind a name.
func variablesOf(e *expr) (found []*expr) {
	seen := map[*expr]bool{}
	var visit func(e *expr)
	visit = func(e *expr) {
		if e == nil || seen[e] {
			return
		}
		seen[e] = true
		if e.op == opLeaf || e.op == opNamed {
			found = append(found, e)
			return
		}
		visit(e.a)
		visit(e.b)
	}
	visit(e)
	return found
}
