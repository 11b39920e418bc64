package main

import (
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// pair names an entry of a symmetric matrix, the later parameter first.
type pair [2]param

// chain writes the loop that moves the derivatives of h, and applies the chain rule to them
// and frame.days.
type chain struct {
	*garch
	all             []param // params and the density's own
	beta            vector
	first, gradient map[param]vector // ∂h/∂θ and its sum
	second, matrix  map[pair]vector  // ∂²h/∂θ∂θ, where it is not zero, and its sum
}

func (g *garch) chainKernel() string {
	if g.depth == value {
		return "nil"
	}
	name := g.open("Chain", map[depth]int{curvature: 6, scores: 9}[g.depth])
	c := chain{garch: g, all: g.params, beta: g.copy(g.theta(beta))}
	if g.density == student {
		c.all = append(slices.Clone(g.params), nu)
	}
	c.openVariables()
	g.eachDay(func(e vector, _ reg.Register) {
		if g.depth == scores {
			c.addScores()
		} else {
			c.addGradient()
			c.addHessian()
		}
		c.advance(e)
	})
	g.close()
	return name
}

// openVariables gives registers to the derivatives first, as they are read most, then to the sums.
func (c *chain) openVariables() {
	c.first, c.gradient = map[param]vector{}, map[param]vector{}
	c.second, c.matrix = map[pair]vector{}, map[pair]vector{}
	for _, k := range c.params {
		c.first[k] = c.vars.open(c.variance("First+const_" + string(k)))
	}
	for _, k := range c.params {
		if c.depth != curvature {
			break
		}
		c.second[pair{beta, k}] = c.vars.open(c.variance("Beta+const_" + string(k)))
		if k != omega && k != beta {
			c.second[pair{k, mu}] = c.vars.open(c.variance("Mu" + string(k)))
		}
	}
	for i, k := range c.all {
		for _, j := range c.all[:i+1] {
			c.matrix[pair{k, j}] = c.vars.open(c.garch.matrix(k, j))
		}
		c.gradient[k] = c.vars.open(c.garch.gradient(k))
	}
}

// advance differentiates h = ω + slope·e² + β·h. Each line reads values that later lines overwrite.
func (c *chain) advance(e vector) {
	zero, slope := c.number(0), c.slope(e)
	squareByMu := c.mul(e, c.number(-2)) // ∂e²/∂μ
	if c.depth == curvature {
		for _, k := range c.params {
			source := c.first[k]
			if k == beta {
				source = c.add(source, source)
			}
			c.decay(c.second[pair{beta, k}], c.beta, source)
		}
		c.decay(c.second[pair{mu, mu}], c.beta, c.add(slope, slope))
		c.decay(c.second[pair{alpha, mu}], c.beta, squareByMu)
		if c.asymmetric {
			c.decay(c.second[pair{gamma, mu}], c.beta, c.max(squareByMu, zero))
		}
	}
	c.decay(c.first[mu], c.beta, c.mul(slope, squareByMu))
	c.decay(c.first[omega], c.beta, c.number(1))
	c.decay(c.first[beta], c.beta, c.column(dayH))
	square := c.mul(e, e)
	c.decay(c.first[alpha], c.beta, square)
	if c.asymmetric {
		c.decay(c.first[gamma], c.beta, c.ifLess(e, zero, square))
	}
}

func (c *chain) addGradient() {
	lH := c.copy(c.column(dayLH))
	for _, k := range c.params {
		c.addProduct(c.gradient[k], lH, c.first[k])
	}
}

// addHessian adds lH·∇²h + lEH·(∇e·∇hᵀ + ∇h·∇eᵀ) + lHH·∇h·∇hᵀ, and lHNu·∇h in the row of ν.
// It visits each entry once, as one that lives in memory must wait for its own store.
func (c *chain) addHessian() {
	lH, lEH := c.copy(c.column(dayLH)), c.column(dayLEH)
	for i, j := range c.params {
		weight := c.mul(c.column(dayLHH), c.first[j])
		if j == mu {
			weight = c.sub(weight, lEH)
		}
		for _, k := range c.params[i:] {
			factor := weight
			if k == mu {
				factor = c.sub(weight, lEH)
			}
			c.update(c.matrix[pair{k, j}], func(sum vector) {
				if second := c.second[pair{k, j}]; second != nil {
					c.addProduct(sum, lH, second)
				}
				c.addProduct(sum, factor, c.first[k])
			})
		}
		if c.density == student {
			c.addProduct(c.matrix[pair{nu, j}], c.column(dayLHNu), c.first[j])
		}
	}
}

// addScores adds the day's gradient and its outer product.
func (c *chain) addScores() {
	lH := c.copy(c.column(dayLH))
	score := map[param]vector{mu: c.plusProduct(c.column(dayLMu), lH, c.first[mu])}
	for _, k := range c.params[1:] {
		score[k] = c.mul(lH, c.first[k])
	}
	if c.density == student {
		score[nu] = c.copy(c.column(dayLNu))
	}
	for i, k := range c.all {
		c.increase(c.gradient[k], score[k])
		for _, j := range c.all[:i+1] {
			c.addProduct(c.matrix[pair{k, j}], score[k], score[j])
		}
	}
}
