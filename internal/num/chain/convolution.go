package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// spread is the engine's memory for the one term, if any, that has Weights: on day t it adds
// Weights[i] times its jet to the state of day t + 1 + i. Its sums are convolutions.
type spread struct {
	*Term
	kernel.Correlator
	byLag   []float64
	adjoint jet.Column // of the block, once it is needed
}

// slope returns the term's derivative in the residual.
func (s *spread) slope() jet.Column {
	if len(s.Vars) == 0 {
		return jet.Column{}
	}
	return s.First[0]
}

// laterStates returns the adjoints of the states from the block's second day to the last.
func (e *Engine) laterStates() []float64 {
	return e.adjoints[sequence(State)][e.from+1 : max(e.Length, e.from+1)]
}

// spreadAdjoint returns the effect on the sum of each day's value of the term.
func (e *Engine) spreadAdjoint() jet.Column {
	s := &e.spread
	if s.adjoint.Values == nil && len(s.Vars) > 0 {
		s.adjoint = jet.Column{Scale: s.Weights.Value.Scale, Values: zeros(e.space.Buffer(), e.to-e.from)}
		s.Correlate(s.adjoint.Values, e.laterStates(), s.Weights.Space().Unscaled(s.Weights.Value))
	}
	return s.adjoint
}

// spreadTangents adds the term's share to the tangents of the states, given those of the residuals.
func (e *Engine) spreadTangents() {
	s, space := &e.spread, &e.space
	add := func(param int, weights, source jet.Column) {
		lags := s.Weights.Space().Unscaled(weights)
		into := e.tangents[param][sequence(State)][1:min(e.to-e.from+len(lags), e.Length-e.from)]
		s.Convolve(into, space.Values(source.Times(weights.Scale)), lags)
	}
	for a, v := range s.Weights.Vars {
		add(int(v), s.Weights.First[a], s.Value)
	}
	for param := range e.Params {
		if moved := space.AddProduct(jet.Column{}, s.slope(), e.tangent(param, sequence(Residual))); !moved.Zero() {
			add(param, s.Weights.Value, moved)
		}
	}
}

// addSpreadCurvature adds the derivatives of the weights.
func (e *Engine) addSpreadCurvature(out *jet.Expansion) {
	s, weights := &e.spread, e.spread.Weights
	lags := weights.Space()
	// effect is that of each weight on the sum, if the term's values are the source.
	effect := func(source jet.Column) jet.Column {
		s.byLag = zeros(s.byLag, len(lags.Unscaled(weights.Value)))
		s.Correlate(s.byLag, e.laterStates(), e.space.Unscaled(source))
		return jet.Column{Scale: source.Scale, Values: s.byLag}
	}
	direct := effect(s.Value)
	for a, v := range weights.Vars {
		out.Gradient[v] += lags.Dot(direct, weights.First[a])
		for b, w := range weights.Vars {
			out.Hessian[int(v)*e.Params+int(w)] += lags.Dot(direct, weights.Second(a, b))
		}
	}
	for param := range e.Params {
		moved := e.space.AddProduct(jet.Column{}, s.slope(), e.tangent(param, sequence(Residual)))
		if moved.Zero() {
			continue
		}
		cross := effect(moved)
		for a, v := range weights.Vars {
			addSymmetric(out, param, int(v), lags.Dot(cross, weights.First[a]))
		}
	}
}

func (e *Engine) findSpread() {
	e.spread.Term = nil
	e.spread.adjoint = jet.Column{}
	if i := slices.IndexFunc(e.terms, func(t Term) bool { return t.Weights != nil }); i >= 0 {
		e.spread.Term = &e.terms[i]
	}
}
