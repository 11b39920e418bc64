package main

import (
	"math"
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
	// next is tomorrow's state, and logDensity today's term of the log-likelihood.
	next, logDensity *expr
}

func (m *firstOrder) define(q equation, d density) {
	theta, s := m.theta, m.state
	e := m.named(m.sum(m.column("Return"),
		m.product(m.num(-1), theta(mu), m.column("Constant")),
		m.product(m.num(-1), theta(slope), m.column("Regressor"))))

	var z, logVariance, news *expr
	switch q {
	case gjr:
		z, logVariance = m.named(m.product(e, m.inverseRoot(s))), m.log(s)
		news = m.product(m.sum(theta(alpha), m.product(theta(gamma), m.negative(e))), m.product(e, e))
	case egarch:
		z, logVariance = m.named(m.product(e, m.exp(m.times(-0.5, s)))), s
		size := m.plus(-math.Sqrt(2/math.Pi), m.abs(z, m.steady("floor")))
		news = m.sum(m.product(theta(gamma), z), m.product(theta(alpha), size))
	}
	m.next = m.sum(theta(omega), m.product(theta(beta), s), news)
	m.logDensity = m.product(m.column("Weight"), m.sum(m.innovation(d, z), m.times(-0.5, logVariance)))
}

// innovation returns ln f(z), and adds f's parameters to the model's.
func (m *firstOrder) innovation(d density, z *expr) *expr {
	m.params = []param{mu, omega, alpha, gamma, beta, slope}
	if d == normal {
		return m.plus(-math.Log(2*math.Pi)/2, m.product(m.num(-0.5), z, z))
	}
	m.params = append(m.params, nu)
	n, constant := m.theta(nu), m.studentConstant()
	student := func(z *expr) *expr {
		base := m.plus(1, m.product(m.invert(m.plus(-2, n)), z, z))
		return m.sum(constant, m.product(m.num(-0.5), m.plus(1, n), m.log(base)))
	}
	if d != skewed {
		return student(z)
	}
	// Hansen's: b·t((b·z + a)/(1 ± λ)), with a = 4λ·t(0)·(ν−2)/(ν−1) and b² = 1 + 3λ² − a².
	m.params = append(m.params, lambda)
	l := m.theta(lambda)
	a := m.named(m.product(m.num(4), l, m.exp(constant), m.plus(-2, n), m.invert(m.plus(-1, n))))
	b := m.named(m.sqrt(m.sum(m.num(1), m.product(m.num(3), l, l), m.product(m.num(-1), a, a))))
	u := m.sum(a, m.product(b, z))
	sign := m.plus(1, m.times(-2, m.negative(u)))
	return m.sum(m.log(b), student(m.named(m.product(u, m.invert(m.plus(1, m.product(l, sign)))))))
}

// studentConstant is ln t(0), which Go computes with its derivatives in ν.
func (m *firstOrder) studentConstant() *expr {
	orders := []*expr{m.steady("constant"), m.steady("constantSlope"), m.steady("constantBend")}
	for i, derivative := range orders[1:] {
		orders[i].rule = func(v *expr) *expr { return m.product(derivative, m.derivative(m.theta(nu), v)) }
	}
	return orders[0]
}

// advance runs each stretch from its start: it stores the states, and leaves the last one and
// its derivative in the first.
func (m *firstOrder) advance() []assignment {
	return []assignment{
		m.store(m.column("State"), m.state),
		m.carry(m.carried("gain"), m.gainAfter()),
		m.carry(m.state, m.next),
	}
}

// gainAfter adds a trifle, which keeps the product away from the slow denormal numbers.
func (m *firstOrder) gainAfter() *expr {
	return m.plus(1e-150, m.product(m.carried("gain"), m.derivative(m.next, m.state)))
}

func (m *firstOrder) value() []assignment {
	return []assignment{m.increase(m.carried("value"), m.logDensity)}
}

// slopes prepares the joins. It runs the tangents from zero, sums each stretch's effect on the
// adjoint of its start, and stores what the backward pass needs.
func (m *firstOrder) slopes() []assignment {
	direct := m.derivative(m.logDensity, m.state)
	return append(append(m.value(),
		m.store(m.column("Gain"), m.derivative(m.next, m.state)),
		m.store(m.column("Adjoint"), direct),
		m.increase(m.carried("adjoint"), m.product(m.carried("gain"), direct)),
		m.carry(m.carried("gain"), m.gainAfter()),
	), m.moveTangents()...)
}

// adjoints runs backward, and leaves with each day the effect of the next day's state on the sum.
func (m *firstOrder) adjoints() []assignment {
	later, column := m.carried("adjoint"), m.column("Adjoint")
	return []assignment{m.carry(column, later), m.carry(later, m.sum(column, m.product(m.column("Gain"), later)))}
}

// curvature sums the Hessian. Weighting the equation by its adjoint takes the place of the
// state's second derivatives.
func (m *firstOrder) curvature() []assignment {
	whole := m.sum(m.logDensity, m.product(m.column("Adjoint"), m.next))
	return m.sums(func(i, j param) *expr { return m.derivative(m.derivative(whole, m.theta(i)), m.theta(j)) })
}

func (m *firstOrder) scores() []assignment {
	return m.sums(func(i, j param) *expr { return m.product(m.score(i), m.score(j)) })
}

func (m *firstOrder) score(k param) *expr { return m.derivative(m.logDensity, m.theta(k)) }

func (m *firstOrder) sums(entry func(i, j param) *expr) (all []assignment) {
	for _, i := range m.params {
		all = append(all, m.increase(m.gradient(i), m.score(i)))
	}
	for row, i := range m.params {
		for _, j := range m.params[:row+1] {
			all = append(all, m.increase(m.matrix(i, j), entry(i, j)))
		}
	}
	return append(all, m.moveTangents()...)
}

func (m *firstOrder) moveTangents() (all []assignment) {
	for _, k := range stateParams {
		all = append(all, m.carry(m.tangent(k), m.derivative(m.next, m.theta(k))))
	}
	return all
}
