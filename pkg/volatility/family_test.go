package volatility_test

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// Each row of the table must tell the truth about its model.
func TestTraitsHoldOfTheFittedModels(t *testing.T) {
	returns := demGBP(t)[:400]
	realized := volatility.Regressor{Name: "realized_variance"}
	for _, r := range returns {
		realized.Values = append(realized.Values, 0.1+r*r)
	}
	for _, family := range volatility.Types() {
		t.Run(string(family), func(t *testing.T) {
			spec := usual(family, dist.Normal)
			data := volatility.Data{Returns: returns}
			if spec.Volatility.Realized != "" {
				data.Regressors = []volatility.Regressor{realized}
			}
			m := fitData(t, spec, data)
			traits := family.Traits()

			_, _, err := m.NewsImpact([]float64{1})
			assert.Equal(t, "the refusal of a news impact", err != nil, traits.NoNewsImpact)

			options := volatility.ForecastOptions{Horizon: 3, Paths: 100}
			if assert.Must(m.Forecast(t.Context(), options)).Paths > 0 {
				assert.Equal(t, "HasExactForecast", spec.HasExactForecast(), false)
				assert.Equal(t, "memory for paths", spec.ForecastMemory(options).Shared > 0, true)
			}
			stated := spec.SimulateMemory(volatility.MaxHorizon).Part
			if held := int64(8 * volatility.BlockPaths * len(m.State.Memory)); stated < held {
				t.Errorf("a block of paths holds %d bytes, and SimulateMemory states %d", held, stated)
			}

			if traits.ReducesTo != "" {
				spec.Volatility.Asym = 0
				other := spec
				other.Volatility.Type = traits.ReducesTo
				assert.Equal(t, "the log-likelihood", fit(t, spec, returns).LogLik, fit(t, other, returns).LogLik)
			}
		})
	}
}
