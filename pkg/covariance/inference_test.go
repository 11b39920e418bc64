package covariance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

// The typical standard error must match the spread of the estimates over many samples. That spread
// is itself known to about 6% from 150 of them; the errors vary less, and a third of them will do.
// Without the first step, the error of nu is 16% short.
func TestStandardErrorsAgainstSimulation(t *testing.T) {
	const samples, withErrors = 150, 50
	truth := []volatility.Param{{Name: "a", Value: 0.06}, {Name: "b", Value: 0.88}, {Name: "nu", Value: 7}}
	draw, data := simulator(t, gaussian(t, `"distribution": "t"`), truth, 3), make([]Data, samples)
	for seed := range data {
		data[seed] = draw(uint64(seed), 1200)
	}
	for name, members := range map[string]string{
		"two_step": `"distribution": "t"`, "composite": `"distribution": "t", "pairs": "all"`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			spec := gaussian(t, members)
			options := FitOptions{}
			values := zeros(3, samples)
			errors := zeros(3, samples)
			for seed := range samples {
				if seed == withErrors {
					options = quick
				}
				for k, p := range fit(t, spec, data[seed], options).Params {
					values[k][seed], errors[k][seed] = p.Value, p.StdError
				}
			}
			for k, p := range truth {
				typicalError := math.Sqrt(kernel.Dot(errors[k][:withErrors], errors[k]) / withErrors)
				ratio := typicalError / stat.StdDev(values[k], nil)
				t.Logf("%s: %.3f", p.Name, ratio)
				assert.Within(t, "the error of "+p.Name+" over its spread", ratio, 1, 0.15)
			}
		})
	}
}

// A block's shift of a margin must be what refitting with the block counted twice gives. With a
// constant variance, appending the block does just that.
func TestFirstStepShiftsAgainstARefit(t *testing.T) {
	data := market(1, 2, 3200)
	spec := parse(t, `{"mean": {"type": "vector_ar"}, "volatility": {"type": "constant"}, "distribution": "normal", `+
		`"covariance": {"type": "ccc"}}`)
	m := fit(t, spec, data, FitOptions{})
	l, residuals := assert.Must(m.check()), m.VectorAR.residuals(data.Returns)
	inputs := []volatility.Data{{Returns: residuals[0]}, {Returns: residuals[1]}}
	s, _, err := l.sample(t.Context(), m, inputs, nil)
	assert.NoError(t, err)
	s.Targets = m.Targets
	j := newJackknife(l.jointSpec, s, m, data, inputs)
	assert.NoError(t, j.prepare(t.Context()))
	from, to := j.span(5)
	twice := data.rows(0, 3200)
	for i, column := range twice.Returns {
		twice.Returns[i] = append(column, column[from:to+1]...) // the first serves as a lag
	}
	refit := fit(t, spec, twice, quick)
	want := refit.Margins[0].Params[0].Value - m.Margins[0].Params[0].Value
	assert.Relative(t, "the shift of omega", j.shifts[0][5][0], want, 0.1)
	shift := (assert.Must(j.reweighted(t.Context(), 5)).Targets[1] - m.Targets[1]) / extraWeight
	assert.Relative(t, "the shift of the correlation", shift, refit.Targets[1]-m.Targets[1], 0.1)
	shifts := plusScaled(j.refitted(residuals[1], from, to), -1, residuals[1])
	wantShifts := plusScaled(refit.VectorAR.residuals(data.Returns)[1], -1, residuals[1])
	floats.Scale(extraWeight, wantShifts)
	assert.AllRelative(t, "the shifts of the residuals", shifts, wantShifts, 0.15)
}

func TestInterceptBarrierAgainstDifferences(t *testing.T) {
	for _, shape := range []Form{Diagonal, Full} {
		f := assert.Must(newJointSpec(Spec{Covariance: Covariance{Form: shape}}, assetNames(3), 1000))
		m := f.equation.(*entrywiseEquation).coefficients.(matrixCoefficients)
		theta, barrier := m.start(0.05, 0.6), m.barrier([]float64{1, 0.5, 1, -0.2, 0.3, 1}).function
		theta[1] += 0.03
		expand := func(k int, step float64) jet.Expansion {
			x, out := slices.Clone(theta), jet.NewExpansion(len(theta))
			x[k] += step
			barrier(x, true, &out)
			return out
		}
		here := expand(0, 0)
		for k := range 2 * m.rootSize {
			above, below := expand(k, 5e-7), expand(k, -5e-7)
			assert.Within(t, "the slope", here.Gradient[k], (above.Value-below.Value)*1e6, 1e-7)
			assert.AllRelative(t, "the curvature", here.Hessian[k*len(theta):][:len(theta)],
				plusScaled(make([]float64, len(theta)), 1e6, plusScaled(above.Gradient, -1, below.Gradient)), 1e-7)
		}
	}
}
