// Package contract is api/openapi.yaml in Go: the generated request and response types and
// routing, the few types that the generator cannot express, and their strict JSON form.
package contract

// Model is a stored fit. Its two parts are one flat object in JSON.
type Model struct {
	Identity
	Fit
}

// Portfolio is a stored one. Its two parts are one flat object in JSON.
type Portfolio struct {
	PortfolioIdentity
	PortfolioContent
}

// Backtest is a stored one. Its two parts are one flat object in JSON.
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

// The objects keyed by name.
type (
	// Params are the values of a model's parameters.
	Params = Members[float64]
	// FixedParams are the parameters that a spec holds at given values.
	FixedParams = Members[float64]
	// StdErrors are standard errors, nil where undefined.
	StdErrors = Members[*float64]
	// TStatistics are estimates over their standard errors, nil where undefined.
	TStatistics = Members[*float64]
	// PValues are those of the TStatistics.
	PValues = Members[*float64]
	// ConfidenceIntervals are those of the estimates, nil where undefined.
	ConfidenceIntervals = Members[*Interval]
	// ParamStatuses say how each parameter got its value.
	ParamStatuses = Members[ParamStatus]
	// Regressors are columns that go with the rows of the data.
	Regressors = Members[Series]
	// FutureRegressors are the values of regressors at the steps to come.
	FutureRegressors = Members[[]float64]
	// NextRegressors are the values of regressors at the next step.
	NextRegressors = Members[float64]
	// Positions are amounts by asset.
	Positions = Members[float64]
	// Weights are shares of a value, by asset.
	Weights = Members[float64]
	// Trade is a change of Weights or Positions.
	Trade = Members[float64]
	// Shocks are returns by asset.
	Shocks = Members[float64]
	// AssetClasses are those of positions.
	AssetClasses = Members[AssetClass]
	// Tests are the outcomes of diagnostic tests.
	Tests = Members[Test]
	// SkippedTests say why tests have no outcome.
	SkippedTests = Members[Reason]
)

// Interval is a confidence interval.
type Interval struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}
