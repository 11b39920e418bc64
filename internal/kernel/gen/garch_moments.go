package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"
)

// momentsKernel writes the first pass over the stretches. It fills frame.moments, which
// package kernel defines, as far as the depth needs them.
func (g *garch) momentsKernel() string {
	name := g.open("Moments", 4)
	b, zero := g.copy(g.theta(beta)), g.number(0)
	orders := map[depth]int{value: 1, scores: 2, curvature: 3}[g.depth]
	open := func(field string, orders int) (sums []vector) {
		for i := range orders {
			sums = append(sums, g.vars.open(g.field("moments+moments_"+field, fmt.Sprint(i))))
		}
		return sums
	}
	discount := func(sums []vector, x vector) {
		for i := len(sums) - 1; i > 0; i-- {
			g.decay(sums[i], b, sums[i-1])
		}
		g.decay(sums[0], b, x)
	}

	// Each derivative in μ takes the place of one in β.
	squares, shocks := open("squares", orders), open("shocks", orders-1)
	var downSquares, downs, downDays []vector
	if g.asymmetric {
		downSquares, downs, downDays = open("downSquares", orders), open("downs", orders-1), open("downDays", orders-2)
	}
	g.eachDay(func(e vector, _ reg.Register) {
		discount(squares, g.mul(e, e))
		if shocks != nil {
			discount(shocks, e)
		}
		if !g.asymmetric {
			return
		}
		down := g.min(e, zero)
		discount(downSquares, g.mul(down, down))
		if downs != nil {
			discount(downs, down)
		}
		if downDays != nil {
			discount(downDays, g.ifLess(e, zero, g.number(1)))
		}
	})
	g.close()
	return name
}
