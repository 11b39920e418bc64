package volatility_test

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func specOf(t *testing.T, row reference.Spec) volatility.Spec {
	t.Helper()
	v := row.Volatility
	return volatility.Spec{
		Mean:         volatility.Mean{Type: volatility.MeanType(row.Mean.Type), AR: row.Mean.AR, MA: row.Mean.MA},
		Volatility:   volatility.Volatility{Type: volatility.Type(v.Type), Arch: v.ARCH, Asym: v.Asym, Garch: v.GARCH},
		Distribution: assert.Must(dist.Lookup(row.Distribution)),
	}
}

func TestReferenceFits(t *testing.T) {
	for _, row := range reference.Univariate(t) {
		t.Run(row.Name(), func(t *testing.T) {
			spec := specOf(t, row.Spec)
			returns := row.Returns(t)
			listed := spec
			for name, value := range row.Params {
				listed.Fixed = append(listed.Fixed, volatility.Param{Name: name, Value: value})
			}
			imported := fit(t, listed, returns)
			assert.Within(t, "log-likelihood at the listed parameters", imported.LogLik, row.LogLik, 1e-3)
			next := forecast(t, imported, 1)[0]
			assert.Within(t, "next mean", next.Mean, row.NextMean, 1e-5)
			assert.Relative(t, "next variance", next.Variance, row.NextVariance, 1e-4)

			m := fit(t, spec, returns)
			if !m.Converged || m.LogLik < row.LogLik-1e-3 || m.Observations != row.NObs {
				t.Fatalf("converged %v at %.5f on %d returns, want %.5f on %d",
					m.Converged, m.LogLik, m.Observations, row.LogLik, row.NObs)
			}
			if m.LogLik > row.LogLik+1e-3 {
				t.Logf("%.5f is above the listed optimum by %.5f", m.LogLik, m.LogLik-row.LogLik)
				return
			}
			if assert.Warned(m.Warnings, volatility.OnBoundary) != row.AtBound {
				t.Errorf("warnings %v, want at_bound %v", m.Warnings, row.AtBound)
			}
			for name, want := range row.RobustStdErrors {
				assert.Relative(t, "standard error of "+name, param(t, m, name).StdError, want, 0.01)
			}
			tolerance := 1e-3
			z := assert.Must(m.Innovation())
			if row.Spec.Distribution == "al" {
				tolerance = 1e-2
			}
			next = forecast(t, m, 1)[0]
			for _, risk := range row.Risk {
				assert.Relative(t, "VaR", -next.Mean-math.Sqrt(next.Variance)*z.Quantile(1-risk.Confidence),
					risk.VaR, tolerance)
				assert.Relative(t, "CVaR", -next.Mean-math.Sqrt(next.Variance)*z.TailMean(1-risk.Confidence),
					risk.CVaR, tolerance)
			}
		})
	}
}
