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

	"github.com/riskd/riskd/internal/estimate/precheck"
	"github.com/riskd/riskd/internal/num"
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

// Figures are a VaR and a CVaR. Both are positive for a loss.
type Figures struct {
	// VaR and CVaR are in the units of the returns. For a portfolio that is a share of its value.
	VaR, CVaR float64
	// VaRAmount and CVaRAmount are the same in money. They are 0 where no value is known.
	VaRAmount, CVaRAmount float64
}

// Result holds the figures at one confidence: the loss that is exceeded with probability
// 1 − Confidence, and the mean loss beyond it.
type Result struct {
	Confidence float64
	// Horizon is the holding period, in periods of the data.
	Horizon int
	Figures
	// StdErrors say how much each figure varies from seed to seed, and leave out the uncertainty of
	// the model. They are nil unless the figures were simulated.
	StdErrors *Figures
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
	// ScenariosAsBad counts those that lose Request.ObservedLoss or more.
	ScenariosAsBad int
	// Simulation is nil unless the figures were simulated.
	Simulation *Simulation
	// Tails are those that EVT fitted: that of the Side, and in a simulation then the other.
	Tails []Tail
	// Moments is nil except under CornishFisher.
	Moments *ResidualMoments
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
	if model != nil && j.SqrtTime && j.Method != Historical {
		if err := precheck.SqrtTime(model.Spec, j.Horizon); err != nil {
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
	if j.Value != nil && j.Side == Long {
		worth = *j.Value
	}
	j.warnOfResults(worth)
	return j.report, nil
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
	var e Figures
	if r.StdErrors != nil {
		e = *r.StdErrors
	}
	if !num.IsFinite(r.VaR) || !num.IsFinite(r.CVaR) || !num.IsFinite(e.VaR+e.CVaR) {
		return errNoFiniteLoss(i, r.Confidence)
	}
	if !num.IsFinite(r.VaRAmount) || !num.IsFinite(r.CVaRAmount) || !num.IsFinite(e.VaRAmount+e.CVaRAmount) {
		return fault.Errorf(fault.InvalidValue, "value",
			"the amounts overflow: check the value and the units of the returns")
	}
	return nil
}

func errNoFiniteLoss(i int, confidence float64) error {
	return fault.Errorf(fault.NumericalFailure, confidenceField(i), "the model gives no finite loss at %v", confidence)
}

func confidenceField(i int) string { return fmt.Sprintf("confidence[%d]", i) }
