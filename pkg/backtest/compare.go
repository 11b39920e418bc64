package backtest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Criterion says how to rank forecasts.
type Criterion struct {
	// Loss defaults to Quantile.
	Loss Loss `json:"loss"`
	// Confidence picks the level for Quantile and FZ0. It defaults to the first.
	Confidence float64 `json:"confidence,omitzero"`
}

// Ranking orders forecasts of the same outcomes by their loss.
type Ranking struct {
	// Criterion has its defaults filled in.
	Criterion Criterion `json:"criterion"`
	// Days counts those that every ranked candidate has a loss for. No other day is used.
	Days int `json:"days"`
	// Ranked is best first, and not empty. Failed holds the other candidates, in the order given.
	Ranked   []Rank            `json:"ranked"`
	Failed   []FailedCandidate `json:"failed,omitempty"`
	Warnings []fault.Warning   `json:"warnings,omitempty"`
}

// Rank is the score of the candidate with that index.
type Rank struct {
	Index int `json:"index"`
	// Loss is that of the Criterion over Ranking.Days. Lower is better.
	Loss float64 `json:"loss"`
	// DieboldMariano tests that the expected loss is that of the best, and is two-sided. It is nil
	// for the best itself, and where Skipped says why.
	DieboldMariano *Test   `json:"diebold_mariano"`
	Skipped        *Reason `json:"skipped,omitzero"`
	// FailedRefits counts those of its backtest. Compare leaves it 0.
	FailedRefits int `json:"failed_refits,omitzero"`
}

// FailedCandidate is one that has no score. Index is its place among those given.
type FailedCandidate struct {
	Index int `json:"index"`
	Reason
}

// maxCompared bounds candidates × days.
const maxCompared = 10_000_000

// Compare ranks series that have the same outcomes. One that lacks a loss on over a tenth of
// the days that any has is not ranked.
func Compare(ctx context.Context, candidates []Series, by Criterion) (*Ranking, error) {
	if len(candidates) == 0 {
		return nil, errNoCandidates
	}
	first := &candidates[0]
	if err := checkCandidates(len(candidates), len(first.Outcomes)); err != nil {
		return nil, err
	}
	var levels []float64
	for _, level := range first.Levels {
		levels = append(levels, level.Confidence)
	}
	by, err := by.resolve(levels)
	if err != nil {
		return nil, err
	}
	all := make([]candidateLosses, len(candidates))
	for i := range candidates {
		s := &candidates[i]
		path := fault.PathOf("candidates").Entry(i)
		if err := cmp.Or(ctx.Err(), faults.Nest(s.validate(), path)); err != nil {
			return nil, err
		}
		// slices.Compare holds missing values equal.
		if s.horizon() != first.horizon() || slices.Compare(s.Outcomes, first.Outcomes) != 0 ||
			slices.Compare(s.RealizedVariance, first.RealizedVariance) != 0 {
			return nil, fault.ErrorAt(fault.InvalidValue, path,
				"its outcomes, horizon and realized variance must be those of the first candidate")
		}
		all[i] = s.lossesBy(by)
	}
	return rank(all, by, first.horizon())
}

var errNoCandidates = fault.Errorf(fault.InvalidValue, "candidates", "there is none to rank")

// checkCandidates bounds the size of a ranking.
func checkCandidates(candidates, days int) error {
	switch {
	case candidates > MaxCandidates:
		return fault.Errorf(fault.LimitExceeded, "candidates", "%d are above the limit of %d",
			candidates, MaxCandidates)
	case days > maxCompared/candidates:
		return fault.Errorf(fault.LimitExceeded, "candidates", "%d candidates × %d days are above the limit of %d",
			candidates, days, maxCompared)
	}
	return nil
}

// resolve checks the criterion against the confidences that there are forecasts at, and fills in its defaults.
func (c Criterion) resolve(levels []float64) (Criterion, error) {
	c.Loss = cmp.Or(c.Loss, Quantile)
	switch {
	case !slices.Contains([]Loss{Quantile, FZ0, QLIKE, RMSE}, c.Loss):
		return c, fault.Errorf(fault.InvalidValue, "criterion.loss", "must be quantile, fz0, qlike or rmse")
	case !c.Loss.needsLevel() && c.Confidence != 0:
		return c, fault.Errorf(fault.UnusedOption, "criterion.confidence",
			"%s judges the variance, and has no confidence", c.Loss)
	case !c.Loss.needsLevel():
		return c, nil
	case c.Confidence == 0 && len(levels) > 0:
		c.Confidence = levels[0]
	case !slices.ContainsFunc(levels, func(level float64) bool { return sameLevel(level, c.Confidence) }):
		return c, fault.Errorf(fault.InvalidValue, "criterion.confidence", "there is no forecast at %v", c.Confidence)
	}
	return c, nil
}

