package volatility_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// smile is the deviation at a time of day: high after the opening and before the close, and higher over the night.
func smile(clock float64) float64 {
	if clock == 0 {
		return 4
	}
	return 0.7 + 1.3*math.Exp(-clock/60) + 0.6*math.Pow(clock/390, 4)
}

// sessions has a return over the night and 26 in each day, but for every twentieth, which closes early.
func sessions(t *testing.T, days int) volatility.Data {
	var clock []float64
	for day := range days {
		for minute := 0.0; minute <= 390 && (day%20 != 7 || minute <= 210); minute += 15 {
			clock = append(clock, minute)
		}
	}
	returns := simulate(t, usual(volatility.GARCH, dist.Normal,
		values("mu", 0.0, "omega", 0.02, "alpha1", 0.05, "beta1", 0.93)...), len(clock), 4)
	for i := range returns {
		returns[i] *= smile(clock[i])
	}
	return volatility.Data{Returns: returns, Regressors: []volatility.Regressor{{Name: "clock", Values: clock}}}
}

func TestATimeOfDayPatternIsRecoveredAndGoneFromTheResiduals(t *testing.T) {
	const days = 600
	data := sessions(t, days)
	spec := volatility.Spec{Distribution: dist.Normal, Seasonality: volatility.Seasonality{Clock: "clock"}}
	m := fitData(t, spec, data)
	assert.Within(t, "alpha", param(t, m, "alpha1").Value, 0.05, 4*param(t, m, "alpha1").StdError)
	assert.Within(t, "beta", param(t, m, "beta1").Value, 0.93, 4*param(t, m, "beta1").StdError)
	series := filter(t, m, data)
	clock := data.Regressors[0].Values
	squares := map[float64]float64{}
	counts := map[float64]float64{}
	level := 0.0
	for i, z := range series.Standardized {
		squares[clock[i]] += z * z
		counts[clock[i]]++
		level += smile(clock[i]) * smile(clock[i]) / float64(len(clock))
	}
	for minute, sum := range squares {
		assert.Relative(t, "factor", m.Pattern.Factor(minute), smile(minute)/math.Sqrt(level), 4/math.Sqrt(2*days))
		assert.Within(t, "mean of z²", sum/counts[minute], 1, 4*math.Sqrt(2/counts[minute]))
	}

	steps := forecast(t, m, 28) // the night, a day, and the next night
	for _, night := range []int{0, 27} {
		assert.Relative(t, "the night against noon", steps[night].Variance/steps[10].Variance,
			math.Pow(smile(0)/smile(150), 2), 0.4)
	}
	noon := []volatility.Regressor{{Name: "clock", Values: []float64{150}}}
	given := assert.Must(m.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 1, Regressors: noon})).Steps[0]
	assert.Relative(t, "a given time", given.Variance/steps[0].Variance,
		math.Pow(m.Pattern.Factor(150)/m.Pattern.Overnight, 2), 1e-12)
}

func TestEveryFamilyTakesAPattern(t *testing.T) {
	data := sessions(t, 45)
	for _, family := range []volatility.Type{volatility.GJR, volatility.EGARCH, volatility.FIGARCH,
		volatility.Component, volatility.MSGARCH} {
		t.Run(string(family), func(t *testing.T) {
			t.Parallel()
			spec := usual(family, dist.Normal)
			spec.Seasonality.Harmonics = 2
			m := fitData(t, spec, data)
			checkForecast(t, m, nil)
			checkAdvance(t, spec, head(data, 0, 900), nil)
			checkRoundTrips(t, m, data, nil)
		})
	}
}

func TestBadClocksAreRefused(t *testing.T) {
	data := sessions(t, 30)
	spec := volatility.Spec{Seasonality: volatility.Seasonality{Clock: "clock"}}
	_, err := volatility.Fit(t.Context(), spec, head(data, 0, 81), volatility.FitOptions{})
	refused(t, err, fault.TooFewObservations, "data.regressors.clock", "5 days")
	byDay := volatility.Data{
		Returns:    data.Returns[:200],
		Regressors: []volatility.Regressor{{Name: "clock", Values: slices.Repeat([]float64{15, 30, 45, 60}, 50)}},
	}
	m := fitData(t, spec, byDay)
	_, err = m.Advance(t.Context(), head(data, 0, 2))
	refused(t, err, fault.InvalidValue, "data.regressors.clock[0]", "night")
}
