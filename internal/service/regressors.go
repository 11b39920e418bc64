package service

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func readRegressors(in contract.FutureRegressors) (columns []volatility.Regressor) {
	for _, column := range in {
		columns = append(columns, volatility.Regressor{Name: column.Name, Values: column.Value})
	}
	return columns
}

// toCome returns the given regressors or else, for so many steps, those that the data made known.
func (r *record) toCome(
	given []volatility.Regressor, steps int,
) (known []volatility.Regressor, warnings []fault.Warning) {
	if given != nil || r.Data.Summary.NextRegressors == nil {
		return given, nil
	}
	for _, next := range r.Data.Summary.NextRegressors {
		known = append(known, volatility.Regressor{
			Name:   next.Name,
			Values: slices.Repeat([]float64{next.Value}, steps),
		})
	}
	if steps > 1 && known != nil {
		warnings = append(warnings, fault.Warnf(backtest.HeldRegressors,
			"the regressors are known for the first step only, and were kept for all %d; give others in regressors",
			steps))
	}
	return known, warnings
}

// toComeFor is toCome for the steps that the question takes from a model.
func (r *record) toComeFor(q riskQuestion) ([]volatility.Regressor, []fault.Warning) {
	given := readRegressors(q.Regressors)
	steps := valueOr(q.Horizon, 1)
	if q.Method == contract.MethodHistorical && !slices.ContainsFunc(q.Stress, func(s contract.Stress) bool {
		return len(s.Shocks) > 0
	}) {
		return given, nil
	}
	if q.SqrtTime {
		steps = 1
	}
	return r.toCome(given, steps)
}

// withoutIdle leaves out the regressors that serve only assets which a subset of the model lacks.
func (m joint) withoutIdle(regressors []volatility.Regressor, subset *covariance.Model) []volatility.Regressor {
	return slices.DeleteFunc(slices.Clone(regressors), func(r volatility.Regressor) bool {
		return slices.Contains(m.Data.Summary.Regressors, r.Name) &&
			!slices.ContainsFunc(subset.Margins, func(margin *volatility.Model) bool {
				return slices.Contains(margin.Spec.Columns(), r.Name)
			})
	})
}

// checkKnownBefore refuses a regressor that would show a forecast the day that it is for.
func checkKnownBefore(data contract.Data, own returns.Wants) error {
	for k, column := range data.RegressorColumns {
		if name := cmp.Or(column.Name, column.Column); column.Lag == 0 && name != own.Realized && name != own.Clock {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("data.regressor_columns[%d].lag", k),
				"must be 1 or more out of sample, or each forecast would see its own day. "+
					"Send values that are known beforehand as data.regressors")
		}
	}
	return nil
}
