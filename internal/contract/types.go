// Package contract is api/openapi.yaml in Go: the generated request and response types and
// routing, the few types that the generator cannot express, and their strict JSON form.
//
// Only the transports and the use cases import it. It may import pkg and internal/base.
package contract

import (
	"github.com/riskd/riskd/internal/base/ordered"
)

// Model is a stored fit. Its two parts are one flat object in JSON.
type Model struct {
	Identity
	Fit
}

// Portfolio is a stored portfolio. Its two parts are one flat object in JSON.
type Portfolio struct {
	PortfolioIdentity
	PortfolioContent
}

// Backtest is a stored backtest. Its two parts are one flat object in JSON.
type Backtest struct {
	BacktestRun
	Evaluation
}

// ForecastStep has the figures of one series or those of several, in one flat object.
type ForecastStep struct {
	Step    int     `json:"step"`
	ForDate ForDate `json:"for_date,omitzero"`
	*SingleStep
	*JointStep
}

// Total returns the VaR and CVaR of the whole holding.
func (r RiskResult) Total() Figures {
	return Figures{
		Var:             r.Var,
		Cvar:            r.Cvar,
		VarAmount:       r.VarAmount,
		CvarAmount:      r.CvarAmount,
		VarAmountExact:  r.VarAmountExact,
		CvarAmountExact: r.CvarAmountExact,
	}
}

// The objects keyed by name.
type (
	// Params are the values of a model's parameters.
	Params = ordered.Members[float64]
	// FixedParams are the parameters that a spec holds at given values.
	FixedParams = ordered.Members[float64]
	// StdErrors are standard errors, nil where undefined.
	StdErrors = ordered.Members[*float64]
	// TStatistics are estimates over their standard errors, nil where undefined.
	TStatistics = ordered.Members[*float64]
	// PValues are those of the TStatistics.
	PValues = ordered.Members[*float64]
	// ConfidenceIntervals are those of the estimates, nil where undefined.
	ConfidenceIntervals = ordered.Members[*Interval]
	// ParamStatuses say how each parameter got its value.
	ParamStatuses = ordered.Members[ParamStatus]
	// Regressors are columns that go with the rows of the data.
	Regressors = ordered.Members[Series]
	// FutureRegressors are the values of regressors at the steps to come.
	FutureRegressors = ordered.Members[[]float64]
	// NextRegressors are the values of regressors at the next step.
	NextRegressors = ordered.Members[float64]
	// Positions are amounts by asset.
	Positions = ordered.Members[float64]
	// Weights are shares of a value, by asset.
	Weights = ordered.Members[float64]
	// Trade is a change of Weights or Positions.
	Trade = ordered.Members[float64]
	// Shocks are returns by asset.
	Shocks = ordered.Members[float64]
	// AssetClasses are those of positions.
	AssetClasses = ordered.Members[AssetClass]
	// Tests are the outcomes of diagnostic tests.
	Tests = ordered.Members[Test]
	// SkippedTests say why tests have no outcome.
	SkippedTests = ordered.Members[Reason]
)

// Interval is a confidence interval.
type Interval struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}
