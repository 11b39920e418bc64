package valueatrisk

import (
	"encoding/json"
	"testing"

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
		model := must(covariance.Fit(t.Context(), spec, covariance.Data{Assets: names, Returns: returns},
			covariance.FitOptions{Inference: volatility.NoInference}))(t)
		req := PortfolioRequest{Settings: Settings{Confidence: levels(0.99)}}
		for _, name := range names {
			req.Weights = append(req.Weights, Holding{Asset: name, Size: 1 / float64(len(names))})
		}
		relative(t, string(row.RawSpec), must(ComputePortfolio(t.Context(), model, req))(t).Results[0].VaR,
			row.EqualWeightVaR, 1e-4)
		checked++
	}
	if checked == 0 {
		t.Error("no row has a VaR")
	}
}
