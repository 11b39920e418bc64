package volatility

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/dist"
)

// In windows of real returns, a second optimum came with weak clustering, or else showed in the
// likelihood at its start. These are leads in log-likelihood of the best optimum so far.
const (
	faintGain  = 5  // over a constant variance: below it, the faint starts are tried too
	weakGain   = 50 // over a constant variance: below it, no start is passed over for its likelihood
	usualReach = 20 // over a start: above it, that is not tried
	farOff     = 30 // over a typical start: above it, those that resemble it are not tried
	closeRival = 3  // over another optimum: below it, that is a rival
)

// search returns the highest optimum of those that the starts lead to. The given start comes first.
func (e *estimator) search(ctx context.Context, given []Param) (*optimize.Result, error) {
	e.smoothing = e.stages[0]
	if len(e.stages) > 1 {
		e.problem.Tolerance = 1e-6
	}
	if err := e.explore(ctx, given); err != nil {
		return nil, err
	}
	if best := e.bestOfAll(); best != nil {
		e.archGain = best.Value - e.baseline
	}
	if rival := e.rival(); rival != nil {
		e.rivalGap = e.best().Value - rival.Value
	}
	for stage := 1; stage < len(e.stages); stage++ {
		smoother := e.best()
		if err := e.refine(ctx, stage); err != nil {
			return nil, err
		}
		if smoother != nil && e.best() == nil { // the variance collapses, and only the smoothing kept it finite
			smoother.Converged = false
			return smoother, nil
		}
	}
	best := e.bestOfAll()
	if best == nil {
		return nil, errNoLikelihood
	}
	return e.equation.identify(ctx, e, best)
}

// refine moves the optima on to a later stage. Less smoothing shifts the height of each a little, and
// may change their order, so all that are near the best go on.
func (e *estimator) refine(ctx context.Context, stage int) error {
	best := e.best()
	optima := e.problem.Known
	e.problem.Known = nil
	e.smoothing = e.stages[stage]
	if stage == len(e.stages)-1 {
		e.problem.Tolerance = tolerance
	}
	near := 2 / float64(1+10*(stage-1))
	for _, optimum := range optima {
		if optimum.Value < best.Value-near {
			continue
		}
		if err := e.try(ctx, optimum.X); err != nil {
			return err
		}
	}
	return nil
}

// explore maximizes from the first start, and then from each other that might lead higher.
func (e *estimator) explore(ctx context.Context, given []Param) error {
	first, others := e.first, e.starts[1:]
	if len(given) > 0 {
		first = e.place(first, given)
		others = e.starts
	}
	if err := e.try(ctx, first); err != nil || len(e.axes) == 0 {
		return err
	}
	if e.stillUnique(e.best()) {
		e.baseline = e.best().Value - e.unique.archGain
		return nil
	}
	e.unique = nil
	if err := e.exploreVariance(ctx, others); err != nil {
		return err
	}
	if err := e.try(ctx, e.equation.restarts(ctx, e)...); err != nil {
		return err
	}
	before := e.best()
	if err := e.try(ctx, e.commonRoots(e.base())...); err != nil || e.best() == before {
		return err
	}
	// Another mean leaves other residuals, with optima of their own.
	return e.exploreVariance(ctx, e.starts)
}

// exploreVariance finds the baseline, and tries those starts of the variance that might lead higher.
// The clearer the clustering is, the fewer they are.
func (e *estimator) exploreVariance(ctx context.Context, starts []start) error {
	if err := e.findBaseline(ctx); err != nil || e.estimates(omegaGroup, deltaGroup) == 0 {
		return err
	}
	ruledOut := make([]profile, 0, 4)
	e.trial = num.Resize(e.trial, len(e.axes))
	x := e.trial
	for i := range starts {
		s := &starts[i]
		best := e.best()
		gain := 0.0
		if best != nil && best.Converged {
			gain = best.Value - e.baseline
		}
		if s.faint && gain >= faintGain || s.reserve && e.rival() == nil || slices.ContainsFunc(ruledOut, s.resembles) {
			continue
		}
		copy(x, e.base())
		e.setStart(x, s)
		if !e.makeFeasible(x) {
			continue
		}
		if gain >= weakGain && num.IsFinite(s.reach) {
			gap := best.Value - e.value(ctx, x)
			if gap > farOff && s.typical {
				ruledOut = append(ruledOut, s.profile)
			}
			if gap > cmp.Or(s.reach, usualReach) {
				continue
			}
		}
		if err := e.try(ctx, x); err != nil {
			return err
		}
	}
	return nil
}

