package volatility

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/dist"
)

// findBaseline makes a rough fit of the same model with a constant variance, for comparison.
func (e *estimator) findBaseline(ctx context.Context) error {
	best := cmp.Or(e.best(), e.astray)
	if best == nil || e.estimates(alphaGroup, ownGroup) == 0 {
		return nil
	}
	if e.plainMean() && e.factors == nil && e.follows(dist.Normal) {
		n, offset := float64(len(e.returns)), 0.0
		if e.estimates(muGroup, muGroup) == 0 {
			offset = e.average - at(e.group(muGroup), 0).value
		}
		e.baseline = -n / 2 * (math.Log(2*math.Pi*(e.sampleVariance*(n-1)/n+offset*offset)) + 1)
		return nil
	}
	null := e.withConstantVariance()
	if null == nil {
		return nil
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
	level := null.value(ctx, x)
	// The best fit's lead needs to be exact only where it is small.
	enough := func() float64 { return max((best.Value-level-weakGain)/3, (best.Value-level)/20, 0.01) }
	for null.problem.Tolerance = math.Inf(1); null.problem.Tolerance > 2*enough(); {
		null.problem.Tolerance = enough()
		optimum, err := null.climb(ctx, x)
		if err != nil {
			return err
		}
		x, level = optimum.X, optimum.Value
	}
	if level > e.baseline {
		e.baseline = level
	}
	return nil
}

// withConstantVariance returns nil if the fixed values do not suit such a model.
func (e *estimator) withConstantVariance() *estimator {
	spec := e.Spec
	spec.Volatility = Volatility{Type: ConstantVariance}
	spec.Mean.InMean = ""
	spec.Presample = SampleVariance
	spec.Fixed = slices.DeleteFunc(slices.Clone(spec.Fixed), func(p Param) bool {
		g := e.parameters[e.find(p.Name)].group
		return g == inMeanGroup || omegaGroup <= g && g < shapeGroup
	})
	f, err := newForm(spec)
	if err != nil {
		return nil
	}
	s := *e.sample
	s.variance = nil
	null, err := newEstimator(f, &s)
	if err != nil {
		return nil
	}
	null.smoothing.density = e.smoothing.density
	return null
}
