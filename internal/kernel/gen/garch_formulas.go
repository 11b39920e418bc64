package main

// advance is h = ω + slope·e² + β·h, with slope = α + γ·1{e<0}, and its derivatives.
// Each line reads values that later lines overwrite.
func (g *garch) advance(e vector) {
	zero, b, slope := g.number(0), g.theta[beta], g.theta[alpha]
	if g.asymmetric {
		slope = g.add(g.ifLess(e, zero, g.theta[gamma]), slope)
	}
	if g.depth == curvature {
		for _, k := range g.params {
			g.decay(g.withBeta[k], b, g.first[k])
		}
		g.increase(g.withBeta[beta], g.first[beta])
		g.decay(g.muMu, b, g.add(slope, slope))
	}
	if g.depth != value {
		squareByMu := g.mul(e, g.number(-2)) // ∂e²/∂μ
		g.decay(g.first[mu], b, g.mul(slope, squareByMu))
		if g.depth == curvature {
			g.decay(g.muAlpha, b, squareByMu)
			if g.asymmetric {
				g.decay(g.muGamma, b, g.max(squareByMu, zero))
			}
		}
	}
	square := g.mul(e, e)
	if g.depth != value {
		g.decay(g.first[omega], b, g.number(1))
		g.decay(g.first[alpha], b, square)
		g.decay(g.first[beta], b, g.h)
		if g.asymmetric {
			g.decay(g.first[gamma], b, g.ifLess(e, zero, square))
		}
	}
	g.decay(g.h, b, g.plusProduct(g.theta[omega], slope, square))
}

// addNormal adds l = −½ ln h − ½ z², with a = 1/h. As ∂e/∂μ = −1, lMu is −∂l/∂e.
func (g *garch) addNormal(e vector) {
	half := g.number(0.5)
	a := g.div(g.number(1), g.h)
	g.set(g.productH, g.mul(g.productH, g.h))
	lMu := g.mul(e, a)
	z2 := g.mul(e, lMu)
	g.increase(g.squares, z2)
	if g.depth == value {
		return
	}
	lH := g.mul(a, g.plusProduct(g.number(-0.5), z2, half))
	if g.depth == scores {
		g.addScores(lMu, lH, nil)
		return
	}
	g.addFirstOrder(lMu, lH)
	g.subProduct(g.matrix[[2]param{mu, mu}], a, g.number(1))
	g.addSecondOrder(g.mul(lMu, a), g.mul(g.mul(a, a), g.sub(half, z2)))
}

// addStudent adds l = −½ ln h − c·ln(u/h), with u = h + k·e², a = 1/h, b = 1/u and q = k·e²/u.
func (g *garch) addStudent(e vector) {
	one, half := g.number(1), g.number(0.5)
	c, k, ck, twoCK := g.constant("c"), g.constant("k"), g.constant("ck"), g.constant("twoCK")
	excess := g.mul(g.mul(e, e), k)
	u := g.add(g.h, excess)
	g.set(g.productH, g.mul(g.productH, g.h))
	g.set(g.productU, g.mul(g.productU, u))
	if g.depth == value {
		return
	}
	both := g.div(one, g.mul(g.h, u)) // one division gives a and b
	a, b := g.mul(both, u), g.mul(both, g.h)
	q, eb := g.mul(excess, b), g.mul(e, b)
	lNu := g.plusProduct(g.constant("nuSlope"), q, ck) // less ½ ln(u/h)
	if g.depth == scores {
		g.subProduct(lNu, g.log(g.mul(u, a)), half)
		g.addScores(g.mul(eb, twoCK), g.mul(a, g.plusProduct(g.number(-0.5), q, c)), lNu)
		return
	}
	g.increase(g.gradient[nu], lNu)
	cq := g.mul(q, c)
	g.addFirstOrder(g.mul(eb, twoCK), g.mul(a, g.sub(cq, half)))

	// ∂²l/∂e∂ν = e·b·k²(3 − 2cq)
	g.subProduct(g.matrix[[2]param{nu, mu}], g.mul(eb, g.constant("kk")), g.minusProduct(g.number(3), cq, g.number(2)))
	// ∂²l/∂e² = −2ck·b(1 − 2q)
	b = g.mul(b, twoCK)
	g.subProduct(g.matrix[[2]param{mu, mu}], b, g.minusProduct(one, q, g.number(2)))
	lEH := g.mul(eb, b)
	// ∂²l/∂h∂ν = a·q(½ − ck(1 − q))
	lHNu := g.mul(g.mul(a, q), g.minusProduct(half, g.sub(one, q), ck))
	for _, p := range g.params {
		g.addProduct(g.matrix[[2]param{nu, p}], lHNu, g.first[p])
	}
	// ∂²l/∂ν² = k·q(1 − ck(2 − q)) and ∂²l/∂h² = a²(½ − cq(2 − q))
	rest := g.sub(g.number(2), q)
	g.addProduct(g.matrix[[2]param{nu, nu}], g.mul(q, k), g.minusProduct(one, rest, ck))
	g.addSecondOrder(lEH, g.mul(g.mul(a, a), g.minusProduct(half, cq, rest)))
}

// addFirstOrder adds what the first derivatives of l give to the gradient and the Hessian.
func (g *garch) addFirstOrder(lMu, lH vector) {
	g.increase(g.gradient[mu], lMu)
	for _, k := range g.params {
		g.addProduct(g.gradient[k], lH, g.first[k])
		g.addProduct(g.matrix[[2]param{beta, k}], lH, g.withBeta[k])
	}
	g.addProduct(g.matrix[[2]param{mu, mu}], lH, g.muMu)
	g.addProduct(g.matrix[[2]param{alpha, mu}], lH, g.muAlpha)
	if g.asymmetric {
		g.addProduct(g.matrix[[2]param{gamma, mu}], lH, g.muGamma)
	}
}

// addSecondOrder adds lHH·∇h·∇hᵀ + lEH·(∇e·∇hᵀ + ∇h·∇eᵀ) to the Hessian.
func (g *garch) addSecondOrder(lEH, lHH vector) {
	g.subProduct(g.matrix[[2]param{mu, mu}], lEH, g.first[mu])
	for j, column := range g.params {
		weight := g.mul(lHH, g.first[column])
		if column == mu {
			weight = g.sub(weight, lEH)
		}
		for _, k := range g.params[j:] {
			g.addProduct(g.matrix[[2]param{k, column}], weight, g.first[k])
		}
	}
}

// addScores adds the day's gradient and its outer product.
func (g *garch) addScores(lMu, lH, lNu vector) {
	all, score := g.allParams(), map[param]vector{mu: g.plusProduct(lMu, lH, g.first[mu]), nu: lNu}
	for _, k := range g.params[1:] {
		score[k] = g.mul(lH, g.first[k])
	}
	for i, k := range all {
		g.increase(g.gradient[k], score[k])
		for _, j := range all[:i+1] {
			g.addProduct(g.matrix[[2]param{k, j}], score[k], score[j])
		}
	}
}
