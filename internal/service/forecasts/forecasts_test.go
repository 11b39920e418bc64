package forecasts_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestPathsStartFromTheForecast(t *testing.T) {
	s := servicetest.New(t)
	servicetest.StoreModel(t, s, "single", 1)
	servicetest.StoreModel(t, s, "joint", 3)

	forecast, _, err := s.Forecasts.Forecast(t.Context(), "single", contract.ForecastRequest{})
	assert.NoError(t, err)
	paths, _, err := s.Forecasts.Simulate(t.Context(), "single", contract.SimulationRequest{})
	assert.NoError(t, err)
	assert.Equal(t, "the date", forecast.Steps[0].ForDate, "2024-07-01")
	assert.Relative(t, "one series", paths.Volatility[99][0], forecast.Steps[0].Volatility, 1e-12)

	chosen := []string{"A2", "A0"}
	forecast, _, err = s.Forecasts.Forecast(t.Context(), "joint", contract.ForecastRequest{Assets: chosen})
	assert.NoError(t, err)
	paths, _, err = s.Forecasts.Simulate(t.Context(), "joint", contract.SimulationRequest{Assets: chosen})
	assert.NoError(t, err)
	for k, name := range chosen {
		assert.Equal(t, "the asset", paths.Series[k].Name, name)
		assert.Relative(t, name, paths.Series[k].Volatility[99][0], forecast.Steps[0].Volatilities[k], 1e-12)
	}
}

func TestPagesOfDaysJoinUp(t *testing.T) {
	s := servicetest.New(t)
	servicetest.StoreModel(t, s, "single", 1)
	all, _, err := s.Forecasts.Days(t.Context(), "single", contract.GetModelSeriesParams{})
	assert.NoError(t, err)
	var joined []float64
	for offset := 0; offset < all.Total; offset += 150 {
		page, _, err := s.Forecasts.Days(t.Context(), "single",
			contract.GetModelSeriesParams{Offset: offset, Limit: new(150)})
		assert.NoError(t, err)
		assert.Equal(t, "the first date", page.Dates[0], all.Dates[offset])
		joined = append(joined, page.Volatility...)
	}
	assert.AllWithin(t, "the volatility", joined, all.Volatility, 0)
}
