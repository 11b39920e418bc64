package valueatrisk

import (
	"encoding/json"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestReferencePortfolios(t *testing.T) {
	checked := 0
	for _, row := range reference.Multivariate(t) {
		if row.EqualWeightVaR == 0 {
			continue
		}
		var spec covariance.Spec
		if err := json.Unmarshal(row.RawSpec, &spec); err != nil {
			t.Fatal(err)
		}
		spec.Volatility = spec.Volatility.Type.Usual()
		names, returns := row.Returns(t)
		model := assert.Must(covariance.Fit(t.Context(), spec, covariance.Data{Assets: names, Returns: returns},
			covariance.FitOptions{Inference: volatility.NoInference}))
		req := PortfolioRequest{Settings: Settings{Confidence: levels(0.99)}}
		for _, name := range names {
			req.Weights = append(req.Weights, Holding{Asset: name, Size: 1 / float64(len(names))})
		}
		assert.Relative(t, string(row.RawSpec), assert.Must(ComputePortfolio(t.Context(), model, req)).Results[0].VaR,
			row.EqualWeightVaR, 1e-4)
		checked++
	}
	if checked == 0 {
		t.Error("no row has a VaR")
	}
}
