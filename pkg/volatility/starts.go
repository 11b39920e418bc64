package volatility

// start is a point of the variance equation from which a search may set out, for data of unit variance.
type start struct {
	// set writes the parameters. If it is nil, a lagged equation reads them from the profile.
	set func(p floatParams)
	profile
	// reach is how far the likelihood at the start may lie below the best optimum, or 0 for usualReach. It
	// is infinite where that likelihood tells nothing about where the start leads.
	reach float64
	// reserve starts are tried only once the others have ended at rival optima.
	reserve bool
	// faint starts matter only where there is almost no clustering.
	faint bool
	// typical starts rule out those that resemble them, if their likelihood is far below the best.
	typical bool
}

// onlyStart serves an equation whose parameters need no start.
var onlyStart = []start{{set: func(floatParams) {}}}

// profile is a kind of volatility in terms that many equations share.
type profile struct {
	// reaction is the weight of the news, and memory that of the state: alpha and beta in GARCH.
	reaction, memory float64
	// leverage is the share of the reaction that only falls cause.
	leverage float64
	// delta is the power of the state, or 0 for a usual one.
	delta  float64
	spread spread
}

// resembles reports whether two profiles tend to lead to the same optimum.
func (g profile) resembles(other profile) bool {
	sameMemory := (g.memory > 0.9) == (other.memory > 0.9)
	return sameMemory && g.memory >= 0 && g.spread == other.spread && g.delta == other.delta
}

// intercept is the omega that makes the long-run variance 1.
func (g profile) intercept() float64 { return 1 - g.reaction - g.memory }

// spread says how a total is shared among lags.
type spread int

const (
	onFirst spread = iota
	evenly
	onLast
)

// fill shares the total among lags that are all 0.
func (s spread) fill(lags []float64, total float64) {
	switch {
	case len(lags) == 0:
	case s == onFirst:
		lags[0] = total
	case s == onLast:
		lags[len(lags)-1] = total
	default:
		for i := range lags {
			lags[i] = total / float64(len(lags))
		}
	}
}

// firstStart returns x for the least-squares mean, the likeliest start and the usual shape.
func (e *estimator) firstStart(mean meanFit) []float64 {
	p := e.startBuffer
	x := make([]float64, len(e.axes))
	e.setStart(x, &e.starts[0])
	copy(p.mu, []float64{mean.intercept})
	lags := copy(p.ar, mean.slopes)
	copy(p.meanRegressors, mean.slopes[lags:])
	for i, shape := range e.Distribution.Shape {
		p.distributionShape[i] = shape.Start
	}
	for k := range e.axes {
		a := &e.axes[k]
		if !a.group.inVariance() {
			x[k] = a.variable(p.all[a.place])
		}
	}
	return x
}

// setStart starts the variance equation in x anew. It overwrites startBuffer.
func (e *estimator) setStart(x []float64, s *start) {
	p := e.startBuffer
	clear(p.all)
	if s.set != nil {
		s.set(p)
	} else {
		e.lagged().setProfile(p, s.profile)
	}
	for k, a := range e.axes {
		if a.group.inVariance() {
			x[k] = p.all[a.place]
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
	e.shrunk = append(e.shrunk[:0], x...)
	for range 20 {
		if e.problem.MakeFeasible(x) {
			return true
		}
		for k, a := range e.axes {
			if a.group == arGroup || a.group == maGroup || a.group == alphaGroup || a.group == betaGroup {
				e.shrunk[k] *= 0.7
			}
		}
		copy(x, e.shrunk)
	}
	return false
}
