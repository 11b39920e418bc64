package main

import "github.com/mmcloughlin/avo/operand"

// densityKernel writes the loop that moves the variance h = ω + slope·e² + β·h and takes the
// log density l. Derivatives of l that involve h go to lH and frame.days, the others to their sums.
func (g *garch) densityKernel() string {
	name := g.open("Density", 9)
	b := g.copy(g.theta(beta))
	h := g.vars.open(g.variance("Value"))
	running := []product{g.openProduct("H")}
	var addDay func(e, square, lH vector)
	if g.density == student {
		running = append(running, g.openProduct("U"))
		addDay = g.student(h, running[1].mantissa)
	} else {
		addDay = g.normal(h)
	}
	// rescale moves each product's power of two to its exponent, before it can overflow.
	rescale := func() {
		for _, p := range running {
			g.increase(p.exponent, g.exponent(p.mantissa))
			g.set(p.mantissa, g.mantissa(p.mantissa))
		}
	}
	g.eachDay(func(d day) {
		e := g.sub(d.y, g.theta(mu))
		square := g.mul(e, e)
		slope := g.slope(e)
		added := g.plusProduct(g.theta(omega), slope, square)
		g.multiply(running[0].mantissa, h)
		if g.depth != value {
			g.set(g.column(dayH), h)
			g.set(g.column(dayByMu), g.mul(g.mul(e, slope), g.number(-2)))
			g.set(g.column(daySquare), square)
			if g.asymmetric {
				g.set(g.column(dayDownSquare), g.ifNegative(e, square))
			}
		}
		addDay(e, square, d.lH)
		g.decay(h, b, added)
		g.TESTQ(operand.U32(7*g.lanes), d.index)
		g.JNZ(operand.LabelRef("in_range"))
		rescale() // every eighth step
		g.Label("in_range")
	})
	rescale()
	g.close()
	return name
}

// product is a running product whose powers of two are kept apart.
type product struct{ mantissa, exponent vector }

func (g *garch) openProduct(of string) product {
	return product{mantissa: g.vars.open(g.sum("product" + of)), exponent: g.sum("exponent" + of)}
}

// normal returns the step for l = −½ ln h − ½ z², with a = 1/h.
func (g *garch) normal(h vector) func(e, square, lH vector) {
	half := g.number(0.5)
	squares := g.vars.open(g.sum("squares"))
	var sumMu, sumMuMu vector
	if g.depth == curvature {
		sumMu = g.vars.open(g.gradient(mu))
		sumMuMu = g.vars.open(g.matrix(mu, mu))
	}
	return func(e, square, lH vector) {
		if g.depth == value {
			g.increase(squares, g.div(square, h))
			return
		}
		a := g.reciprocal(h)
		lMu := g.mul(e, a)
		z2 := g.mul(square, a)
		g.increase(squares, z2)
		g.set(lH, g.mul(g.mul(a, half), g.sub(z2, g.number(1))))
		if g.depth == scores {
			g.set(g.column(dayLMu), lMu)
			return
		}
		g.increase(sumMu, lMu)
		g.set(sumMuMu, g.sub(sumMuMu, a))
		g.set(g.column(dayLEH), g.mul(lMu, a))
		g.set(g.column(dayLHH), g.mul(g.mul(a, a), g.sub(half, z2)))
	}
}

// student returns the step for l = −½ ln h − c·ln(u/h), with u = h + k·e², a = 1/h, b = 1/u
// and q = k·e²/u.
func (g *garch) student(h, productU vector) func(e, square, lH vector) {
	one := g.number(1)
	two := g.number(2)
	half := g.number(0.5)
	c := g.constant("c")
	k := g.constant("k")
	ck := g.constant("ck")
	twoCK := g.constant("twoCK")
	var sumMu, sumNu, sumMuMu, sumNuMu, sumNuNu vector
	if g.depth == curvature {
		sumMu = g.vars.open(g.gradient(mu))
		sumNu = g.vars.open(g.gradient(nu))
		sumMuMu = g.vars.open(g.matrix(mu, mu))
		sumNuMu = g.vars.open(g.matrix(nu, mu))
		sumNuNu = g.vars.open(g.matrix(nu, nu))
	}
	return func(e, square, lH vector) {
		excess := g.mul(square, k)
		u := g.add(h, excess)
		g.multiply(productU, u)
		if g.depth == value {
			return
		}
		a := g.div(one, h)
		b := g.div(one, u)
		q := g.mul(excess, b)
		eb := g.mul(e, b)
		lNu := g.plusProduct(g.constant("nuSlope"), q, ck) // less ½ ln(u/h)
		if g.depth == scores {
			g.set(lH, g.mul(a, g.plusProduct(g.number(-0.5), q, c)))
			g.set(g.column(dayLMu), g.mul(eb, twoCK))
			g.set(g.column(dayLNu), g.minusProduct(lNu, g.log(g.mul(u, a)), half))
			return
		}
		g.increase(sumNu, lNu)
		g.addProduct(sumMu, eb, twoCK)
		// ∂²l/∂e² = 2ck·b(2q − 1) and ∂²l/∂e∂h = 2ck·e·b²
		b = g.mul(b, twoCK)
		g.addProduct(sumMuMu, b, g.sub(g.add(q, q), one))
		g.set(g.column(dayLEH), g.mul(eb, b))
		// ∂²l/∂e∂ν = e·b·k²(3 − 2cq) and ∂l/∂h = a(cq − ½)
		cq := g.mul(q, c)
		g.subProduct(sumNuMu, g.mul(eb, g.constant("kk")), g.minusProduct(g.number(3), cq, two))
		g.set(lH, g.mul(a, g.sub(cq, half)))
		// ∂²l/∂h∂ν = a·q(½ − ck(1 − q))
		g.set(g.column(dayLHNu), g.mul(g.mul(a, q), g.minusProduct(half, g.sub(one, q), ck)))
		// ∂²l/∂h² = a²(½ − cq(2 − q)) and ∂²l/∂ν² = k·q(1 − ck(2 − q))
		rest := g.sub(two, q)
		g.set(g.column(dayLHH), g.mul(g.mul(a, a), g.minusProduct(half, cq, rest)))
		g.addProduct(sumNuNu, g.mul(q, k), g.minusProduct(one, rest, ck))
	}
}
