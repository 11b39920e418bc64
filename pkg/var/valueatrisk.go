// Package valueatrisk gives the value at risk (VaR) and the conditional value at risk (CVaR,
// or expected shortfall) of a holding whose returns follow a fitted volatility model, or of a
// portfolio under a covariance model.
//
// Both are positive for a loss. docs/var.md and docs/portfolios.md give the formulas. The directory
// is named var; the package cannot be, because that is a keyword.
package valueatrisk

import (
	"context"
	"fmt"
	"math"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of this package's errors.
const (
	// UnitsUnknown: amounts or compounding were asked of returns whose units are not stated.
	UnitsUnknown fault.Code = "units_unknown"
	// TooFewScenarios: less than one scenario lies beyond the VaR.
	TooFewScenarios fault.Code = "too_few_scenarios"
	// BelowThreshold: a confidence lies outside the tail that EVT fitted.
	BelowThreshold fault.Code = "below_threshold"
	// InfiniteCVaR: the losses beyond the VaR have no mean.
	InfiniteCVaR fault.Code = "infinite_cvar"
	// NotMonotone: the Cornish-Fisher expansion is no quantile function at the residuals' moments.
	NotMonotone fault.Code = "not_monotone"
)

// Result holds the figures at one confidence.
type Result struct {
	Confidence float64
	// Horizon is the holding period, in periods of the data.
	Horizon int
	// VaR is the loss exceeded with probability 1 − Confidence, and CVaR the mean loss beyond it,
	// both in the units of the returns.
	VaR, CVaR float64
	// VaRAmount and CVaRAmount are the same in money. They are 0 without a Position.
	VaRAmount, CVaRAmount float64
	// StdErrors is nil unless the figures were simulated.
	StdErrors *StdErrors
}

// StdErrors says how much each figure of a Result varies from seed to seed. It leaves out the
// uncertainty of the model.
type StdErrors struct {
	VaR, CVaR             float64
	VaRAmount, CVaRAmount float64
}

// Report answers a Request.
type Report struct {
	// Method and Side are the ones that were used.
	Method Method
	Side   Side
	// Results are in the order of Request.Confidence.
	Results []Result
	// Observations counts the days of the sample that the method drew on, and Scenarios the
	// losses that it ranked. Each is 0 where there were none.
	Observations, Scenarios int
	// AsBad counts the scenarios that lose Request.Loss or more.
	AsBad int
	// Simulation is nil unless the figures were simulated.
	Simulation *Simulation
	// Tails are those that EVT fitted: that of the Side, and in a simulation then the other.
	Tails []Tail
	// Moments is nil except under CornishFisher.
	Moments *Moments
	// Warnings concern these figures. Those of the model apply as well.
	Warnings []fault.Warning
}

// Simulation holds what it takes to repeat one.
type Simulation struct {
	Paths int
	Seed  uint64
}

// Compute returns the risk over the periods that follow the model's sample. The model may be nil
// under Historical. Compute refuses a bad request with a *fault.Error.
func Compute(ctx context.Context, model *volatility.Model, req Request) (*Report, error) {
	if err := req.Validate(); err != nil {
		return nil, err
	}
	j := req.withDefaults().newJob(model)
	if model == nil && j.Method != Historical {
		return nil, fault.Errorf(fault.InvalidValue, "method", "%s needs a model", j.Method)
	}
	if model != nil {
		if err := req.Suits(model.Spec); err != nil {
			return nil, err
		}
	}
	if err := j.run(ctx); err != nil {
		return nil, err
	}
	if err := j.checkResults(); err != nil {
		return nil, err
	}
	j.warnOfIdleSimulation(req)
	worth := math.Inf(1) // a short holding can lose any amount
	if j.Position != nil && j.Side == Long {
		worth = j.Position.Value
	}
	j.warnOfResults(worth)
	return j.report, nil
}

// Suits refuses a request that has no meaning for models of the spec.
func (r Request) Suits(spec volatility.Spec) error {
	if r.SqrtTime && r.Horizon > 1 && r.Method != Historical && spec.Seasonality != (volatility.Seasonality{}) {
		return fault.Errorf(fault.UnusedOption, "sqrt_time", "would give every step the next one's time of day. "+
			"Leave it out, so that the steps are simulated, each with its own factor")
	}
	return nil
}

// job is a valid Request, with its defaults filled in, on the way to its Report.
type job struct {
	Request
	model  *volatility.Model
	report *Report
}

func (r Request) newJob(model *volatility.Model) *job {
	report := &Report{Method: r.Method, Side: r.Side, Results: make([]Result, len(r.Confidence))}
	for i, c := range r.Confidence {
		report.Results[i] = Result{Confidence: c, Horizon: r.Horizon}
	}
	return &job{r, model, report}
}

func (j *job) checkResults() error {
	for i, r := range j.report.Results {
		if err := r.checkFinite(i); err != nil {
			return err
		}
	}
	return nil
}

func (r Result) checkFinite(i int) error {
	var e StdErrors
	if r.StdErrors != nil {
		e = *r.StdErrors
	}
	if !isFinite(r.VaR) || !isFinite(r.CVaR) || !isFinite(e.VaR+e.CVaR) {
		return errNoFiniteLoss(i, r.Confidence)
	}
	if !isFinite(r.VaRAmount) || !isFinite(r.CVaRAmount) || !isFinite(e.VaRAmount+e.CVaRAmount) {
		return fault.Errorf(fault.InvalidValue, "value", "the amounts overflow: check the value and the units of the returns")
	}
	return nil
}

func errNoFiniteLoss(i int, confidence float64) error {
	return fault.Errorf(fault.NumericalFailure, confidenceField(i), "the model gives no finite loss at %v", confidence)
}

func confidenceField(i int) string { return fmt.Sprintf("confidence[%d]", i) }

func isFinite(x float64) bool {
	return !math.IsNaN(x) && !math.IsInf(x, 0)
}
