package covariance

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

func TestReference(t *testing.T) {
	for k, row := range reference.Multivariate(t) {
		spec := parse(t, string(row.RawSpec))
		t.Run(fmt.Sprint(k, "-", spec.Covariance.Type), func(t *testing.T) {
			t.Parallel()
			names, returns := row.Returns(t)
			m := fit(t, spec, Data{Assets: names, Returns: returns}, FitOptions{})
			t.Logf("%d steps to %.3f at %v", m.Iterations, *m.LogLik, m.Params)
			if !m.Converged {
				t.Errorf("not converged: %v", m.Warnings)
			}
			for name, want := range row.Params {
				assert.Within(t, name, param(m, name).Value, want, 1e-3)
			}
			if row.LogLik != 0 {
				assert.Within(t, "the log-likelihood", *m.LogLik, row.LogLik, 0.5)
			} else if !(*m.LogLik >= row.LogLikAtLeast-0.005) { // the bound is an optimum rounded to two decimals
				t.Errorf("the log-likelihood %.3f is below %.3f", *m.LogLik, row.LogLikAtLeast)
			}
			if row.EqualWeightVaR != 0 {
				step, w := tomorrow(m), slices.Repeat([]float64{1 / float64(len(names))}, len(names))
				loss := -kernel.Dot(w, step.Means) -
					math.Sqrt(step.Covariance.Quadratic(w))*assert.Must(m.Innovation()).Quantile(0.01)
				assert.Relative(t, "the VaR", loss, row.EqualWeightVaR, 1e-3)
			}
		})
	}
}
