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

func (g *garch) productsKernel() string {
	if g.depth == value {
		return "nil"
	}
	p := products{garch: g}
	name := g.open("Products", map[depth]int{curvature: 4, scores: 8}[g.depth])
	p.openVariables()
	g.eachDay(func(d day) {
		if g.depth == scores {
			p.addScores(d.lH)
		} else {
			p.addCurvature()
		}
		p.advance(g.sub(d.y, g.theta(mu)))
	})
	g.close()
	return name
}

// openVariables gives registers to ∇h first, as it is read most, then to the sums.
func (p *products) openVariables() {
	p.all, p.beta = p.params, p.copy(p.theta(beta))
	if p.density == student {
		p.all = append(slices.Clone(p.params), nu)
	}
	p.first, p.totals, p.sums = map[param]vector{}, map[param]vector{}, map[pair]vector{}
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
func (p *products) advance(e vector) {
	p.decay(p.first[omega], p.beta, p.number(1))
	p.decay(p.first[beta], p.beta, p.column(dayH))
	p.decay(p.first[mu], p.beta, p.mul(p.mul(e, p.slope(e)), p.number(-2)))
	square := p.mul(e, e)
	p.decay(p.first[alpha], p.beta, square)
	if p.asymmetric {
		p.decay(p.first[gamma], p.beta, p.ifLess(e, p.number(0), square))
	}
}

// addCurvature adds lEH·(∇e·∇hᵀ + ∇h·∇eᵀ) + lHH·∇h·∇hᵀ, and lHNu·∇h in the row of ν.
func (p *products) addCurvature() {
	for i, j := range p.params {
		weight := p.mul(p.column(dayLHH), p.first[j])
		if j == mu {
			weight = p.sub(weight, p.column(dayLEH))
		}
		for _, k := range p.params[i:] {
			factor := weight
			if k == mu {
				factor = p.sub(weight, p.column(dayLEH))
			}
			p.addProduct(p.sums[pair{k, j}], factor, p.first[k])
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