// candidateLosses holds a candidate's daily losses, or the refusal that it met.
type candidateLosses struct {
	losses Column
	err    error
}

// lossesBy scores each day of the series by a criterion.
func (s *Series) lossesBy(by Criterion) candidateLosses {
	level, ok := s.level(by.Confidence)
	if !ok && by.Loss.needsLevel() {
		return candidateLosses{err: fault.Errorf(NotGiven, "", "there is no forecast at %v", by.Confidence)}
	}
	losses, err := s.dailyLosses(by.Loss, level)
	return candidateLosses{losses, err}
}

// rank orders the candidates by their mean loss on the days that they share, and tests each against the best.
func rank(all []candidateLosses, by Criterion, horizon int) (*Ranking, error) {
	offered, shared := sharedDays(all)
	r := &Ranking{Criterion: by, Days: len(shared)}
	losses := make([][]float64, len(all))
	for i, c := range all {
		why := reasonOf(c.err)
		if why != nil {
			r.Failed = append(r.Failed, FailedCandidate{i, *why})
			continue
		}
		for _, t := range shared {
			losses[i] = append(losses[i], c.losses[t])
		}
		r.Ranked = append(r.Ranked, Rank{Index: i, Loss: by.Loss.overall(stat.Mean(losses[i], nil))})
	}
	switch {
	case len(r.Ranked) == 0:
		return nil, fault.Errorf(r.Failed[0].Code, "candidates", "none can be ranked by %s. For the first: %s",
			by.Loss, r.Failed[0].Message)
	case len(shared) == 0:
		return nil, fault.Errorf(MissingDays, "candidates", "no day has a loss for all of them")
	case len(shared) < offered:
		r.Warnings = append(r.Warnings, fault.Warnf(MissingDays,
			"%d of %d days are left out for all candidates, because some have no forecast for them",
			offered-len(shared), offered))
	}
	slices.SortStableFunc(r.Ranked, func(a, b Rank) int { return cmp.Compare(a.Loss, b.Loss) })
	for i := 1; i < len(r.Ranked); i++ {
		test, err := dieboldMariano(losses[r.Ranked[i].Index], losses[r.Ranked[0].Index], horizon)
		r.Ranked[i].DieboldMariano = test
		r.Ranked[i].Skipped = reasonOf(err)
	}
	return r, nil
}

// sharedDays counts the days that any candidate has a loss for, and lists those that all have. A candidate
// that lacks over a tenth of them is given an error first, and does not count.
func sharedDays(all []candidateLosses) (offered int, shared []int) {
	days := 0
	for _, c := range all {
		days = max(days, len(c.losses))
	}
	for t := range days {
		offered += indicator(slices.ContainsFunc(all, func(c candidateLosses) bool { return c.losses.has(t) }))
	}
	for i, c := range all {
		lacking := offered
		for t := range c.losses {
			lacking -= indicator(c.losses.has(t))
		}
		if c.err == nil && 10*lacking > offered {
			all[i].err = fault.Errorf(MissingDays, "", "it has no forecast for %d of %d days", lacking, offered)
		}
	}
	for t := range days {
		if !slices.ContainsFunc(all, func(c candidateLosses) bool { return c.err == nil && !c.losses.has(t) }) {
			shared = append(shared, t)
		}
	}
	return offered, shared
}

// dieboldMariano is the mean difference of the losses over its Newey-West standard error. The lags
// allow for the overlap of outcomes that span the horizon.
//
// See Diebold and Mariano (1995), "Comparing predictive accuracy", Journal of Business & Economic Statistics 13(3).
func dieboldMariano(losses, best []float64, horizon int) (*Test, error) {
	n := len(losses)
	lags := int(4*math.Pow(float64(n)/100, 2.0/9)) + 2*(horizon-1)
	if err := needDays(max(10, 4*lags), n); err != nil {
		return nil, err
	}
	d := floats.SubTo(make([]float64, n), losses, best)
	mean := stat.Mean(d, nil)
	floats.AddConst(-mean, d)
	squares := floats.Dot(d, d)
	for lag := 1; lag <= lags; lag++ {
		squares += 2 * (1 - float64(lag)/float64(lags+1)) * floats.Dot(d[lag:], d[:n-lag])
	}
	if !(math.Sqrt(squares) > 1e-12*floats.Norm(best, 2)) {
		return nil, fault.Errorf(fault.ConstantSeries, "", "the two losses differ by the same amount every day")
	}
	t := float64(n) * mean / math.Sqrt(squares)
	return &Test{
		Statistic: t,
		PValue:    2 * distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.CDF(-math.Abs(t)),
		DF:        n - 1,
	}, nil
}
