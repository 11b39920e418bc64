package backtest

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// Select backtests each spec and ranks them as Compare does. Each takes from data the regressors
// that it names. A spec that is refused is listed as failed; if all are, the error is the first one's.
// The warnings name the candidates that had failed refits.
func Select(ctx context.Context, specs []volatility.Spec, data volatility.Data, config Config, by Criterion, options RunOptions) (*Ranking, error) {
	switch {
	case len(specs) == 0:
		return nil, errNoCandidates
	case config.Method == valueatrisk.Historical:
		return nil, fault.Errorf(fault.InvalidValue, "method", "historical uses no model, so it cannot tell specs apart")
	}
	if err := checkCandidates(len(specs), len(data.Returns)-config.Window); err != nil {
		return nil, err
	}
	all := make([]contender, len(specs))
	var plans []*Plan
	var places []int
	for i, spec := range specs {
		own := volatility.Data{Returns: data.Returns}
		for _, r := range data.Regressors {
			if slices.Contains(spec.Mean.Regressors, r.Name) || slices.Contains(spec.Variance.Regressors, r.Name) {
				own.Regressors = append(own.Regressors, r)
			}
		}
		plan, err := NewPlan(spec, own, config)
		if all[i].err = err; err == nil {
			plans, places = append(plans, plan), append(places, i)
		}
	}
	if len(plans) == 0 {
		return nil, all[0].err
	}
	by, err := by.resolve(config.Confidence)
	if err = cmp.Or(err, checkWork(plans), checkSelection(plans)); err != nil {
		return nil, err
	}
	parts, err := runAll(ctx, plans, options)
	if err != nil {
		return nil, err
	}
	var warnings []fault.Warning
	for k, i := range places {
		result, err := plans[k].assemble(parts[k])
		if all[i].err, parts[k] = err, nil; err != nil {
			continue
		}
		if all[i] = result.Series.contend(by); len(result.FailedRefits) > 0 {
			warnings = append(warnings, fault.Warnf(FailedRefits, "candidate %d: %d of %d refits failed", i, len(result.FailedRefits), result.Refits))
		}
	}
	ranking, err := rank(all, by, plans[0].config.Horizon)
	if err != nil {
		return nil, err
	}
	ranking.Warnings = append(ranking.Warnings, warnings...)
	return ranking, nil
}

// checkSelection bounds the forecasts that are held at once.
func checkSelection(plans []*Plan) error {
	if days, levels := plans[0].days, len(plans[0].config.Confidence); len(plans)*days*levels > maxCompared {
		return fault.Errorf(fault.LimitExceeded, "confidence", "%d candidates × %d days × %d levels are above the limit of %d. A ranking needs only one level",
			len(plans), days, levels, maxCompared)
	}
	return nil
}
