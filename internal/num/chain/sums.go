package chain

import (
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
)

// column returns values as a column.
func column(values []float64) jet.Column { return jet.Column{Scale: 1, Values: values} }

// dayWeights returns the weight in the sum of each day of the block.
func (e *Engine) dayWeights() jet.Column {
	if e.DayWeights == nil {
		return jet.Number(1)
	}
	return column(e.DayWeights[e.from:e.to])
}

// adjoint returns the effect on the sum of the values that the term adds to.
func (e *Engine) adjoint(t *Term) jet.Column {
	switch {
	case t.Target == Objective:
		return e.dayWeights()
	case t.Weights != nil:
		return e.convolutionAdjoint()
	}
	return column(e.adjoints[sequence(t.Target)][e.from+t.Lag : e.to+t.Lag])
}

// tangent returns the derivative of the block's residuals or states in a parameter.
func (e *Engine) tangent(param, s int) jet.Column {
	if e.tangents[param][s] == nil {
		return jet.Column{}
	}
	return column(e.tangents[param][s][:e.to-e.from])
}

// addCurvature adds the block's share of the sum, the gradient and the Hessian.
func (e *Engine) addCurvature(out *jet.Expansion) {
	s := &e.space
	out.Value += s.Dot(e.objective().Value, jet.Number(1))
	e.columns = num.Zeros(e.columns, 2*(e.Params+2))
	for i := range e.terms {
		e.addTerm(&e.terms[i], out)
	}
	// The rest is M + M′, where row i of M pairs a column with the tangents of each sequence.
	for i := range e.Params {
		for q := Residual; q <= State; q++ {
			row := s.AddProduct(*e.weight(q, jet.Var(i)), e.weight(q, q).Times(0.5), e.tangent(i, sequence(q)))
			if q == Residual {
				row = s.AddProduct(row, *e.weight(Residual, State), e.tangent(i, states))
			}
			for j := range e.Params {
				addSymmetric(out, i, j, s.Dot(row, e.tangent(j, sequence(q))))
			}
		}
	}
}

// weight is Σ adjoint·∂²term/∂q∂v over the terms, for a sequence q and a variable v that is not before it.
func (e *Engine) weight(q, v jet.Var) *jet.Column {
	return &e.columns[sequence(q)*(e.Params+2)+sequence(v)]
}

// addTerm adds a term's derivatives, times its adjoint: those in parameters alone to out, and the second
// derivatives in a sequence to their weights.
func (e *Engine) addTerm(t *Term, out *jet.Expansion) {
	s := &e.space
	adjoint := e.adjoint(t)
	for a, v := range t.Vars {
		if isParam(v) {
			out.Gradient[v] += s.Dot(adjoint, t.First[a])
		}
		if t.Linear() {
			continue
		}
		for b, q := range t.Vars[:a+1] {
			if !isParam(q) {
				weight := e.weight(q, v)
				*weight = s.AddProduct(*weight, adjoint, t.Second(a, b))
				continue
			}
			direct := s.Dot(adjoint, t.Second(a, b))
			if a == b {
				direct /= 2
			}
			addSymmetric(out, int(v), int(q), direct)
		}
	}
}

// addSymmetric adds x to the Hessian at (i, j) and at (j, i): twice, if those are the same.
func addSymmetric(out *jet.Expansion, i, j int, x float64) {
	k := len(out.Gradient)
	out.Hessian[i*k+j] += x
	out.Hessian[j*k+i] += x
}

// dailyScores returns the derivatives of the block's days in each parameter.
func (e *Engine) dailyScores() []jet.Column {
	s := &e.space
	objective := e.objective()
	e.columns = num.Zeros(e.columns, e.Params)
	scores := e.columns
	for a, v := range objective.Vars {
		if isParam(v) {
			scores[v] = s.AddProduct(scores[v], objective.First[a], jet.Number(1))
			continue
		}
		for i := range scores {
			scores[i] = s.AddProduct(scores[i], objective.First[a], e.tangent(i, sequence(v)))
		}
	}
	return scores
}

// addScores adds the block's share of the gradient and of the outer products.
func (e *Engine) addScores(out *jet.Expansion) {
	s := &e.space
	scores := e.dailyScores()
	out.Value += s.Dot(e.objective().Value, jet.Number(1))
	for i, score := range scores {
		out.Gradient[i] += s.Dot(score, jet.Number(1))
		out.Hessian[i*e.Params+i] += s.Dot(score, score)
		for j := range i {
			addSymmetric(out, i, j, s.Dot(score, scores[j]))
		}
	}
}
