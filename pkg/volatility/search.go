package volatility

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/optimize"
)

// In windows of real returns, a second optimum came with weak clustering, or else showed in the
// likelihood at its start. These are leads in log-likelihood: over a constant variance, and over a start.
const (
	faintGain, weakGain = 5, 50
	nearby, remote      = 20, 30
	closeRival          = 3
)

// search returns the highest optimum of those that the starts lead to.
func (e *estimator) search(ctx context.Context, given []Param) (*optimize.Result, error) {
	stages := e.stages
	e.smoothing = stages[0]
	if len(stages) > 1 {
		e.problem.Tolerance = 1e-6
	}
	if err := e.explore(ctx, given); err != nil {
		return nil, err
	}
	if best := cmp.Or(e.best(), e.astray); best != nil {
		e.archGain = best.Value - e.baseline
	}
	if rival := e.rival(); rival != nil {
		e.rivalGap = e.best().Value - rival.Value
	}
	for i, stage := range stages[1:] {
		best := e.best()
		rough := e.problem.Known
		e.smoothing, e.problem.Known = stage, nil
		if i == len(stages)-2 {
			e.problem.Tolerance = tolerance
		}
		for _, optimum := range rough {
			// Less smoothing shifts each optimum's height a little, and may change their order.
			if optimum.Value < best.Value-2/float64(1+10*i) {
				continue
			}
			if err := e.try(ctx, optimum.X); err != nil {
				return nil, err
			}
		}
		if best != nil && e.best() == nil { // the variance collapses, and only the smoothing kept it finite
			best.Converged = false
			return best, nil
		}
	}
	best := cmp.Or(e.best(), e.astray)
	switch {
	case best == nil:
		return nil, errNoLikelihood
	case e.switched != nil:
		return e.sortRegimes(ctx, best)
	}
	return best, nil
}

// explore climbs from the first start, and then from each other that might lead higher.
func (e *estimator) explore(ctx context.Context, given []Param) error {
	first, sketches := e.start, e.sketches
	if len(given) > 0 {
		first = e.place(first, given)
	} else {
		sketches = sketches[1:]
	}
	if err := e.try(ctx, first); err != nil || len(e.axes) == 0 {
		return err
	}
	if best := e.best(); e.stillLone(best) {
		e.baseline = best.Value - e.lone.archGain
		return nil
	}
	e.lone = nil
	if err := e.findBaseline(ctx); err != nil {
		return err
	}
	if err := e.trySketches(ctx, sketches); err != nil {
		return err
	}
	for _, x := range e.wakeRegimes(ctx) {
		if err := e.try(ctx, x); err != nil {
			return err
		}
	}
	before := e.best()
	for _, x := range e.commonRoots(e.base()) {
		if err := e.try(ctx, x); err != nil {
			return err
		}
	}
	if e.best() == before {
		return nil
	}
	// Another mean leaves other residuals, with optima of their own.
	if err := e.findBaseline(ctx); err != nil {
		return err
	}
	return e.trySketches(ctx, e.sketches)
}

func (e *estimator) trySketches(ctx context.Context, sketches []sketch) error {
	if e.estimates(omegaGroup, deltaGroup) == 0 {
		return nil
	}
	ruledOut := make([]sketch, 0, 4)
	x := make([]float64, len(e.axes))
	for _, r := range sketches {
		best := e.best()
		gain := 0.0
		if best != nil && best.Converged {
			gain = best.Value - e.baseline
		}
		if r.faint && gain >= faintGain || r.reserve && e.rival() == nil || slices.ContainsFunc(ruledOut, r.resembles) {
			continue
		}
		copy(x, e.base())
		e.setSketch(x, r, e.guess)
		if !e.makeFeasible(x) {
			continue
		}
		if reach := cmp.Or(r.reach, nearby); gain >= weakGain && num.IsFinite(reach) {
			gap := best.Value - e.value(ctx, x)
			if gap > remote && r.typical {
				ruledOut = append(ruledOut, r)
			}
			if gap > reach {
				continue
			}
		}
		if err := e.try(ctx, x); err != nil {
			return err
		}
	}
	return nil
}

// try climbs from x and keeps where it ends.
func (e *estimator) try(ctx context.Context, x []float64) error {
	x = slices.Clone(x)
	if !e.makeFeasible(x) {
		return nil
	}
	end, err := e.climb(ctx, x)
	switch {
	case err != nil || !num.IsFinite(end.Value) || slices.Contains(e.problem.Known, end):
	case end.Converged && e.switched == nil || e.admissible(ctx, end.X):
		e.problem.Known = append(e.problem.Known, end)
	case e.astray == nil || end.Value > e.astray.Value:
		e.astray = end
	}
	return err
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

// rival returns the highest optimum that lies a little below the best, or nil.
func (e *estimator) rival() (rival *optimize.Result) {
	best := e.best()
	for _, end := range e.problem.Known {
		if gap := best.Value - end.Value; end.Converged && gap > 0.01 && gap < closeRival &&
			(rival == nil || end.Value > rival.Value) {
			rival = end
		}
	}
	return rival
}

// base is the point whose mean and shape the further starts take over. A premium in the mean
// suits only the variance that it was fitted with.
func (e *estimator) base() []float64 {
	if best := e.best(); best != nil && best.Converged && e.Mean.InMean == "" {
		return best.X
	}
	return e.start
}
