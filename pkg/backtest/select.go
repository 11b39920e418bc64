package backtest

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Select backtests each spec and ranks them as Compare does. Each takes from data the regressors
// that it names. A spec that is refused is listed as failed; if all are, the error is the first one's.
func Select(
	ctx context.Context, specs []volatility.Spec, data volatility.Data, config Config, by Criterion, options RunOptions,
) (*Ranking, error) {
	contest, err := NewContest(specs, data, config, by)
	if err != nil {
		return nil, err
	}
	return contest.Run(ctx, options)
}

// Contest is a Select that has been checked. It is immutable, and safe for concurrent use.
// To spread it over machines, gather the parts of each of its Plans and Join them.
type Contest struct {
	plans []*Plan
	// places gives the spec of each plan, and refusals has an entry for each spec.
	places   []int
	refusals []error
	by       Criterion
}

// NewContest checks what Select takes, and fits nothing.
func NewContest(specs []volatility.Spec, data volatility.Data, config Config, by Criterion) (*Contest, error) {
	switch {
	case len(specs) == 0:
		return nil, errNoCandidates
	case !config.Method.NeedsModel():
		return nil, fault.Errorf(fault.InvalidValue, "method",
			"%s uses no model, so it cannot tell specs apart", config.Method)
	}
	if err := checkCandidates(len(specs), len(data.Returns)-config.Window); err != nil {
		return nil, err
	}
	c := &Contest{refusals: make([]error, len(specs))}
	for i, spec := range specs {
		own := volatility.Data{Returns: data.Returns}
		for _, r := range data.Regressors {
			if slices.Contains(spec.Columns(), r.Name) {
				own.Regressors = append(own.Regressors, r)
			}
		}
		plan, err := NewPlan(spec, own, config)
		c.refusals[i] = err
		if err == nil {
			c.plans = append(c.plans, plan)
			c.places = append(c.places, i)
		}
	}
	if len(c.plans) == 0 {
		return nil, c.refusals[0]
	}
	by, err := by.resolve(config.Confidence)
	if err := cmp.Or(err, checkWork(c.plans), checkSelection(c.plans)); err != nil {
		return nil, err
	}
	c.by = by
	return c, nil
}

// Plans returns those of the specs that were not refused. There is at least one.
func (c *Contest) Plans() []*Plan { return slices.Clone(c.plans) }

// Run makes the forecasts and ranks them.
func (c *Contest) Run(ctx context.Context, options RunOptions) (*Ranking, error) {
	parts, err := runAll(ctx, c.plans, options)
	if err != nil {
		return nil, err
	}
	return c.Join(parts)
}

// Join ranks the specs. It takes, for each of Plans in turn, what that plan's Join would.
func (c *Contest) Join(parts [][]*Part) (*Ranking, error) {
	if len(parts) != len(c.plans) {
		return nil, fault.Errorf(fault.InvalidValue, "parts", "has %d lists for %d plans", len(parts), len(c.plans))
	}
	all := make([]candidateLosses, len(c.refusals))
	failures := make([]int, len(c.refusals))
	for i, err := range c.refusals {
		all[i].err = err
	}
	for k, i := range c.places {
		result, err := c.plans[k].assemble(parts[k])
		all[i].err = err
		if err == nil {
			all[i] = result.Series.lossesBy(c.by)
			failures[i] = len(result.FailedRefits)
		}
	}
	ranking, err := rank(all, c.by, c.plans[0].config.Horizon)
	if err != nil {
		return nil, err
	}
	withFailures := 0
	for k, r := range ranking.Ranked {
		ranking.Ranked[k].FailedRefits = failures[r.Index]
		withFailures += indicator(failures[r.Index] > 0)
	}
	if withFailures > 0 {
		ranking.Warnings = append(ranking.Warnings, fault.Warnf(FailedRefits,
			"%d of the %d ranked candidates had refits that failed, for which older parameters stood in",
			withFailures, len(ranking.Ranked)))
	}
	return ranking, nil
}

// checkSelection bounds the forecasts that are held at once.
func checkSelection(plans []*Plan) error {
	days, levels := plans[0].days, len(plans[0].config.Confidence)
	if len(plans)*days*levels > maxCompared {
		return fault.Errorf(fault.LimitExceeded, "confidence",
			"%d candidates × %d days × %d levels are above the limit of %d. A ranking needs only one level",
			len(plans), days, levels, maxCompared)
	}
	return nil
}
