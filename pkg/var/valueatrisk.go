// Package valueatrisk gives the value at risk (VaR) and the conditional value at risk (CVaR,
// or expected shortfall) of a holding whose returns follow a fitted volatility model.
//
// Both are positive for a loss. The directory is named var; the package cannot be, because
// that is a keyword.
package valueatrisk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of this package's errors and warnings.
const (
	// UnitsUnknown is the error for a Position on returns whose units are not stated.
	UnitsUnknown fault.Code = "units_unknown"
	// NegativeVaR warns that the expected gain outweighs the risk at some confidence.
	NegativeVaR fault.Code = "negative_var"
	// LossExceedsValue warns that an amount is more than a long position can lose.
	LossExceedsValue fault.Code = "loss_exceeds_value"
	// ValueIsQuantity warns that a Position in Absolute units was read as a quantity, not as money.
	ValueIsQuantity fault.Code = "value_is_quantity"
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
}

// Report answers a Request.
type Report struct {
	// Method is the one that was used.
	Method Method
	// Results are in the order of Request.Confidence.
	Results []Result
	// Warnings concern these figures. Those of the model apply as well.
	Warnings []fault.Warning
}

// Compute returns the risk over the periods that follow the model's sample.
// It refuses a bad request with a *fault.Error.
func Compute(ctx context.Context, model *volatility.Model, req Request) (*Report, error) {
	if err := req.Validate(); err != nil {
		return nil, err
	}
	report, err := parametric(ctx, model, req)
	if err != nil {
		return nil, err
	}
	for i := range report.Results {
		r := &report.Results[i]
		if !isFinite(r.VaR) || !isFinite(r.CVaR) {
			return nil, fault.Errorf(fault.NumericalFailure, fmt.Sprintf("confidence[%d]", i),
				"the model gives no finite loss at %v", r.Confidence)
		}
		if req.Position == nil {
			continue
		}
		r.VaRAmount, r.CVaRAmount = req.Position.amount(r.VaR), req.Position.amount(r.CVaR)
		if !isFinite(r.VaRAmount) || !isFinite(r.CVaRAmount) {
			return nil, fault.Errorf(fault.InvalidValue, "value", "is so large that the amounts overflow")
		}
	}
	report.Warnings = append(report.Warnings, doubts(report.Results, req.Position)...)
	return report, nil
}

func doubts(results []Result, position *Position) []fault.Warning {
	var warnings []fault.Warning
	if i := slices.IndexFunc(results, func(r Result) bool { return r.VaR < 0 }); i >= 0 {
		warnings = append(warnings, fault.Warnf(NegativeVaR,
			"VaR at %v is negative, that is, a gain: the mean outweighs the risk. "+
				"Check that the data are returns, or use a zero mean", results[i].Confidence))
	}
	if position != nil && position.Units == Absolute {
		return append(warnings, fault.Warnf(ValueIsQuantity,
			"the returns are differences of the price, so value was read as the quantity held (shares, barrels). "+
				"If it is an amount of money, divide it by the price"))
	}
	if position == nil || position.Value <= 0 {
		return warnings
	}
	if i := slices.IndexFunc(results, func(r Result) bool { return r.CVaRAmount > position.Value }); i >= 0 {
		warnings = append(warnings, fault.Warnf(LossExceedsValue,
			"CVaR at %v is more than the position is worth. Amounts are linear in the return, "+
				"which overstates large losses; check also that the units are %s", results[i].Confidence, position.Units))
	}
	return warnings
}

func isFinite(x float64) bool {
	return !math.IsNaN(x) && !math.IsInf(x, 0)
}
