package diagnostics_test

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/diagnostics"
)

func TestReferenceValues(t *testing.T) {
	const tolerance = 1e-6
	rows := reference.Diagnostics(t)
	if len(rows) == 0 {
		t.Fatal("the reference has no rows")
	}
	for _, row := range rows {
		t.Run(row.Data.File, func(t *testing.T) {
			x := row.Returns(t)
			report := assert.Must(diagnostics.Run(t.Context(), x, diagnostics.Options{
				LjungBoxLags: 10, ADF: diagnostics.StationarityOptions{Lags: new(5)},
				KPSS: diagnostics.StationarityOptions{Lags: new(10)},
			}))
			assert.Relative(t, "skewness", report.Moments.Skewness, row.Skewness, tolerance)
			assert.Relative(t, "excess kurtosis", report.Moments.ExcessKurtosis, row.ExcessKurtosis, tolerance)
			for name, want := range map[string]float64{
				"jarque_bera": row.JarqueBera, "ljung_box": row.LjungBox10, "ljung_box_squared": row.LjungBoxSquared10,
				"adf": row.ADFConstant5, "kpss": row.KPSSLevel10,
			} {
				assert.Relative(t, name, find(t, report, name).Statistic, want, tolerance)
			}
			if row.GrangerOnBrent1 != nil {
				brent := reference.Returns(t, row.Data.File, "Brent", true)
				both := []diagnostics.NamedSeries{{Values: x}, {Values: brent}}
				pairs := assert.Must(diagnostics.Granger(t.Context(), both, 1))
				assert.Relative(t, "granger", pairs[0].Test.Statistic, *row.GrangerOnBrent1, tolerance)
			}
		})
	}
}

func TestPublishedARCHLM(t *testing.T) {
	x := reference.Returns(t, "dem-gbp-returns.csv", "return", false)
	assert.Relative(t, "returns", assert.Must(diagnostics.ARCHLM(t.Context(), x, 1)).Statistic, 98.12107, 1e-7)

	// The published GARCH(1,1) estimates have six digits, which fix about five of the statistic.
	const mu, omega, alpha, beta = -0.00616637, 0.0107606, 0.153411, 0.805875
	h := math.Pow(assert.Must(diagnostics.Describe(x)).StdDev, 2)
	z := generate(len(x), func(t int) float64 {
		e := x[t] - mu
		standardized := e / math.Sqrt(h)
		h = omega + alpha*e*e + beta*h
		return standardized
	})
	assert.Relative(t, "residuals", assert.Must(diagnostics.ARCHLM(t.Context(), z, 4)).Statistic, 4.21123, 1e-5)
}
