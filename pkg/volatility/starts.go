package volatility

import "slices"

// sketch is a kind of volatility, from which each family makes a start.
type sketch struct {
	// reaction is the weight of the news, and memory that of the state.
	reaction, memory float64
	// leverage is the share of the reaction that only falls cause.
	leverage float64
	// delta is APARCH's power, or 0 for a usual one.
	delta   float64
	weights weights
	// second is what a family with two parts or more gives to its others.
	second *sketch
	// level is a regime's variance, and leaves its chance of ending on a day.
	level, leaves float64
	// reach, if set, takes the place of nearby. It is infinite where the likelihood at the sketch tells
	// nothing about where that leads.
	reach float64
	// reserve sketches are tried only once the others have ended at rival optima.
	reserve bool
	// faint sketches matter only where there is almost no clustering.
	faint bool
	// typical sketches rule out those that resemble them, if their likelihood is far below the best.
	typical bool
}

func (r sketch) resembles(other sketch) bool {
	return r.memory > 0.9 == (other.memory > 0.9) && r.memory >= 0 && r.weights == other.weights &&
		r.delta == other.delta
}

// weights say how a total is shared among lags.
type weights int

const (
	onFirst weights = iota
	evenly
	onLast
)

func (r sketch) spread(lags []float64, total float64) {
	switch {
	case len(lags) == 0:
	case r.weights == onFirst:
		lags[0] = total
	case r.weights == onLast:
		lags[len(lags)-1] = total
	default:
		for i := range lags {
			lags[i] = total / float64(len(lags))
		}
	}
}

// intercept is the omega that makes the long-run variance 1.
func (r sketch) intercept() float64 { return 1 - r.reaction - r.memory }

// usualSketches begins with where most daily series have their optimum. The rest lie near the
// other optima that short and quiet samples have.
var usualSketches = []sketch{
	{reaction: 0.1, memory: 0.86, leverage: 0.3},
	{reaction: 0.02, memory: 0.975, leverage: 0.3, typical: true},
	{reaction: 0.15, memory: 0.55, leverage: 0.3, typical: true},
	{reaction: 0.15, memory: 0},
	{reaction: 0, memory: 0.999},
	{reaction: 0.03, memory: 0.93, leverage: 1},
	{reaction: 0.6, memory: 0.3},
	{reaction: 0.03, memory: 0.8, leverage: 1, faint: true},
	{reaction: 0.03, memory: 0.45, leverage: -1, faint: true},
	{reaction: 0.02, memory: 0, faint: true},
}

// listSketches returns the starts of the variance, the likeliest first.
func (f *form) listSketches() []sketch {
	v := f.Volatility
	var all []sketch
	switch {
	case f.sketches != nil:
		return f.sketches
	case f.shockLags() == 0:
		return []sketch{{}}
	case v.Garch == 0:
		all = []sketch{
			{reaction: min(0.2*float64(f.shockLags()), 0.7), weights: evenly},
			{reaction: 0.9, weights: evenly},
			{reaction: 0.01},
		}
	default:
		all = append(slices.Clip(usualSketches), f.ownSketches...)
	}
	if v.Garch > 0 && f.stateLags() > 1 {
		for _, w := range []weights{evenly, onLast} {
			for _, r := range usualSketches[:3] {
				r.weights = w
				all = append(all, r)
			}
		}
	}
	return all
}

// firstStart returns x for the least-squares mean and the likeliest sketch. It overwrites guess.
func (c *coordinates) firstStart(l line, guess *params[float64]) []float64 {
	clear(guess.all)
	copy(guess.mu, []float64{l.intercept})
	copy(guess.meanRegressors, l.slopes[copy(guess.ar, l.slopes):])
	for i, shape := range c.Distribution.Shape {
		guess.distributionShape[i] = shape.Start
	}
	c.equation.guess(guess, c.sketches[0])
	x := make([]float64, len(c.axes))
	for k := range c.axes {
		if a := &c.axes[k]; a.group < omegaGroup || a.group == shapeGroup {
			x[k] = a.variable(guess.all[a.place])
		} else {
			x[k] = guess.all[a.place]
		}
	}
	return x
}

// setSketch starts the variance equation in x anew. It overwrites guess.
func (c *coordinates) setSketch(x []float64, r sketch, guess *params[float64]) {
	clear(guess.all)
	c.equation.guess(guess, r)
	for k, a := range c.axes {
		if omegaGroup <= a.group && a.group < shapeGroup {
			x[k] = guess.all[a.place]
		}
	}
}

// commonRoots returns starts at which the first AR and MA lags cancel. An ARMA likelihood has a
// ridge there, with optima along it.
func (c *coordinates) commonRoots(x []float64) (starts [][]float64) {
	if c.estimates(arGroup, arGroup) == 0 || c.estimates(maGroup, maGroup) == 0 {
		return nil
	}
	for _, root := range []float64{0.5, -0.5, 0.9, -0.9, 0.99, -0.99} {
		given := []Param{{"mu", c.average * (1 - root)}, {"ar1", root}, {"ma1", -root}}
		for lag := 1; lag < c.meanLags(); lag++ {
			given = append(given, Param{lagName("ar", lag), 0}, Param{lagName("ma", lag), 0})
		}
		starts = append(starts, c.place(x, given))
	}
	return starts
}

// makeFeasible moves x into the feasible set, if need be by shrinking the lags.
func (e *estimator) makeFeasible(x []float64) bool {
	e.before = append(e.before[:0], x...)
	for range 20 {
		if e.problem.MakeFeasible(x) {
			return true
		}
		for k, a := range e.axes {
			if a.group == arGroup || a.group == maGroup || a.group == alphaGroup || a.group == betaGroup {
				e.before[k] *= 0.7
			}
		}
		copy(x, e.before)
	}
	return false
}
