package backtest

import (
	"errors"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// Evaluation is the verdict on a Series. Days count from 0, as its columns do.
type Evaluation struct {
	// Results are in the order of Series.Levels.
	Results []LevelResult `json:"results"`
	// QLIKE and RMSE judge the forecasts of the variance. Lower is better.
	QLIKE *float64 `json:"qlike"`
	RMSE  *float64 `json:"rmse"`

	Desk        *Desk        `json:"desk"`
	Attribution *Attribution `json:"attribution"`

	// Seed is that of the simulated p-values.
	Seed uint64 `json:"seed"`
	// Skipped gives the reason for each nil above.
	Skipped  []Skipped       `json:"skipped,omitempty"`
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// LevelResult is the verdict at one confidence.
type LevelResult struct {
	Confidence float64 `json:"confidence"`
	// Observations counts the days with an outcome and a VaR, and MissingDays lists the others.
	Observations int   `json:"observations"`
	MissingDays  []int `json:"missing_days,omitempty"`
	// Breaches counts the observations whose loss was above the VaR, and BreachDays lists them.
	// ExpectedBreaches is (1 − Confidence) × Observations.
	Breaches         int     `json:"breaches"`
	BreachDays       []int   `json:"breach_days,omitempty"`
	ExpectedBreaches float64 `json:"expected_breaches"`
	// Tested counts the observations behind Tests. Where outcomes overlap, only every Horizon-th is.
	Tested int   `json:"tested"`
	Tests  Tests `json:"tests"`

	// TrafficLight covers the whole series, and LastYear its last 250 days.
	TrafficLight TrafficLight  `json:"traffic_light"`
	LastYear     *TrafficLight `json:"last_year"`

	// QuantileLoss judges the VaR, and FZ0Loss the VaR and CVaR together. Lower is better.
	QuantileLoss *float64 `json:"quantile_loss"`
	FZ0Loss      *float64 `json:"fz0_loss"`

	// Skipped gives the reason for each nil above and in Tests.
	Skipped []Skipped `json:"skipped,omitempty"`
}

// Tests are those of one confidence. The null hypothesis of each is that the forecasts are right.
type Tests struct {
	// Kupiec tests the number of breaches, Independence whether one follows another, and
	// ConditionalCoverage both.
	Kupiec              *Test `json:"kupiec"`
	Independence        *Test `json:"independence"`
	ConditionalCoverage *Test `json:"conditional_coverage"`
	// DynamicQuantile tests whether earlier breaches or the day's VaR predict a breach.
	DynamicQuantile *Test `json:"dynamic_quantile"`
	// Duration tests whether the chance of a breach depends on the time since the last.
	Duration *Test `json:"duration"`

	// McNeilFrey and AcerbiSzekelyZ1 test the size of the breaches, and AcerbiSzekelyZ2 their size
	// and number. They are one-sided: a negative statistic says that the CVaR is too low.
	McNeilFrey      *Test `json:"mcneil_frey"`
	AcerbiSzekelyZ1 *Test `json:"acerbi_szekely_z1"`
	AcerbiSzekelyZ2 *Test `json:"acerbi_szekely_z2"`
	// DuEscanciano tests how deep into the forecast tail the outcomes reach, and
	// DuEscancianoConditional whether that depth is autocorrelated.
	DuEscanciano            *Test `json:"du_escanciano"`
	DuEscancianoConditional *Test `json:"du_escanciano_conditional"`
}

// Test is the outcome of one hypothesis test.
type Test struct {
	Statistic float64 `json:"statistic"`
	PValue    float64 `json:"p_value"`
	// DF is the degrees of freedom of a χ² or t statistic, and else 0.
	DF int `json:"df,omitzero"`
	// Simulations counts the draws behind a simulated p-value, and is else 0.
	Simulations int `json:"simulations,omitzero"`
	// Zone is set for AcerbiSzekelyZ2 on 250 days at 97.5%, where it has fixed thresholds.
	Zone Zone `json:"zone,omitzero"`
}

// chiSquared returns the test of a χ² statistic. One that is not finite is passed on, without a p-value.
func chiSquared(statistic float64, df int) *Test {
	if !num.IsFinite(statistic) {
		return &Test{Statistic: statistic}
	}
	statistic = max(statistic, 0) // a likelihood ratio can round to just below 0
	return &Test{Statistic: statistic, PValue: distuv.ChiSquared{K: float64(df)}.Survival(statistic), DF: df}
}

// Reason says why something has no result.
type Reason struct {
	Code    fault.Code `json:"code"`
	Message string     `json:"message"`
}

// reasonOf returns nil unless err is a *fault.Error.
func reasonOf(err error) *Reason {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return &Reason{refusal.Code, refusal.Message}
	}
	return nil
}

// Skipped is a figure that could not be computed, by its name in JSON.
type Skipped struct {
	Name string `json:"name"`
	Reason
}

// recorder returns a function that passes a figure on, or lists under its name why there is none. The
// function can take both results of the call that computes the figure.
func recorder[T any](list *[]Skipped, name string) func(*T, error) *T {
	return func(figure *T, err error) *T {
		why := reasonOf(err)
		if why != nil {
			*list = append(*list, Skipped{name, *why})
			return nil
		}
		return figure
	}
}

// errOverflow is the reason for a figure that is not finite.
var errOverflow = fault.Errorf(fault.NumericalFailure, "",
	"it overflows: some forecasts are far too small for their outcomes")
