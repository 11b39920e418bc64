package volatility

import (
	"context"
	"math"
	"sync"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// tolerance is the rise in log-likelihood below which a search ends: about 5e-7 standard errors
// from the optimum, which six published digits need.
const tolerance = 1e-13

// estimator is one fit in progress.
type estimator struct {
	likelihood
	*workspace
	// The first of these that is not nil stands in for the general likelihood.
	fused      *fused
	firstOrder *firstOrder
	switched   *switched
	// start is the first guess of x.
	start []float64
	region
	// baseline is the log-likelihood of a constant variance, or −Inf; archGain is the best one's lead.
	baseline, archGain float64
	// rivalGap is the best optimum's lead over a close rival, or 0.
	rivalGap float64
	// astray is the highest of the climbs that ended where they are not admissible.
	astray *optimize.Result
	// lone is what a search of an earlier window found. It becomes nil if it cannot be relied on.
	lone *loneOptimum
}

// workspace is the memory that fits hand on to each other.
type workspace struct {
	general scratch
	regimes regimeScratch
	garch   kernel.GARCH
	lanes   kernel.FirstOrder
	solver  optimize.Solver
	before  []float64 // of makeFeasible
	// thetaRoom and guess have the layout of the form that was last fitted.
	laidOutFor *form
	thetaRoom  *params[jet.Jet]
	guess      *params[float64]
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func newEstimator(f *form, s *sample) (*estimator, error) {
	line, err := leastSquares(f, s)
	if err != nil {
		return nil, err
	}
	c := newCoordinates(f, s, line.variance)
	if equation, ok := f.equation.(presolved); ok {
		if err := equation.presolve(c); err != nil {
			return nil, err
		}
	}
	e := &estimator{likelihood: likelihood{coordinates: c}, baseline: math.Inf(-1), archGain: math.Inf(1)}
	e.workspace = workspaces.Get().(*workspace)
	if e.laidOutFor != f {
		e.laidOutFor = f
		e.thetaRoom = newParams[jet.Jet](f)
		e.guess = newParams[float64](f)
	}
	c.jets, e.start = e.thetaRoom, c.firstStart(line, e.guess)
	feasible, err := c.feasibleSet(e.start)
	if err != nil {
		e.release()
		return nil, err
	}
	e.region = *feasible
	if !e.makeFeasible(e.start) {
		e.release()
		return nil, fault.Errorf(fault.InvalidValue, "spec.fixed",
			"the fixed values leave no stationary model with a positive variance; "+
				"for a persistence of 1 use igarch, or fix every lag")
	}
	n := float64(len(s.returns))
	e.problem.Tolerance = tolerance
	e.problem.Noise = 4e-15 * n * (1 + math.Abs(math.Log(s.sampleSD)))
	e.scratch, e.solver.Iterations = &e.general, 0
	switch {
	case f.fusable():
		e.fused = newFused(c, &e.garch)
	case f.Volatility.Regimes > 0:
		e.switched = newSwitched(&e.likelihood, &e.regimes)
	default:
		e.firstOrder = newFirstOrder(&e.likelihood, &e.lanes)
	}
	return e, nil
}

func (e *estimator) release() { workspaces.Put(e.workspace) }

func (e *estimator) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	if len(x) == 0 {
		want = valueOnly
	}
	switch {
	case e.fused != nil:
		e.fused.evaluate(x, want, out)
	case e.firstOrder != nil:
		e.firstOrder.evaluate(ctx, x, want, out)
	case e.switched != nil:
		e.switched.evaluate(ctx, x, want, out)
	default:
		e.likelihood.evaluate(ctx, x, want, out)
	}
}

// trace returns the log-likelihood at x, and fills the residuals and the states.
func (e *estimator) trace(ctx context.Context, x []float64) float64 {
	var out jet.Expansion
	if e.firstOrder == nil {
		e.likelihood.evaluate(ctx, x, valueOnly, &out)
		return out.Value
	}
	e.firstOrder.evaluate(ctx, x, valueOnly, &out)
	e.makeRoom()
	e.lanes.Trace(e.residuals, e.states)
	return out.Value
}

func (e *estimator) value(ctx context.Context, x []float64) float64 {
	var out jet.Expansion
	e.evaluate(ctx, x, valueOnly, &out)
	return out.Value
}

// climb returns the optimum that Newton's method reaches from x.
func (e *estimator) climb(ctx context.Context, x []float64) (*optimize.Result, error) {
	e.problem.Objective = func(x []float64, derivatives bool, out *jet.Expansion) {
		want := valueOnly
		if derivatives {
			want = observed
		}
		e.evaluate(ctx, x, want, out)
	}
	e.problem.Hopeless = func(x []float64) bool { return !e.admissible(ctx, x) }
	return e.solver.Maximize(ctx, &e.problem, x)
}

// listStages lists the stages of a search. Where the likelihood has kinks, each stage rounds them
// less and starts from the optimum of the one before.
func (f *form) listStages() []smoothing {
	residualsVary := f.residualsVary()
	var shape []float64
	for _, p := range f.Distribution.Shape {
		shape = append(shape, p.Lower)
	}
	// A kink at z = 0 stays put if the residuals do; that of a skewed density moves with the variance.
	densityKink := density.Kinked(f.Distribution, shape) && (residualsVary || !f.follows(dist.GED))
	news := func(amount float64) float64 {
		if f.kinked && residualsVary {
			return amount
		}
		return 0
	}
	switch {
	case densityKink:
		return []smoothing{
			{news(1e-2), 0.1},
			{news(1e-3), 1e-2},
			{news(1e-3), 1e-3},
			{news(1e-4), 1e-4},
			{news(1e-5), 1e-5},
			{news(1e-6), 1e-6},
		}
	case news(1) > 0 && f.sizes[deltaGroup] == 0:
		return []smoothing{{news: 1e-3}, {news: 1e-6}}
	case news(1) > 0: // a free power can sharpen the corner into a cusp
		return []smoothing{{news: 1e-2}, {news: 1e-4}, {news: 1e-6}}
	}
	return []smoothing{{}}
}

// admissible reports whether a search that has not found an optimum is on sound ground at x.
func (e *estimator) admissible(ctx context.Context, x []float64) bool {
	if e.switched != nil {
		return !e.switched.collapsed(ctx, x)
	}
	return e.invertible(ctx, x)
}

// invertible reports whether the filter at x forgets its start. Only EGARCH's can fail to.
func (e *estimator) invertible(ctx context.Context, x []float64) bool {
	if _, ok := e.equation.(exponential); ok && !num.IsFinite(e.trace(ctx, x)) {
		return false
	}
	return e.forgets(x)
}

// forgets is invertible where the residuals and states are those of x already. It overwrites the states.
func (e *estimator) forgets(x []float64) bool {
	equation, ok := e.equation.(exponential)
	if !ok {
		return true
	}
	z := e.states
	kernel.Exp(z, -0.5, e.states)
	kernel.Combine(z, 1, z, e.residuals, 0, z)
	return equation.invertible(newProcess(e.form, e.theta(x, false), kink{}).values, z)
}

// finish sets the model's log-likelihood and state, without smoothing. It returns the variance of
// the next day, with regressors at their means.
func (e *estimator) finish(ctx context.Context, m *Model, best *optimize.Result) (next float64) {
	x := best.X
	e.smoothing = smoothing{}
	if e.fused != nil {
		m.LogLik = best.Value
		m.State, next = e.fused.lastState(x)
		return next
	}
	var p *process
	var memory []float64
	if e.firstOrder != nil { // one day's news is all that it remembers
		m.LogLik = e.trace(ctx, x)
		p = newProcess(e.form, e.theta(x, false), kink{})
		last := len(e.returns) - 1
		s, residual := e.states[last], e.residuals[last]
		memory = p.newMemory().state
		p.dynamics.remember(memory, outcome{s: s, e: residual, z: residual / p.link.deviation(s)})
	} else {
		m.LogLik = e.value(ctx, x)
		o, err := e.run(ctx, e.theta(x, false), 0)
		if err != nil {
			return math.NaN()
		}
		p, memory = o.process, o.state
	}
	m.State = p.extend(State{}, e.returns, &e.regressors, e.track, memory)
	return p.link.variance(p.usualIntercept(e.regressorMeans) + memory[0])
}
