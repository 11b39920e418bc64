package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// sweepBack finds the adjoints of the block from those of the later days.
func (e *Engine) sweepBack() {
	n := e.to - e.from
	x := pair{e.adjoints[0][e.from:], e.adjoints[1][e.from:]}
	objective := e.objective()
	for a, v := range objective.Vars {
		if v < 0 {
			copy(x[sequence(v)], e.space.Values(
				e.space.AddProduct(jet.Column{}, e.adjoint(&Term{Target: Objective}), objective.First[a])))
		}
	}
	if s := &e.spread; s.Term != nil && len(s.Vars) > 0 {
		through := e.space.AddProduct(jet.Column{Scale: 1, Values: x[0][:n]}, s.slope(), e.spreadAdjoint())
		copy(x[0], e.space.Values(through))
	}
	for _, stage := range slices.Backward(e.stages) {
		switch {
		case oneWay(stage):
			for _, l := range stage {
				into := x[l.source][l.skip:n]
				kernel.Combine(into, l.scale, l.values[l.skip:], x[l.target][l.skip+l.lag:], 1, into)
			}
		case firstOrder(stage):
			l := stage[0]
			column := x[l.source]
			for t, later := n-1, column[n]; t >= l.skip; t-- {
				later = column[t] + l.scale*l.values[t]*later
				column[t] = later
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
}

// sweepForward finds the tangents of the block. What it adds to later days waits past the
// block's end for the next call.
func (e *Engine) sweepForward() {
	e.carryTangents()
	e.openTangents()
	for t := e.from; t < min(e.to, len(e.Starts)); t++ {
		for a, v := range e.Starts[t].Vars {
			e.tangents[v][sequence(State)][t-e.from] += e.Starts[t].First[a].Scale
		}
	}
	n := e.to - e.from
	ones := e.space.Unscaled(jet.Number(1))
	for i := range e.terms {
		t := &e.terms[i]
		for a, v := range t.Vars {
			if v >= 0 && t.Target != Objective {
				skip := e.skipped(t)
				into := e.tangents[v][sequence(t.Target)][skip+t.Lag : n+t.Lag]
				kernel.Combine(into, t.First[a].Scale, e.space.Unscaled(t.First[a])[skip:], ones, 1, into)
			}
		}
	}
	for _, stage := range e.stages {
		if firstOrder(stage) {
			e.scanTangents(stage[0])
			continue
		}
		for _, x := range e.tangents {
			push(stage, x, n)
		}
	}
	if e.spread.Term != nil {
		e.spreadTangents()
	}
}

// carryTangents keeps only what the block before added to later days.
func (e *Engine) carryTangents() {
	if e.from == 0 {
		e.tangents = zeros(e.tangents, e.Params)
		return
	}
	for _, x := range e.tangents {
		for _, column := range x {
			if column != nil {
				clear(column[copy(column, column[BlockLength:]):])
			}
		}
	}
}

// openTangents gives a zeroed column to each sequence and parameter that it comes to depend on.
func (e *Engine) openTangents() {
	size := (min(e.Length, BlockLength) + e.MaxLag + 7) &^ 7
	e.memory = slices.Grow(e.memory[:0], 2*e.Params*size)
	need := func(v jet.Var, s int) {
		if v >= 0 && e.tangents[v][s] == nil {
			at := (2*int(v) + s) * size
			e.tangents[v][s] = zeros(e.memory[at:at:at+size], size)
		}
	}
	for _, start := range e.Starts {
		for _, v := range start.Vars {
			need(v, sequence(State))
		}
	}
	for _, t := range e.terms {
		for _, v := range t.Vars {
			if t.Target != Objective {
				need(v, sequence(t.Target))
			}
		}
	}
	for v := range e.tangents {
		if s := &e.spread; s.Term != nil &&
			(e.tangents[v][sequence(Residual)] != nil || slices.Contains(s.Weights.Vars, jet.Var(v))) {
			need(jet.Var(v), sequence(State))
		}
		for _, l := range e.links {
			if e.tangents[v][l.source] != nil {
				need(jet.Var(v), l.target)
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
	values := l.values[l.skip:]
	var group [4][]float64
	size := 0
	for v, x := range e.tangents {
		if x[l.source] != nil {
			group[size] = x[l.source][l.skip:]
			size++
		}
		if size < len(group) && (size == 0 || v < len(e.tangents)-1) {
			continue
		}
		for ; size < len(group); size++ {
			group[size] = group[0] // writes the same values again
		}
		size = 0
		a := group[0][0]
		b := group[1][0]
		c := group[2][0]
		d := group[3][0]
		n := len(values)
		as := group[0][1:][:n]
		bs := group[1][1:][:n]
		cs := group[2][1:][:n]
		ds := group[3][1:][:n]
		for t, value := range values {
			slope := l.scale * value
			a = as[t] + slope*a
			b = bs[t] + slope*b
			c = cs[t] + slope*c
			d = ds[t] + slope*d
			as[t] = a
			bs[t] = b
			cs[t] = c
			ds[t] = d
		}
	}
}
