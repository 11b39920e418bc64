package valueatrisk

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// The table of docs/var.md. Its figures were computed from the fit's residuals with NumPy and SciPy.
func TestDocumentedValues(t *testing.T) {
	data := sample(reference.Returns(t, "dem-gbp-returns.csv", "return", false)...)
	model := fit(t, volatility.Spec{Distribution: dist.Normal}, data)
	for _, c := range []struct {
		method         Method
		horizon        int
		atRisk, beyond float64
	}{
		{FilteredHistorical, 1, 1.135105, 1.430373},
		{Historical, 1, 1.455913, 1.751913},
		{Historical, 10, 4.486464, 5.254951},
		{EVT, 1, 1.113651, 1.443254},
		{CornishFisher, 1, 1.294780, 1.794340},
	} {
		figures(t, compute(t, model, Request{Method: c.method, Horizon: c.horizon, Sample: data}).Results[0],
			c.atRisk, c.beyond, 1e-6)
	}
}

func TestReferenceRisk(t *testing.T) {
	for _, row := range reference.Univariate(t) {
		t.Run(row.Name(), func(t *testing.T) {
			mean, v := row.Spec.Mean, row.Spec.Volatility
			spec := fixedSpec(t, volatility.GARCH, assert.Must(dist.Lookup(row.Spec.Distribution)), row.Params)
			spec.Mean = volatility.Mean{Type: volatility.MeanType(mean.Type), AR: mean.AR, MA: mean.MA}
			spec.Volatility = volatility.Volatility{
				Type: volatility.Type(v.Type), Arch: v.ARCH, Asym: v.Asym, Garch: v.GARCH,
			}
			model := fit(t, spec, sample(row.Returns(t)...))
			for _, want := range row.Risk {
				figures(t, compute(t, model, Request{Confidence: levels(want.Confidence)}).Results[0],
					want.VaR, want.CVaR, 1e-4)
			}
		})
	}
}
