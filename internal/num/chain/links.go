package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// link is one edge of the recursion: the derivative of target[t+lag] in source[t], which is scale·values[t],
// for the days of a block from skip on.
type link struct {
	source, target int // places in a pair
	lag, skip      int
	scale          float64
	values         []float64
}

// findLinks sorts the links into stages that can run over the whole block one after another:
// residual to residual, residual to state, state to state. If the state also feeds the
// residual there is one stage, in which the state's links come first.
func (e *Engine) findLinks() {
	e.links = e.links[:0]
	feedback := e.addLinks(State, Residual)
	withinStates := e.addLinks(State, State)
	across := e.addLinks(Residual, State)
	withinResiduals := e.addLinks(Residual, Residual)
	if len(feedback) > 0 {
		e.stages = append(e.stages[:0], e.links)
		return
	}
	e.stages = append(e.stages[:0], withinResiduals, across, withinStates)
}

// addLinks appends the block's links from one sequence to another, and returns them.
func (e *Engine) addLinks(source, target jet.Var) []link {
	before := len(e.links)
	for i := range e.terms {
		t := &e.terms[i]
		a := slices.Index(t.Vars, source)
		if a < 0 || t.Target != target || t.Weights != nil {
			continue
		}
		e.links = append(e.links, link{
			source: sequence(source),
			target: sequence(target),
			lag:    t.Lag,
			skip:   e.skipped(t),
			scale:  t.First[a].Scale,
			values: e.space.Unscaled(t.First[a]),
		})
	}
	return e.links[before:]
}

// oneWay reports whether no link of the stage feeds another, so that each is one pass of a vector kernel.
func oneWay(stage []link) bool {
	return !slices.ContainsFunc(stage, func(l link) bool {
		return l.source != residuals || l.target != states
	})
}

// firstOrder reports whether the stage only links a sequence to itself, once, at lag 1.
func firstOrder(stage []link) bool {
	return len(stage) == 1 && stage[0].lag == 1 && stage[0].source == stage[0].target
}
