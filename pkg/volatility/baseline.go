package volatility

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/dist"
)

// findBaseline raises the baseline to a rough fit of the same model with a constant variance.
func (e *estimator) findBaseline(ctx context.Context) error {
	best := e.bestOfAll()
	if best == nil || e.estimates(alphaGroup, ownGroup) == 0 {
		return nil
	}
	if e.plainMean() && e.factors == nil && e.follows(dist.Normal) { // A formula gives it.
		n := float64(len(e.returns))
		offset := 0.0 // of a mean that is not estimated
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
		p := &e.parameters[i]
		if !p.group.inVariance() {
			fitted = append(fitted, Param{p.name, value.Float()})
		}
	}
	x := null.place(null.first, fitted)
	if !null.makeFeasible(x) {
		return nil
	}
	level := null.value(ctx, x)
	// The best fit's lead needs to be exact only where it is small.
	enough := func() float64 { return max((best.Value-level-weakGain)/3, (best.Value-level)/20, 0.01) }
	null.problem.Tolerance = math.Inf(1)
	for null.problem.Tolerance > 2*enough() {
		null.problem.Tolerance = enough()
		optimum, err := null.maximize(ctx, x)
		if err != nil {
			return err
		}
		x = optimum.X
		level = optimum.Value
	}
	if level > e.baseline { // false for NaN
		e.baseline = level
	}
	return nil
}

// withConstantVariance returns the estimator of that model, or nil if the fixed values do not suit it.
func (e *estimator) withConstantVariance() *estimator {
	spec := e.Spec
	spec.Volatility = Volatility{Type: ConstantVariance}
	spec.Mean.InMean = ""
	spec.Presample = SampleVariance
	spec.Fixed = slices.DeleteFunc(slices.Clone(spec.Fixed), func(p Param) bool {
		g := e.parameters[e.find(p.Name)].group
		return g == inMeanGroup || g.inVariance()
	})
	l, err := layoutOf(spec)
	if err != nil {
		return nil
	}
	s := *e.sample
	s.variance = nil
	null, err := newEstimator(l, &s)
	if err != nil {
		return nil
	}
	null.smoothing.density = e.smoothing.density
	return null
}
