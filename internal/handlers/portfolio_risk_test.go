package handlers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/assert"
)

const desk = `"positions": {"A2": -200, "A0": 500, "A1": 300}, "asset_classes": {"A0": "equity", "A1": "equity"}`

func TestParametricPortfolioRiskFollowsFromTheForecast(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(1, 3, 600)
	r.fitJoint(t, data, gaussian)
	next := r.Get("/v1/models/m/forecast").Forecast().Steps[0]
	q := distuv.UnitNormal.Quantile(0.99)
	atRisk := func(scale float64, positions ...float64) float64 {
		return (q*scale*math.Sqrt(next.Covariance.Quadratic(positions)) - floats.Dot(positions, next.Means)) / 100
	}
	risk := r.Post("/v1/models/m/var",
		`{`+desk+`, "contributions": ["marginal", "incremental", "stand_alone"], "trade": {"A2": 50},
		"stress": [{"name": "double", "volatility": 2}, {"shocks": {"A0": -10}},
			{"replay": {"from": "2024-06-22", "to": "2024-07-31"}}]}`).Risk()
	got := risk.Results[0]
	total := atRisk(1, 500, 300, -200)
	assert.Equal(t, "value", *risk.Value, 1000)
	assert.Equal(t, "for_date", got.ForDate, next.ForDate)
	assert.Relative(t, "VaR", *got.VarAmount, total, 1e-9)
	short := got.Contributions[0]
	assert.Equal(t, "the first holding", short.Asset+" "+short.Class, "A2 other")
	assert.Equal(t, "a component that was not asked for", short.Component, nil)
	slope := (atRisk(1, 500, 300, -199.99) - atRisk(1, 500, 300, -200.01)) / 0.02
	assert.Relative(t, "marginal", *short.Marginal.VarAmount, slope, 1e-6)
	assert.Relative(t, "incremental", *short.Incremental.VarAmount, total-atRisk(1, 500, 300, 0), 1e-9)
	assert.Relative(t, "equity alone", *got.Classes[0].StandAlone.VarAmount, atRisk(1, 500, 300, 0), 1e-9)
	assert.Relative(t, "diversification", *got.Diversification.VarAmount,
		atRisk(1, 500, 0, 0)+atRisk(1, 0, 300, 0)+atRisk(1, 0, 0, -200)-total, 1e-9)
	assert.Relative(t, "the trade", *got.Trade.Change.VarAmount, atRisk(1, 500, 300, -150)-total, 1e-9)

	assert.Equal(t, "the name", risk.Stress[0].Name, "double")
	assert.Relative(t, "twice the volatility", *risk.Stress[0].Results[0].VarAmount, atRisk(2, 500, 300, -200), 1e-9)
	follows := next.Means[2] + next.Covariance.At(2, 0)/next.Covariance.At(0, 0)*(-10-next.Means[0])
	assert.Relative(t, "the return that follows a shock", risk.Stress[1].Holdings[0].Return, follows, 1e-9)
	same(t, "the period replayed", risk.Stress[2].Replay, contract.ReplayPeriod{
		From: "2024-06-24", To: "2024-06-28", FirstIndex: new(595), LastIndex: new(599),
	})
	assert.Relative(t, "the replayed profit", *risk.Stress[2].Holdings[0].PnlAmount,
		-200*math.Expm1(floats.Sum(data.Series[2].Returns[595:])/100), 1e-9)
	wantWarning(t, risk.Warnings, "replay_shortened")

	weighted := r.Post("/v1/models/m/var", `{"weights": {"A0": 0.5, "A1": 0.3, "A2": -0.2}, "value": 1000}`).Risk()
	assert.Relative(t, "by weights", *weighted.Results[0].VarAmount, total, 1e-9)
}

func TestComponentsSumToTheTotalByEveryMethod(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(2, 3, 1000)
	for _, one := range data.Series { // Cornish-Fisher needs fat tails.
		for day := 0; day < 1000; day += 20 {
			one.Returns[day] *= 2.5
		}
	}
	r.fitJoint(t, data, `{}`)
	for _, options := range []string{
		`"method": "parametric"`, `"method": "cornish_fisher"`, `"method": "evt"`, `"method": "historical"`,
		`"method": "filtered_historical"`,
		`"horizon": 5, "paths": 5000, "hold_matrix": true`,
		`"horizon": 5, "paths": 5000, "method": "filtered_historical", "exact_revaluation": true`,
	} {
		options = desk + `, "confidence": [0.95, 0.99], "contributions": ["component"], ` + options
		stored := r.Post("/v1/models/m/var", "{"+options+"}").Risk()
		same(t, "in one call, "+options, r.Post("/v1/var", with(t, data, options)).Risk().Results, stored.Results)
		for _, result := range stored.Results {
			for _, parts := range [][]contract.Contribution{result.Contributions, result.Classes} {
				var atRisk, beyond float64
				for _, part := range parts {
					atRisk += *part.Component.VarAmount
					beyond += part.Component.Cvar
				}
				assert.Relative(t, "the sum of VaR, "+options, atRisk, *result.VarAmount, 1e-9)
				assert.Relative(t, "the sum of CVaR, "+options, beyond, result.Cvar, 1e-9)
			}
		}
	}

	losses := make([]float64, 1000)
	for i, position := range []float64{500, 300, -200} {
		floats.AddScaled(losses, -position/100, data.Series[i].Returns)
	}
	slices.Sort(losses)
	past := r.Post("/v1/var", with(t, data, desk+`, "method": "historical"`)).Risk()
	assert.Relative(t, "historical VaR", *past.Results[0].VarAmount, losses[989], 1e-12)
	assert.Equal(t, "assets fitted for it", len(past.Fit.Assets), 0)
	r.Post("/v1/var", with(t, data, desk+`, "method": "historical", "stress": [{"shocks": {"A0": -5}}]`)).Risk()
}

func TestSimulatedPathsHaveTheForecastCorrelation(t *testing.T) {
	r := onSQLite(t).start(t)
	r.fitJoint(t, market(3, 3, 600), gaussian)
	paths := r.Post("/v1/models/m/simulations", `{"paths": 10000, "assets": ["A2", "A0"]}`).Simulation().Series
	want := r.Get("/v1/models/m/forecast?assets=A2,A0").Forecast().Steps[0]
	first := slices.Concat(paths[0].Returns...)
	second := slices.Concat(paths[1].Returns...)
	assert.Within(t, "correlation", stat.Correlation(first, second, nil), want.Correlation.At(0, 1), 0.04)
	assert.Relative(t, "volatility", stat.StdDev(first, nil), want.Volatilities[0], 0.03)

	days := r.Get("/v1/models/m/series").Series()
	assert.Equal(t, "pairs by default", len(days.Pairs), 3)
	a, b := days.Series[0], days.Series[1]
	assert.Within(t, "the correlation of devolatized residuals",
		stat.Correlation(a.StandardizedResiduals, b.StandardizedResiduals, nil),
		stat.Mean(days.Pairs[0].Correlation, nil), 0.05)
	assert.Within(t, "that of decorrelated ones",
		stat.Correlation(a.DecorrelatedResiduals, b.DecorrelatedResiduals, nil), 0, 0.1)
}
