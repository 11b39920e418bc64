package volatility

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/optimize"
)

// search returns the highest optimum of those that the starts lead to.
func (e *estimator) search(ctx context.Context, given []Param) (*optimize.Result, error) {
	stages := e.smoothings()
	e.smoothing = stages[0]
	if len(stages) > 1 {
		e.problem.Tolerance = 1e-6
	}
	if err := e.explore(ctx, given); err != nil {
		return nil, err
	}
	if len(e.problem.Known) == 0 {
		return nil, errNoLikelihood
	}
	for i, stage := range stages[1:] {
		// Less smoothing shifts each optimum's height a little, and may change their order.
		rough, lowest := e.problem.Known, e.best().Value-2/float64(1+10*i)
		e.smoothing, e.problem.Known = stage, nil
		if i == len(stages)-2 {
			e.problem.Tolerance = tolerance
		}
		for _, optimum := range rough {
			if optimum.Value < lowest {
				continue
			}
			if err := e.try(ctx, optimum.X); err != nil {
				return nil, err
			}
		}
		if len(e.problem.Known) == 0 {
			return nil, errNoLikelihood
		}
	}
	return e.best(), nil
}

// explore climbs from the first start, and then from each other that might lead higher.
func (e *estimator) explore(ctx context.Context, given []Param) error {
	regimes := e.regimes()
	first := e.start
	if len(given) > 0 {
		first = e.place(first, given)
	} else {
		regimes = regimes[1:]
	}
	if err := e.try(ctx, first); err != nil || len(e.axes) == 0 {
		return err
	}
	if err := e.measureGain(ctx); err != nil {
		return err
	}
	if e.estimates(omegaGroup, deltaGroup) == 0 {
		regimes = nil
	}
	for _, r := range regimes {
		if x := e.withRegime(e.base(), r); e.makeFeasible(x) && e.promising(ctx, x) {
			if err := e.try(ctx, x); err != nil {
				return err
			}
		}
	}
	for _, x := range e.commonRoots(e.base()) {
		if err := e.try(ctx, x); err != nil {
			return err
		}
	}
	return nil
}

// try climbs from x and keeps where it ends.
func (e *estimator) try(ctx context.Context, x []float64) error {
	if x = slices.Clone(x); !e.makeFeasible(x) {
		return nil
	}
	optimum, err := e.climb(ctx, x)
	if err != nil || !isFinite(optimum.Value) || slices.Contains(e.problem.Known, optimum) {
		return err
	}
	if best := e.best(); best != nil && e.smoothing == e.smoothings()[0] {
		e.archGain += max(optimum.Value-best.Value, 0)
	}
	e.problem.Known = append(e.problem.Known, optimum)
	return nil
}

// best returns the highest optimum so far, or nil. Among equals, the first that converged wins.
func (e *estimator) best() (best *optimize.Result) {
	height := func(r *optimize.Result) float64 {
		if r.Converged {
			return r.Value
		}
		return r.Value - 1e-3
	}
	for _, optimum := range e.problem.Known {
		if best == nil || height(optimum) > height(best)+1e-8 {
			best = optimum
		}
	}
	return best
}

// base is the point whose mean and shape the further starts take over.
func (e *estimator) base() []float64 {
	if best := e.best(); best != nil && best.Converged {
		return best.X
	}
	return e.start
}

var debugAll bool

// promising reports whether the likelihood at x is near enough to the best for a climb to pay.
func (e *estimator) promising(ctx context.Context, x []float64) bool {
	best := e.best()
	if best == nil || !best.Converged || debugAll {
		return true
	}
	return e.archGain < 40
}

// measureGain sets archGain by a rough fit of the same model with a constant variance.
func (e *estimator) measureGain(ctx context.Context) error {
	best := e.best()
	if best == nil || e.estimates(alphaGroup, betaGroup) == 0 {
		return nil
	}
	if n := float64(len(e.returns)); e.plainMean() && len(e.Distribution.Shape) == 0 && e.fused != nil {
		offset := e.average - e.fused.theta[0]
		e.archGain = best.Value + n/2*(math.Log(2*math.Pi*(e.sampleVariance*(n-1)/n+offset*offset))+1)
		return nil
	}
	null, err := e.withConstantVariance()
	if err != nil {
		return nil //nolint:nilerr // fixed values may not suit that model; then there is no comparison
	}
	defer null.release()
	var fitted []Param
	for i, value := range e.theta(best.X, false).all {
		if p := e.parameters[i]; p.group < omegaGroup || p.group == shapeGroup {
			fitted = append(fitted, Param{p.name, value.Float()})
		}
	}
	x := null.place(null.start, fitted)
	if !null.makeFeasible(x) {
		return nil
	}
	// The gain matters only where it is small, so the fit is exact to a twentieth of it.
	gain := best.Value - null.value(ctx, x)
	for null.problem.Tolerance = math.Inf(1); null.problem.Tolerance > max(gain/10, 0.02); {
		null.problem.Tolerance = max(gain/20, 0.01)
		optimum, err := null.climb(ctx, x)
		if err != nil {
			return err
		}
		x, gain = optimum.X, best.Value-optimum.Value
	}
	if !math.IsNaN(gain) {
		e.archGain = gain
	}
	return nil
}

func (e *estimator) withConstantVariance() (*estimator, error) {
	spec := e.Spec
	spec.Variance, spec.Mean.InMean, spec.Presample = Variance{Type: ConstantVariance}, "", SampleVariance
	spec.Fixed = slices.DeleteFunc(slices.Clone(spec.Fixed), func(p Param) bool {
		g := e.parameters[e.find(p.Name)].group
		return g == inMeanGroup || omegaGroup <= g && g < shapeGroup
	})
	f, err := newForm(spec)
	if err != nil {
		return nil, err
	}
	s := *e.sample
	s.variance = nil
	null, err := newEstimator(f, &s)
	if err == nil {
		null.smoothing.density = e.smoothing.density
	}
	return null, err
}
