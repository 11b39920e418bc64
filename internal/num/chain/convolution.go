package chain

import (
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// convolution is the engine's memory for the one term, if any, that has Weights, as a long-memory model
// does: on day t it adds Weights[i] times its jet to the state of day t + 1 + i.
type convolution struct {
	*Term
	kernel.Correlator
	byLag   []float64  // scratch memory, one value a weight
	adjoint jet.Column // of the block, once it is needed
}

// slope returns the term's derivative in the residual.
func (c *convolution) slope() jet.Column {
	if len(c.Vars) == 0 {
		return jet.Column{}
	}
	return c.First[0]
}

// termTangent returns the derivative of the term in a parameter, through the residual.
func (e *Engine) termTangent(param int) jet.Column {
	return e.space.Product(e.convolution.slope(), e.tangent(param, residuals))
}

// laterStates returns the adjoints of the states from the block's second day to the last.
func (e *Engine) laterStates() []float64 {
	return e.adjoints[states][e.from+1 : max(e.Length, e.from+1)]
}

// convolutionAdjoint returns the effect on the sum of each day's value of the term.
func (e *Engine) convolutionAdjoint() jet.Column {
	c := &e.convolution
	if c.adjoint.Values == nil && len(c.Vars) > 0 {
		c.adjoint = jet.Column{Scale: c.Weights.Value.Scale, Values: num.Zeros(e.space.Buffer(), e.to-e.from)}
		c.Correlate(c.adjoint.Values, e.laterStates(), c.Weights.Space().Unscaled(c.Weights.Value))
	}
	return c.adjoint
}

// convolveTangents adds the term's share to the tangents of the states, given those of the residuals.
func (e *Engine) convolveTangents() {
	c := &e.convolution
	add := func(param int, weights, source jet.Column) {
		lags := c.Weights.Space().Unscaled(weights)
		into := e.tangents[param][states][1:min(e.to-e.from+len(lags), e.Length-e.from)]
		c.Convolve(into, e.space.Values(source.Times(weights.Scale)), lags)
	}
	for a, v := range c.Weights.Vars {
		add(int(v), c.Weights.First[a], c.Value)
	}
	for param := range e.Params {
		moved := e.termTangent(param)
		if !moved.Zero() {
			add(param, c.Weights.Value, moved)
		}
	}
}

// addWeightCurvature adds the derivatives of the weights to the gradient and the Hessian.
func (e *Engine) addWeightCurvature(out *jet.Expansion) {
	c, weights := &e.convolution, e.convolution.Weights
	lags := weights.Space()
	// effect is that of each weight on the sum, if the term's values are the source.
	effect := func(source jet.Column) jet.Column {
		c.byLag = num.Zeros(c.byLag, len(lags.Unscaled(weights.Value)))
		c.Correlate(c.byLag, e.laterStates(), e.space.Unscaled(source))
		return jet.Column{Scale: source.Scale, Values: c.byLag}
	}
	direct := effect(c.Value)
	for a, v := range weights.Vars {
		out.Gradient[v] += lags.Dot(direct, weights.First[a])
		for b, w := range weights.Vars {
			out.Hessian[int(v)*e.Params+int(w)] += lags.Dot(direct, weights.Second(a, b))
		}
	}
	for param := range e.Params {
		moved := e.termTangent(param)
		if moved.Zero() {
			continue
		}
		cross := effect(moved)
		for a, v := range weights.Vars {
			addSymmetric(out, param, int(v), lags.Dot(cross, weights.First[a]))
		}
	}
}

// findConvolution looks among the block's terms for one with Weights.
func (e *Engine) findConvolution() {
	e.convolution.Term = nil
	e.convolution.adjoint = jet.Column{}
	if i := slices.IndexFunc(e.terms, func(t Term) bool { return t.Weights != nil }); i >= 0 {
		e.convolution.Term = &e.terms[i]
	}
}
