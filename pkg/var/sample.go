package valueatrisk

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const returnsField = "data.returns"

// sampleField names the input that sets the number of days in use.
func (r Request) sampleField() string {
	if r.Window > 0 {
		return "window"
	}
	return returnsField
}

// returns gives the days of the sample that the method draws on. They must not be changed.
func (j *job) returns() ([]float64, error) {
	all := j.Sample.Returns
	switch n := len(all); {
	case n == 0:
		return nil, fault.Errorf(fault.TooFewObservations, returnsField,
			"%s needs the returns that the model has seen", j.Method)
	case n > volatility.MaxObservations:
		return nil, fault.Errorf(fault.LimitExceeded, returnsField, "%d returns are above the limit of %d",
			n, volatility.MaxObservations)
	case j.Window > n:
		return nil, fault.Errorf(fault.TooFewObservations, "window",
			"is %d, but there are only %d returns", j.Window, n)
	}
	if t := slices.IndexFunc(all, func(r float64) bool { return !num.IsFinite(r) }); t >= 0 {
		return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", returnsField, t), "must be a finite number")
	}
	// Another sample would mix one day's forecast with another's history, or look ahead.
	if m := j.model; m != nil && m.Observations > 0 {
		if len(all) != m.Observations || !slices.Equal(last(all, len(m.State.Returns)), m.State.Returns) {
			return nil, fault.Errorf(fault.InvalidValue, returnsField,
				"these %d returns are not the %d that the model has seen", len(all), m.Observations)
		}
	}
	if j.Window > 0 {
		all = last(all, j.Window)
	}
	j.report.Observations = len(all)
	j.warnOfStalePrices(all)
	return all, nil
}

// residuals gives the standardized residuals of the same days. The caller may change them.
func (j *job) residuals(ctx context.Context) ([]float64, error) {
	returns, err := j.returns()
	if err != nil {
		return nil, err
	}
	series, err := j.model.Filter(ctx, j.Sample)
	if err != nil {
		return nil, err
	}
	return last(series.Standardized, len(returns)), nil
}

func last(x []float64, n int) []float64 { return x[max(0, len(x)-n):] }
