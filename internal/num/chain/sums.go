package chain

import "github.com/riskd/riskd/internal/num/jet"

// adjoint returns the effect on the sum of the values that the term adds to.
func (e *Engine) adjoint(t *Term) jet.Column {
	switch {
	case t.Target == Objective && e.Shares != nil:
		return jet.Column{Scale: 1, Values: e.Shares[e.from:e.to]}
	case t.Target == Objective:
		return jet.Number(1)
	case t.Weights != nil:
		return e.spreadAdjoint()
	}
	return jet.Column{Scale: 1, Values: e.adjoints[sequence(t.Target)][e.from+t.Lag : e.to+t.Lag]}
}

func (e *Engine) tangent(param, s int) jet.Column {
	if e.tangents[param][s] == nil {
		return jet.Column{}
	}
	return jet.Column{Scale: 1, Values: e.tangents[param][s][:e.to-e.from]}
}

// addCurvature adds the block's share of the sum, the gradient and the Hessian.
func (e *Engine) addCurvature(out *jet.Expansion) {
	s, k := &e.space, e.Params
	out.Value += s.Dot(e.objective().Value, jet.Number(1))

	// weight(q, v) is Σ adjoint·∂²term/∂q∂v, for a sequence q and a variable v that is not before it.
	e.weights = zeros(e.weights, 2*(k+2))
	weight := func(q, v jet.Var) *jet.Column { return &e.weights[sequence(q)*(k+2)+sequence(v)] }
	for i := range e.terms {
		t := &e.terms[i]
		adjoint := e.adjoint(t)
		for a, v := range t.Vars {
			if v >= 0 {
				out.Gradient[v] += s.Dot(adjoint, t.First[a])
			}
			for b := 0; b <= a && !t.Linear(); b++ {
				if q := t.Vars[b]; q < 0 {
					*weight(q, v) = s.AddProduct(*weight(q, v), adjoint, t.Second(a, b))
					continue
				}
				direct := s.Dot(adjoint, t.Second(a, b))
				if a == b {
					direct /= 2
				}
				addSymmetric(out, int(v), int(t.Vars[b]), direct)
			}
		}
	}

	// The rest is M + M′, where row i of M pairs a column with the tangents of each sequence.
	for i := range k {
		for q := Residual; q <= State; q++ {
			row := s.AddProduct(*weight(q, jet.Var(i)), weight(q, q).Times(0.5), e.tangent(i, sequence(q)))
			if q == Residual {
				row = s.AddProduct(row, *weight(Residual, State), e.tangent(i, sequence(State)))
			}
			for j := range k {
				addSymmetric(out, i, j, s.Dot(row, e.tangent(j, sequence(q))))
			}
		}
	}
}

func addSymmetric(out *jet.Expansion, i, j int, x float64) {
	k := len(out.Gradient)
	out.Hessian[i*k+j] += x
	out.Hessian[j*k+i] += x
}

// dailyScores returns the derivatives of the block's days in each parameter.
func (e *Engine) dailyScores() []jet.Column {
	s := &e.space
	objective := e.objective()
	e.weights = zeros(e.weights, e.Params)
	scores := e.weights
	for a, v := range objective.Vars {
		if v >= 0 {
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
