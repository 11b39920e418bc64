package volatility

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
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
	k := len(m.Params)
	entries := make([]float64, k*k)
	m.ParamCovariance = lists.Cut(entries, k)
	if len(best.Basis) == 0 {
		return nil
	}
	covariance, flat := e.freeCovariance(ctx, m, best)
	slopes, sizes := e.slopes(best)
	copy(entries, sandwich(slopes, covariance))
	for i, slope := range slopes {
		p := &m.Params[i]
		variance := m.ParamCovariance[i][i]
		free := sumAbs(slope) > 1e-9*sizes[i]
		alongFlat := 0.0
		for _, direction := range flat {
			alongFlat += math.Abs(num.Dot(direction, slope))
		}
		switch {
		case free && variance > 0 && num.IsFinite(variance) && alongFlat <= 1e-3*sumAbs(slope):
			p.StdError = math.Sqrt(variance)
			continue
		case free:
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

// freeCovariance returns the covariance along best.Basis, the directions in which the optimum is free
// to move, and the combinations of those in which the likelihood is flat. It ends the smoothing.
func (e *estimator) freeCovariance(
	ctx context.Context, m *Model, best *optimize.Result,
) (covariance []float64, flat [][]float64) {
	free := len(best.Basis)
	smoothed := e.smoothing != smoothing{}
	e.smoothing = smoothing{}
	var outer []float64
	if m.Inference != Hessian {
		outer = sandwich(best.Basis, e.matrix(ctx, best.X, scores))
	}
	if m.Inference == OuterProduct {
		return invert(outer, free)
	}
	curvature := best.Curvature
	if smoothed {
		curvature = e.unsmoothedCurvature(ctx, m, best.X)
	}
	covariance, flat = invert(sandwich(best.Basis, curvature), free)
	if m.Inference == Robust {
		covariance = sandwich(lists.Cut(covariance, free), outer)
	}
	return covariance, flat
}

// unsmoothedCurvature returns A. Where the density has a kink, the observed Hessian says nothing about
// the mean, and the expected one takes its place.
func (e *estimator) unsmoothedCurvature(ctx context.Context, m *Model, x []float64) []float64 {
	want := observed
	if density.Kinked(e.Distribution, m.shape()) {
		want = expected
	}
	hessian := e.matrix(ctx, x, want)
	floats.Scale(-1, hessian)
	return hessian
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
		if !e.inside(best.X, k) {
			clear(slopes[a.place])
		}
	}
	return slopes, sizes
}
