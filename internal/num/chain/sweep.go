package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// sweepBack finds the adjoints of the block from those of the later days.
func (e *Engine) sweepBack() {
	n := e.to - e.from
	x := pair{e.adjoints[residuals][e.from:], e.adjoints[states][e.from:]}
	objective := e.objective()
	for a, v := range objective.Vars {
		if !isParam(v) {
			direct := e.space.Product(e.dayWeights(), objective.First[a])
			copy(x[sequence(v)], e.space.Values(direct))
		}
	}
	if c := &e.convolution; c.Term != nil && len(c.Vars) > 0 {
		total := e.space.AddProduct(column(x[residuals][:n]), c.slope(), e.convolutionAdjoint())
		copy(x[residuals], e.space.Values(total))
	}
	for _, stage := range slices.Backward(e.stages) {
		pull(stage, x, n)
	}
}

// pull carries the adjoints of n days back through a stage.
func pull(stage []link, x pair, n int) {
	switch {
	case oneWay(stage):
		for _, l := range stage {
			into := x[l.source][l.skip:n]
			kernel.Combine(into, l.scale, l.values[l.skip:], x[l.target][l.skip+l.lag:], 1, into)
		}
	case firstOrder(stage):
		l := stage[0]
		adjoints := x[l.source]
		later := adjoints[n]
		for t := n - 1; t >= l.skip; t-- {
			later = adjoints[t] + l.scale*l.values[t]*later
			adjoints[t] = later
		}
	default:
		for t := n - 1; t >= 0; t-- {
			for i := len(stage) - 1; i >= 0; i-- {
				if l := &stage[i]; t >= l.skip {
					x[l.source][t] += l.scale * l.values[t] * x[l.target][t+l.lag]
				}
			}
		}
	}
}

// sweepForward finds the tangents of the block. What it adds to later days waits past the
// block's end for the next call.
func (e *Engine) sweepForward() {
	e.carryTangents()
	e.allocateTangents()
	e.addDirectEffects()
	for _, stage := range e.stages {
		if firstOrder(stage) {
			e.scanTangents(stage[0])
			continue
		}
		for _, x := range e.tangents {
			push(stage, x, e.to-e.from)
		}
	}
	if e.convolution.Term != nil {
		e.convolveTangents()
	}
}

// addDirectEffects adds to the tangents the derivatives of the starts and the terms in the parameters.
func (e *Engine) addDirectEffects() {
	for t := e.from; t < min(e.to, len(e.Starts)); t++ {
		for a, v := range e.Starts[t].Vars {
			e.tangents[v][states][t-e.from] += e.Starts[t].First[a].Scale
		}
	}
	n := e.to - e.from
	ones := e.space.Unscaled(jet.Number(1))
	for i := range e.terms {
		t := &e.terms[i]
		for a, v := range t.Vars {
			if isParam(v) && t.Target != Objective {
				skip := e.skipped(t)
				into := e.tangents[v][sequence(t.Target)][skip+t.Lag : n+t.Lag]
				kernel.Combine(into, t.First[a].Scale, e.space.Unscaled(t.First[a])[skip:], ones, 1, into)
			}
		}
	}
}

// carryTangents keeps only what the block before added to later days.
func (e *Engine) carryTangents() {
	if e.from == 0 {
		e.tangents = num.Zeros(e.tangents, e.Params)
		return
	}
	for _, x := range e.tangents {
		for _, tangent := range x {
			if tangent != nil {
				kept := copy(tangent, tangent[BlockLength:])
				clear(tangent[kept:])
			}
		}
	}
}

// allocateTangents gives a zeroed column to each sequence and parameter that it comes to depend on.
func (e *Engine) allocateTangents() {
	size := (min(e.Length, BlockLength) + e.MaxLag + 7) &^ 7 // whole cache lines
	e.memory = slices.Grow(e.memory[:0], 2*e.Params*size)
	need := func(v jet.Var, s int) {
		if isParam(v) && e.tangents[v][s] == nil {
			at := (2*int(v) + s) * size
			e.tangents[v][s] = num.Zeros(e.memory[at:at:at+size], size)
		}
	}
	for _, start := range e.Starts {
		for _, v := range start.Vars {
			need(v, states)
		}
	}
	for _, t := range e.terms {
		for _, v := range t.Vars {
			if t.Target != Objective {
				need(v, sequence(t.Target))
			}
		}
	}
	c := &e.convolution
	for v := range jet.Var(e.Params) {
		if c.Term != nil && (e.tangents[v][residuals] != nil || slices.Contains(c.Weights.Vars, v)) {
			need(v, states)
		}
		for _, l := range e.links {
			if e.tangents[v][l.source] != nil {
				need(v, l.target)
			}
		}
	}
}

// push carries one parameter's tangents through a stage.
func push(stage []link, x pair, n int) {
	if len(stage) == 0 || x[stage[0].source] == nil && x[stage[len(stage)-1].source] == nil {
		return
	}
	if oneWay(stage) {
		for _, l := range stage {
			into := x[l.target][l.skip+l.lag : n+l.lag]
			kernel.Combine(into, l.scale, l.values[l.skip:], x[l.source][l.skip:], 1, into)
		}
		return
	}
	for t := range n {
		for i := range stage {
			if l := &stage[i]; t >= l.skip && x[l.source] != nil {
				x[l.target][t+l.lag] += l.scale * l.values[t] * x[l.source][t]
			}
		}
	}
}

// scanTangents runs a sequence's only link to itself, at lag 1. Each step waits for the one
// before, so four parameters go together in the time of one.
func (e *Engine) scanTangents(l link) {
	var group [4][]float64
	size := 0
	for _, x := range e.tangents {
		if x[l.source] == nil {
			continue
		}
		group[size] = x[l.source][l.skip:]
		size++
		if size == len(group) {
			scanFour(&group, l.scale, l.values[l.skip:])
			size = 0
		}
	}
	if size == 0 {
		return
	}
	for ; size < len(group); size++ {
		group[size] = group[0] // writes the same values again
	}
	scanFour(&group, l.scale, l.values[l.skip:])
}

// scanFour runs x[t+1] += scale·values[t]·x[t] on four columns, of which some may be the same.
func scanFour(x *[4][]float64, scale float64, values []float64) {
	n := len(values)
	a, as := x[0][0], x[0][1:][:n]
	b, bs := x[1][0], x[1][1:][:n]
	c, cs := x[2][0], x[2][1:][:n]
	d, ds := x[3][0], x[3][1:][:n]
	for t, value := range values {
		slope := scale * value
		a = as[t] + slope*a
		b = bs[t] + slope*b
		c = cs[t] + slope*c
		d = ds[t] + slope*d
		as[t], bs[t] = a, b
		cs[t], ds[t] = c, d
	}
}
