package volatility

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// occupancy returns each regime's expected number of days at x, and its mean variance on them.
func occupancy(ctx context.Context, e *estimator, x []float64) (days, variances switching.Vector) {
	logLik := e.value(ctx, x)
	if !num.IsFinite(logLik) {
		return days, variances
	}
	r := e.evaluator.(*regimeLikelihood)
	hidden := newChain(e.theta(x, false))
	matrix := hidden.matrix()
	r.filter.Smooth(&matrix)
	for k := range r.regimes {
		days[k] = kernel.Describe(r.filter.Smoothed[k], 0).Sum
		variances[k] = kernel.Dot(r.filter.Smoothed[k], r.regimes[k].states) / days[k]
	}
	return days, variances
}

// admissible refuses a point at which a regime has collapsed: it holds under 10 days, or has under a
// five-hundredth of the sample variance. The likelihood has spikes there, which say nothing of the days
// to come.
func (msgarch) admissible(ctx context.Context, e *estimator, x []float64, _ bool) bool {
	days, variances := occupancy(ctx, e, x)
	for k := range e.Volatility.Regimes {
		if !(days[k] >= 10 && variances[k] >= e.sampleVariance/500) {
			return e.estimates(omegaGroup, ownGroup) == 0 // Regimes that are all fixed stand as they are.
		}
	}
	return true
}

// regimeVariables returns the parts of x that are the omegas, the alphas, the betas and what follows
// them. None of the first three may be fixed.
func regimeVariables(e *estimator, x []float64) (omega, alpha, beta, rest []float64) {
	count := e.Volatility.Regimes
	x = x[e.estimates(muGroup, meanRegressorGroup):]
	return x[:count], x[count : 2*count], x[2*count : 3*count], x[3*count:]
}

// restarts returns a start for each regime that ignores the news at the best optimum. Its beta is
// then arbitrary, and may hide a higher optimum at which it reacts.
func (msgarch) restarts(ctx context.Context, e *estimator) (starts [][]float64) {
	count := e.Volatility.Regimes
	best := e.best()
	if best == nil || e.estimates(omegaGroup, betaGroup) < 3*count {
		return nil
	}
	_, variances := occupancy(ctx, e, best.X)
	for k := range count {
		x := slices.Clone(best.X)
		omega, alpha, beta, _ := regimeVariables(e, x)
		level := variances[k] / e.sampleVariance
		if alpha[k] < 1e-3*level {
			omega[k] = 0.45 * level
			alpha[k] = 0.05 * min(level, 1)
			beta[k] = 0.5
			starts = append(starts, x)
		}
	}
	return starts
}

// identify returns the optimum with its regimes by rising variance. Fixed parameters keep their labels.
func (msgarch) identify(ctx context.Context, e *estimator, best *optimize.Result) (*optimize.Result, error) {
	count := e.Volatility.Regimes
	_, variances := occupancy(ctx, e, best.X)
	order := []int{0, 1, 2}[:count]
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(variances[i], variances[j]) })
	if slices.IsSorted(order) || e.estimates(omegaGroup, ownGroup) < count*(count+2) {
		return best, nil
	}
	e.problem.Known = nil
	return e.maximize(ctx, relabel(e, best.X, order))
}

// relabel returns a copy of x in which regime i is the one that was order[i].
func relabel(e *estimator, x []float64, order []int) []float64 {
	placeOfMove := func(from, to int) int { // A row has no entry for staying.
		if to > from {
			to--
		}
		return from*(len(order)-1) + to
	}
	relabelled := slices.Clone(x)
	omega, alpha, beta, moves := regimeVariables(e, relabelled)
	_, _, _, oldMoves := regimeVariables(e, x)
	for _, byRegime := range [][]float64{omega, alpha, beta} {
		copy(byRegime, lists.Pick(byRegime, order))
	}
	for i := range order {
		for j := range order {
			if j != i {
				moves[placeOfMove(i, j)] = oldMoves[placeOfMove(order[i], order[j])]
			}
		}
	}
	return relabelled
}

// review warns of regimes that have collapsed, that have rivals, or that a single one does as well as.
func (q msgarch) review(ctx context.Context, e *estimator, m *Model, x []float64) []fault.Warning {
	if e.estimates(omegaGroup, ownGroup) == 0 {
		return nil
	}
	var warnings warningList
	if !q.admissible(ctx, e, x, m.Converged) {
		m.Converged = false
		warnings.add(CollapsedRegime, "every search ended with a regime that holds fewer than 10 returns, or only "+
			"equal ones, so do not rely on these figures. Use fewer regimes, or t errors, and look for stale prices")
		return warnings
	}
	if e.rivalGap > 0 {
		warnings.add(SeveralOptima, "other regimes fit about as well (the log-likelihoods differ by %.2f), and "+
			"still others may fit better. Do not read much into these; use more data, or fewer regimes", e.rivalGap)
	}
	single, err := newEstimator(e.evaluator.(*regimeLikelihood).regimes[0].layout, e.sample)
	if err != nil {
		return warnings
	}
	defer single.release()
	// The likelihood ratio has no chi-square law here, so the test is Akaike's with twice the penalty.
	added := float64(len(e.axes) - len(single.axes))
	one, err := single.search(ctx, nil)
	if err == nil && m.LogLik-one.Value < 2*added {
		warnings.add(SingleRegime, "one regime fits about as well (the log-likelihoods differ by %.2f, for %.0f more "+
			"parameters), so the regimes mean little. Consider the type garch", m.LogLik-one.Value, added)
	}
	return warnings
}