// try maximizes from each point, and keeps where it ends.
func (e *estimator) try(ctx context.Context, points ...[]float64) error {
	for _, x := range points {
		x = slices.Clone(x)
		if !e.makeFeasible(x) {
			continue
		}
		end, err := e.maximize(ctx, x)
		if err != nil {
			return err
		}
		if !num.IsFinite(end.Value) || slices.Contains(e.problem.Known, end) {
			continue
		}
		if e.equation.admissible(ctx, e, end.X, end.Converged) {
			e.problem.Known = append(e.problem.Known, end)
		} else if e.inadmissible == nil || end.Value > e.inadmissible.Value {
			e.inadmissible = end
		}
	}
	return nil
}

// best returns the highest end so far, or nil. Among equals, the first that converged wins.
func (e *estimator) best() (best *optimize.Result) {
	height := func(r *optimize.Result) float64 {
		if r.Converged {
			return r.Value
		}
		return r.Value - 1e-3
	}
	for _, end := range e.problem.Known {
		if best == nil || height(end) > height(best)+1e-8 {
			best = end
		}
	}
	return best
}

// bestOfAll is best or, if no end was admitted, the highest of the others.
func (e *estimator) bestOfAll() *optimize.Result { return cmp.Or(e.best(), e.inadmissible) }

// rival returns the highest optimum that lies a little below the best, or nil.
func (e *estimator) rival() (rival *optimize.Result) {
	best := e.best()
	for _, end := range e.problem.Known {
		gap := best.Value - end.Value
		if end.Converged && gap > 0.01 && gap < closeRival && (rival == nil || end.Value > rival.Value) {
			rival = end
		}
	}
	return rival
}

// base is the point whose mean and shape the further starts take over. A premium in the mean
// suits only the variance that it was fitted with.
func (e *estimator) base() []float64 {
	best := e.best()
	if best != nil && best.Converged && e.Mean.InMean == "" {
		return best.X
	}
	return e.first
}

// listStages lists the stages of a search. Where the likelihood has kinks, each stage rounds them
// less and starts from the optimum of the one before.
func (l *layout) listStages() []smoothing {
	residualsVary := l.residualsVary()
	var lowest []float64
	for _, p := range l.Distribution.Shape {
		lowest = append(lowest, p.Lower)
	}
	// A kink at z = 0 stays put if the residuals do; that of a skewed density moves with the variance.
	densityKink := density.Kinked(l.Distribution, lowest) && (residualsVary || !l.follows(dist.GED))
	newsKink := l.kinked && residualsVary
	switch {
	case densityKink && newsKink:
		return []smoothing{{1e-2, 0.1}, {1e-3, 1e-2}, {1e-3, 1e-3}, {1e-4, 1e-4}, {1e-5, 1e-5}, {1e-6, 1e-6}}
	case densityKink:
		return []smoothing{{0, 0.1}, {0, 1e-2}, {0, 1e-3}, {0, 1e-4}, {0, 1e-5}, {0, 1e-6}}
	case newsKink && l.sizes[deltaGroup] > 0: // a free power can sharpen the corner into a cusp
		return []smoothing{{news: 1e-2}, {news: 1e-4}, {news: 1e-6}}
	case newsKink:
		return []smoothing{{news: 1e-3}, {news: 1e-6}}
	}
	return []smoothing{{}}
}
