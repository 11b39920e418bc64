package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
)

// Inference is an estimator of the parameters' covariance, from A, minus the Hessian of the
// log-likelihood, and B, the sum of the outer products of each day's gradient.
type Inference string

// The estimators.
const (
	// Robust, the default, is A⁻¹BA⁻¹. It holds also if the distribution is wrong.
	Robust Inference = "robust"
	// Hessian is A⁻¹.
	Hessian Inference = "hessian"
	// OuterProduct is B⁻¹.
	OuterProduct Inference = "outer_product"
	// NoInference leaves out the covariance and the standard errors.
	NoInference Inference = "none"
)

// infer sets the covariance and the standard errors, given that the optimum stays on the bounds
// and constraints that it lies on. It returns the names of the parameters that have none because
// the likelihood is flat in them.
func (e *estimator) infer(ctx context.Context, m *Model, best *optimize.Result) (unidentified []string) {
	k, free := len(m.Params), len(best.Basis)
	entries := make([]float64, k*k)
	m.ParamCovariance = make([][]float64, k)
	for i := range m.ParamCovariance {
		m.ParamCovariance[i] = entries[i*k:][:k:k]
	}
	if free == 0 {
		return nil
	}
	rough := e.smoothing != smoothing{}
	e.smoothing = smoothing{}
	var outer, information []float64
	if m.Inference != Hessian {
		sums := jet.NewExpansion(len(e.axes))
		e.evaluate(ctx, best.X, scores, &sums)
		outer = sandwich(best.Basis, sums.Hessian)
		information = outer
	}
	if m.Inference != OuterProduct {
		information = sandwich(best.Basis, e.curvature(ctx, m, best, rough))
	}
	inverse, flat := invert(information, free)
	if m.Inference == Robust {
		inverse = sandwich(lists.Cut(inverse, free), outer)
	}

	slopes, sizes := e.slopes(best)
	copy(entries, sandwich(slopes, inverse))
	for i, slope := range slopes {
		moves := reach(slope, nil) > 1e-9*sizes[i]
		variance := m.ParamCovariance[i][i]
		switch p := &m.Params[i]; {
		case moves && variance > 0 && num.IsFinite(variance) && reach(slope, flat) <= 1e-3*reach(slope, nil):
			p.StdError = math.Sqrt(variance)
			continue
		case moves:
			unidentified = append(unidentified, p.Name)
		case p.Status == Estimated && !e.parameters[i].preset: // pinned by a constraint
			p.Status = AtBound
		}
		for j := range k {
			m.ParamCovariance[i][j], m.ParamCovariance[j][i] = 0, 0
		}
	}
	return unidentified
}

// curvature returns A. Where the density has a kink, the observed Hessian says nothing about the
// mean, and the expected one takes its place.
func (e *estimator) curvature(ctx context.Context, m *Model, best *optimize.Result, rough bool) []float64 {
	if !rough {
		return best.Curvature
	}
	var shape []float64
	for _, p := range m.Params[len(m.Params)-e.sizes[shapeGroup]:] {
		shape = append(shape, p.Value)
	}
	want := observed
	sums := jet.NewExpansion(len(e.axes))
	if density.Kinked(e.Distribution, shape) {
		want = expected
	}
	e.evaluate(ctx, best.X, want, &sums)
	for i := range sums.Hessian {
		sums.Hessian[i] *= -1
	}
	return sums.Hessian
}

// slopes returns each parameter's derivatives along the free directions, and their size over all.
func (e *estimator) slopes(best *optimize.Result) (slopes [][]float64, sizes []float64) {
	theta := e.theta(best.X, true).all
	free := len(best.Basis)
	slopes = lists.Cut(make([]float64, len(theta)*free), free)
	sizes = make([]float64, len(theta))
	for i, p := range theta {
		for a, v := range p.Vars {
			sizes[i] += math.Abs(p.First[a].Scale)
			for d, direction := range best.Basis {
				slopes[i][d] += p.First[a].Scale * direction[v]
			}
		}
	}
	// Omega follows delta and beta for the sake of units alone, so its own bound decides.
	for k, a := range e.axes {
		if best.X[k] <= e.problem.Lower[k] || best.X[k] >= e.problem.Upper[k] {
			clear(slopes[a.place])
		}
	}
	return slopes, sizes
}
