package volatility

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
)

func specsWithKernels() (specs []Spec) {
	variances := []Volatility{
		{},
		{Type: GJR, Arch: 1, Asym: 1, Garch: 1},
		{Type: GJR, Asym: 1},
		{Type: ARCH, Arch: 1},
		{Type: ConstantVariance},
		{Type: GJR, Arch: 1, Asym: 1, Garch: 1, Targeting: true},
		{Type: IGARCH, Arch: 1, Garch: 1},
		{Type: EWMA, Arch: 1, Garch: 1},
		{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1},
		{Type: EGARCH, Arch: 1, Targeting: true},
	}
	for _, variance := range variances {
		for _, errors := range kernelDistributions {
			for _, presample := range []Presample{SampleVariance, MeanSquare, Backcast} {
				for _, mean := range []Mean{{Type: ZeroMean}, {}, {AR: 1}, {Regressors: []string{"rate"}}} {
					specs = append(specs, Spec{
						Mean: mean, Volatility: variance, Distribution: errors, Presample: presample,
					})
				}
				specs = append(specs, Spec{
					Volatility: variance, Distribution: errors, Presample: presample, Fixed: []Param{{"mu", 2e-4}},
				})
			}
		}
	}
	return specs
}

// agree compares the estimator's kernel with the general likelihood in plain Go.
func agree(t *testing.T, e *estimator, x []float64, path *kernel.Path) {
	t.Helper()
	for _, want := range []depth{valueOnly, observed, scores} {
		fast, general := jet.NewExpansion(len(x)), jet.NewExpansion(len(x))
		e.evaluator.evaluate(t.Context(), x, want, &fast)
		_ = kernel.Use("go")
		e.likelihood.evaluate(t.Context(), x, want, &general)
		_ = kernel.Use(path.String())
		if !slices.EqualFunc(slices.Concat(fast.Gradient, fast.Hessian, []float64{fast.Value}),
			slices.Concat(general.Gradient, general.Hessian, []float64{general.Value}),
			func(a, b float64) bool { return math.Abs(a-b) < 1e-9*(1+math.Abs(b)) }) {
			t.Fatalf("%s, %+v, %d days, depth %d:\n%v\n%v", path, e.Spec, len(e.returns), want, fast, general)
		}
	}
	states, residuals := slices.Clone(e.states), slices.Clone(e.residuals)
	if fast, ok := e.evaluator.(*fused); ok {
		got, _ := fast.lastState(x)
		want := e.processAt(x).extend(State{}, e.returns, &e.regressors,
			filterOutput{residuals: residuals, states: states}, nil)
		if !slices.EqualFunc(append(got.Recent, got.Variances...), append(want.Recent, want.Variances...),
			func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(b) }) {
			t.Fatalf("%+v: the last state is %v, want %v", e.Spec, got, want)
		}
	}
	e.trace(t.Context(), x)
	if !slices.EqualFunc(slices.Concat(states, residuals), slices.Concat(e.states, e.residuals),
		func(a, b float64) bool { return math.Abs(a-b) < 1e-12*math.Abs(b)+1e-18 }) {
		t.Fatalf("%s, %+v: the traces differ", path, e.Spec)
	}
}

func TestKernelsAgreeWithTheGeneralLikelihood(t *testing.T) {
	t.Cleanup(func() { _ = kernel.Use("auto") })
	for _, path := range kernel.Available() {
		t.Run(path.String(), func(t *testing.T) {
			assert.NoError(t, kernel.Use(path.String()))
			for i, spec := range specsWithKernels() {
				returns, columns := restless(41+i%13*23, uint64(i))
				e := estimatorFor(t, spec, returns, columns)
				if e.evaluator == &e.likelihood && path.String() != "go" {
					t.Fatalf("%+v has no kernel", spec)
				}
				e.smoothing.news = 0.01 * float64(i%2)
				x := inside(e, 3)
				agree(t, e, x, path)
				for k := range x { // so near that the states are corrected, not run again
					x[k] *= 1 - 1e-9
				}
				agree(t, e, x, path)
			}
		})
	}
}

// The kernels multiply variances together, which must neither hide a bad one nor lose a good one.
func TestKernelsFindTheLikelihoodOnlyWhereThereIsOne(t *testing.T) {
	t.Cleanup(func() { _ = kernel.Use("auto") })
	returns, columns := restless(300, 1)
	for _, path := range kernel.Available() {
		t.Run(path.String(), func(t *testing.T) {
			for _, errors := range kernelDistributions {
				assert.NoError(t, kernel.Use(path.String()))
				spec := Spec{
					Mean: Mean{AR: 1}, Volatility: Volatility{Type: GJR, Arch: 1,
						Asym: 1, Garch: 1}, Distribution: errors,
				}
				e := estimatorFor(t, spec, returns, columns)
				omega := slices.IndexFunc(e.axes, func(a axis) bool { return a.group == omegaGroup })
				x := inside(e, 3)
				for _, x[omega] = range []float64{-1, math.Inf(1), math.NaN()} {
					if value := e.value(t.Context(), x); num.IsFinite(value) {
						t.Errorf("%s: the likelihood at an omega of %v is %v", errors.Name, x[omega], value)
					}
				}
				for _, x[omega] = range []float64{1e100, 0.1} {
					agree(t, e, x, path)
				}
			}
		})
	}
}
