package main

import "fmt"

// The two kernels here fill frame.moments, which package kernel defines, with different weights.

// series is a function of β by its first Taylor coefficients.
type series []vector

// openSeries returns so many coefficients of a moment as variables of the loop: nil for none.
func (g *garch) openSeries(moment string, orders int) (s series) {
	for i := range orders {
		s = append(s, g.vars.open(g.field("moments+moments_"+moment, fmt.Sprint(i))))
	}
	return s
}

// discount is s = β·s + x. As β is itself the variable, each coefficient also takes the one below it.
func (g *garch) discount(s series, b, x vector) {
	for i := len(s) - 1; i > 0; i-- {
		g.decay(s[i], b, s[i-1])
	}
	g.decay(s[0], b, x)
}

// openMoments returns the step that calls add with each moment of the residuals and the day's x.
func (g *garch) openMoments(add func(moment series, x vector)) func(e vector) {
	// Each derivative in μ takes the place of one in β.
	orders := map[depth]int{value: 1, scores: 2, curvature: 3}[g.depth]
	squares := g.openSeries("squares", orders)
	shocks := g.openSeries("shocks", orders-1)
	var downSquares, downs, downDays series
	if g.asymmetric {
		downSquares = g.openSeries("downSquares", orders)
		downs = g.openSeries("downs", orders-1)
		downDays = g.openSeries("downDays", orders-2)
	}
	return func(e vector) {
		if shocks != nil {
			add(shocks, e)
		}
		add(squares, g.mul(e, e))
		if !g.asymmetric {
			return
		}
		if downDays != nil {
			add(downDays, g.ifNegative(e, g.number(1)))
		}
		down := g.min(e, g.number(0))
		if downs != nil {
			add(downs, down)
		}
		add(downSquares, g.mul(down, down))
	}
}

// endsKernel emits the moments of each stretch's end. It weighs a day by βᵏ, for the k days that follow it.
func (g *garch) endsKernel() string {
	name := g.open("Ends", 4)
	b := g.copy(g.theta(beta))
	addDay := g.openMoments(func(moment series, x vector) { g.discount(moment, b, x) })
	at := g.newCursor()
	y := at.slice("y")
	at.loop("next", "y", 1, func() { addDay(g.sub(y, g.theta(mu))) })
	g.close()
	return name
}

// adjointsKernel emits the moments of Σ ∂l/∂h·h. It runs backwards, and weighs a day by its effect on the
// later ones: Σ βᵏ·∂l/∂h.
func (g *garch) adjointsKernel() string {
	if g.depth != curvature {
		return "nil"
	}
	name := g.open("Adjoints", 4)
	b := g.copy(g.theta(beta))
	adjoint := g.openSeries("start", 3)
	addDay := g.openMoments(func(moment series, x vector) {
		for i := range moment {
			g.addProduct(moment[i], adjoint[i], x)
		}
	})
	days := g.openSeries("days", 3)
	at := g.newCursor()
	y := at.slice("y")
	lH := at.slice("lH")
	at.loopBack("next", "y", 1, func() {
		addDay(g.sub(y, g.theta(mu)))
		for i := range days {
			g.increase(days[i], adjoint[i])
		}
		g.discount(adjoint, b, lH)
	})
	g.close()
	return name
}
