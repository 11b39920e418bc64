package main

import "slices"

// pair names an entry of a symmetric matrix, the later parameter first.
type pair [2]param

// products writes the loop that moves ∇h and adds its products with itself and frame.days.
type products struct {
	*garch
	all    []param // params and the density's own
	beta   vector
	first  map[param]vector // ∂h/∂θ
	sums   map[pair]vector
	totals map[param]vector // of the scores
}

// productsKernel emits the loop that sums the outer products of the scores or, at depth curvature, the
// Hessian's terms in ∇h.
func (g *garch) productsKernel() string {
	if g.depth == value {
		return "nil"
	}
	p := products{garch: g}
	scratch := 8
	if g.depth == curvature {
		scratch = 3 // β, a weight, and a sum that lives in memory
		if !g.asymmetric && g.density == normal {
			scratch = 2 // all sums fit the registers
		}
	}
	name := g.open("Products", scratch)
	p.openVariables()
	g.eachDay(func(d day) {
		if g.depth == scores {
			p.addScores(d.lH)
		} else {
			p.addCurvature()
		}
		p.advance()
	})
	g.close()
	return name
}

// openVariables gives registers to ∇h first, as it is read most, then to the sums.
func (p *products) openVariables() {
	p.beta = p.copy(p.theta(beta))
	p.all = p.params
	if p.density == student {
		p.all = append(slices.Clone(p.params), nu)
	}
	p.first = map[param]vector{}
	p.totals = map[param]vector{}
	p.sums = map[pair]vector{}
	for _, k := range p.params {
		p.first[k] = p.vars.open(p.variance("First+const_" + string(k)))
	}
	for i, k := range p.all {
		for _, j := range p.all[:i+1] {
			p.sums[pair{k, j}] = p.vars.open(p.matrix(k, j))
		}
		if p.depth == scores {
			p.totals[k] = p.vars.open(p.gradient(k))
		}
	}
}

// advance differentiates h = ω + slope·e² + β·h.
func (p *products) advance() {
	p.decay(p.first[omega], p.beta, p.number(1))
	p.decay(p.first[beta], p.beta, p.column(dayH))
	p.decay(p.first[mu], p.beta, p.column(dayByMu))
	p.decay(p.first[alpha], p.beta, p.column(daySquare))
	if p.asymmetric {
		p.decay(p.first[gamma], p.beta, p.column(dayDownSquare))
	}
}

// addCurvature adds lEH·(∇e·∇hᵀ + ∇h·∇eᵀ) + lHH·∇h·∇hᵀ, and lHNu·∇h in the row of ν.
func (p *products) addCurvature() {
	for i, j := range p.params {
		weight := p.mul(p.column(dayLHH), p.first[j])
		if j == mu {
			weight = p.sub(weight, p.column(dayLEH))
		}
		for _, k := range slices.Backward(p.params[i:]) { // μ is last
			if k == mu {
				weight = p.sub(weight, p.column(dayLEH))
			}
			p.addProduct(p.sums[pair{k, j}], weight, p.first[k])
		}
		if p.density == student {
			p.addProduct(p.sums[pair{nu, j}], p.column(dayLHNu), p.first[j])
		}
	}
}

// addScores adds the day's gradient and its outer product.
func (p *products) addScores(lH vector) {
	score := map[param]vector{mu: p.plusProduct(p.column(dayLMu), lH, p.first[mu])}
	for _, k := range p.params[1:] {
		score[k] = p.mul(lH, p.first[k])
	}
	if p.density == student {
		score[nu] = p.copy(p.column(dayLNu))
	}
	for i, k := range p.all {
		p.increase(p.totals[k], score[k])
		for _, j := range p.all[:i+1] {
			p.addProduct(p.sums[pair{k, j}], score[k], score[j])
		}
	}
}
