package main

import (
	"math"
	"slices"
)

// The parameters that FirstOrder has beyond those of GARCH.
const (
	lambda, slope param   = "Lambda", "Slope"
	skewed        density = "Skewed"
)

// equation names a constant of package kernel.
type equation string

const gjr, egarch equation = "GJR", "EGARCH"

// firstOrder is one model as formulas. The generator differentiates them.
type firstOrder struct {
	*algebra
	*loops
	params []param
	// The formulas are in the residual, the state and the parameters. next is tomorrow's state,
	// and logDensity today's term of the log-likelihood.
	residual, state, next, logDensity *expr
	// ln takes the logarithms of logDensity, and logs are those that sumOfLogs has put off.
	ln   func(x *expr) *expr
	logs []*expr
}

// define writes down the model. A new equation is one more case here.
func (m *firstOrder) define(q equation, d density) {
	m.residual = m.frozen(m.sum(m.column("Return"),
		m.product(m.num(-1), m.theta(mu), m.column("Constant")),
		m.product(m.num(-1), m.theta(slope), m.column("Regressor"))))
	theta := m.theta
	e, s := m.residual, m.state

	var z, logVariance, news *expr
	switch q {
	case gjr:
		z = m.named(m.product(e, m.inverseRoot(s)))
		logVariance = m.ln(s)
		news = m.product(m.sum(theta(alpha), m.product(theta(gamma), m.negative(e))), m.product(e, e))
	case egarch:
		z = m.named(m.product(e, m.exp(m.times(-0.5, s))))
		logVariance = s
		size := m.plus(-math.Sqrt(2/math.Pi), m.abs(z, m.invariant("floor")))
		news = m.sum(m.product(theta(gamma), z), m.product(theta(alpha), size))
	}
	m.next = m.sum(theta(omega), m.product(theta(beta), s), news)
	m.logDensity = m.sum(m.innovation(d, z), m.times(-0.5, logVariance))
}

// innovation returns ln f(z), and adds f's parameters to the model's.
func (m *firstOrder) innovation(d density, z *expr) *expr {
	m.params = slices.Clone(stateParams)
	if d == normal {
		return m.plus(-math.Log(2*math.Pi)/2, m.product(m.num(-0.5), z, z))
	}
	m.params = append(m.params, nu)
	n := m.theta(nu)
	constant := m.studentConstant()
	// The t is t(0)·(1 + w²)^(−(ν+1)/2), with w = z/√(ν−2). logShape is the logarithm of the second factor.
	unit := m.inverseRoot(m.plus(-2, n))
	logShape := func(w *expr) *expr { return m.product(m.num(-0.5), m.plus(1, n), m.ln(m.plus(1, m.product(w, w)))) }
	if d != skewed {
		return m.sum(constant, logShape(m.named(m.product(m.named(unit), z))))
	}
	// Hansen's: b·t((b·z + a)/(1 ± λ)), with a = 4λ·t(0)·(ν−2)/(ν−1) and b² = 1 + 3λ² − a².
	m.params = append(m.params, lambda)
	l := m.theta(lambda)
	a := m.named(m.product(m.num(4), l, m.exp(constant), m.plus(-2, n), m.invert(m.plus(-1, n))))
	b := m.named(m.sqrt(m.sum(m.num(1), m.product(m.num(3), l, l), m.product(m.num(-1), a, a))))
	u := m.named(m.sum(a, m.product(b, z)))
	right := m.product(unit, m.invert(m.plus(1, l)))
	left := m.product(unit, m.invert(m.plus(1, m.times(-1, l))))
	scale := m.named(m.sum(m.named(right), m.product(m.named(m.sum(left, m.times(-1, right))), m.negative(u))))
	return m.sum(m.named(m.sum(constant, m.log(b))), logShape(m.named(m.product(scale, u))))
}

// studentConstant is ln t(0), which Go computes with its derivatives in ν.
func (m *firstOrder) studentConstant() *expr {
	orders := []*expr{m.invariant("constant"), m.invariant("constantSlope"), m.invariant("constantBend")}
	for i, derivative := range orders[1:] {
		orders[i].rule = func(v *expr) *expr { return m.product(derivative, m.derivative(m.theta(nu), v)) }
	}
	return orders[0]
}

// term is the day's share of the log-likelihood.
func (m *firstOrder) term() *expr {
	return m.product(m.frozen(m.loaded(m.column("Weight"))), m.logDensity)
}

// chain returns the derivative in the parameter k of a function whose derivatives in the
// residual, the state and the parameters are given by inner.
func (m *firstOrder) chain(k param, inner func(x *expr) *expr) *expr {
	total := m.product(inner(m.residual), m.derivative(m.residual.a, m.theta(k)))
	if slices.Contains(stateParams, k) {
		total = m.sum(total, m.product(inner(m.state), m.loaded(m.tangent(k))))
	}
	return m.shared(m.sum(total, inner(m.theta(k))))
}

// total returns the derivative of f in the parameter k, by every route.
func (m *firstOrder) total(f *expr, k param) *expr {
	return m.chain(k, func(x *expr) *expr { return m.derivative(f, x) })
}

// hessian returns one day's share of an entry of the Hessian. Weighting the equation by its adjoint takes the
// place of the state's second derivatives.
func (m *firstOrder) hessian(i, j param) *expr {
	return m.chain(i, func(x *expr) *expr {
		return m.chain(j, func(y *expr) *expr {
			v, w := x, y
			if v.id < w.id { // one order, so that both share a node
				v, w = w, v
			}
			return m.sum(m.second(m.term(), v, w), m.product(m.loaded(m.column("Adjoint")), m.second(m.next, v, w)))
		})
	})
}

// outerProduct returns the product of one day's scores in two parameters.
func (m *firstOrder) outerProduct(i, j param) *expr {
	return m.product(m.total(m.term(), i), m.total(m.term(), j))
}

// sumOfLogs stands for ln x, but counts as 0 from day to day. Its factor must not vary: the days'
// x are multiplied, and addLogs takes one logarithm at the end.
func (m *firstOrder) sumOfLogs(x *expr) *expr {
	log := m.unary(opFunction, x, m.num(0), func(*expr) *expr { return m.invert(x) })
	m.logs = append(m.logs, log)
	return log
}

// value adds a day to the log-likelihood, and multiplies the arguments of the logarithms that were put off.
// A day of weight 0 multiplies them by 1.
func (m *firstOrder) value() []assignment {
	all := []assignment{m.increase(m.carried("value", 0), m.term())}
	weight := m.column("Weight")
	for i, log := range m.logs {
		mantissa := m.carried("mantissa", i)
		product := m.product(mantissa, m.sum(m.plus(1, m.times(-1, weight)), m.product(weight, log.a)))
		all = append(all,
			m.store(mantissa, m.node(key{op: opMantissa, a: product})),
			m.increase(m.carried("exponent", i), m.node(key{op: opExponent, a: product})))
	}
	return all
}

// addLogs takes the logarithms that were put off, after the last day. Their factors depend on ν alone.
func (m *firstOrder) addLogs() []assignment {
	sum := m.num(0)
	for i, log := range m.logs {
		logs := m.sum(m.log(m.carried("mantissa", i)), m.times(math.Ln2, m.carried("exponent", i)))
		sum = m.sum(sum, m.product(m.partial(m.logDensity, log), logs))
	}
	return []assignment{
		m.increase(m.carried("value", 0), sum),
		m.increase(m.gradient(nu), m.derivative(sum, m.theta(nu))),
	}
}
