package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// link is the derivative of target[t+lag] in source[t], for the days of a block from skip on.
type link struct {
	source, target int
	lag, skip      int
	scale          float64
	values         []float64
}

// findLinks sorts the links into stages that can run over the whole block one after another:
// residual to residual, residual to state, state to state. If the state also feeds the
// residual there is one stage, in which the state's links come first.
func (e *Engine) findLinks() {
	e.links = e.links[:0]
	var ends [4]int
	kinds := [...][2]jet.Var{{State, Residual}, {State, State}, {Residual, State}, {Residual, Residual}}
	for k, kind := range kinds {
		for i := range e.terms {
			t := &e.terms[i]
			if a := slices.Index(t.Vars, kind[0]); a >= 0 && t.Target == kind[1] && t.Weights == nil {
				e.links = append(e.links, link{
					source: sequence(kind[0]), target: sequence(kind[1]), lag: t.Lag, skip: e.skipped(t),
					scale: t.First[a].Scale, values: e.space.Unscaled(t.First[a]),
				})
			}
		}
		ends[k] = len(e.links)
	}
	if ends[0] > 0 {
		e.stages = append(e.stages[:0], e.links)
		return
	}
	e.stages = append(e.stages[:0], e.links[ends[2]:], e.links[ends[1]:ends[2]], e.links[:ends[1]])
}

// oneWay reports whether no link of the stage feeds another.
func oneWay(stage []link) bool {
	return !slices.ContainsFunc(stage, func(l link) bool {
		return l.source != sequence(Residual) || l.target != sequence(State)
	})
}

// firstOrder reports whether the stage only links a sequence to itself, once, at lag 1.
func firstOrder(stage []link) bool {
	return len(stage) == 1 && stage[0].lag == 1 && stage[0].source == stage[0].target
}
