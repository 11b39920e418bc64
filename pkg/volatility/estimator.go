package volatility

import (
	"context"
	"math"
	"sync"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// tolerance is the rise in log-likelihood below which a search ends: about 5e-7 standard errors
// from the optimum, which six published digits need.
const tolerance = 1e-13

// estimator is one fit in progress.
type estimator struct {
	likelihood
	*workspace
	region
	// evaluator is the fastest that serves the model: a vector kernel, the equation's own, or likelihood.
	evaluator evaluator
	// first is the first start in x, which is feasible.
	first []float64

	// The search sets the rest, and keeps its optima in problem.Known.

	// baseline is the log-likelihood of a constant variance, or −Inf; archGain is the best one's lead.
	baseline, archGain float64
	// rivalGap is the best optimum's lead over a close rival, or 0.
	rivalGap float64
	// inadmissible is the highest end of a search that the equation did not admit, or nil.
	inadmissible *optimize.Result
	// unique is what a search of an earlier window found. It becomes nil if it cannot be relied on.
	unique *uniqueOptimum
}

// workspace is the memory that fits hand on to each other.
type workspace struct {
	generalScratch   scratch
	regimeScratch    regimeScratch
	fusedMemory      kernel.GARCH
	firstOrderMemory kernel.FirstOrder
	solver           optimize.Solver
	trial            []float64     // of exploreVariance
	shrunk           []float64     // of makeFeasible
	sums             jet.Expansion // of an evaluation outside the solver
	// thetaBuffer and startBuffer have the layout that was last fitted.
	lastLayout  *layout
	thetaBuffer jetParams
	startBuffer floatParams
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// borrowWorkspace returns one whose buffers suit the layout.
func borrowWorkspace(l *layout) *workspace {
	w := workspaces.Get().(*workspace)
	w.solver.Iterations = 0
	if w.lastLayout != l {
		w.lastLayout = l
		w.thetaBuffer = newParams[jet.Jet](l)
		w.startBuffer = newParams[float64](l)
	}
	return w
}

// release hands the workspace back. The estimator is of no use afterwards.
func (e *estimator) release() { workspaces.Put(e.workspace) }

// newEstimator prepares a fit as far as its first start. Release it after use.
func newEstimator(l *layout, s *sample) (*estimator, error) {
	mean, err := fitMean(l, s)
	if err != nil {
		return nil, err
	}
	c := newCoordinates(l, s, mean.variance)
	if err := l.equation.presolve(c); err != nil {
		return nil, err
	}
	w := borrowWorkspace(l)
	c.jets = w.thetaBuffer
	e := &estimator{
		likelihood: likelihood{coordinates: c, scratch: &w.generalScratch},
		workspace:  w,
		baseline:   math.Inf(-1),
		archGain:   math.Inf(1),
	}
	e.first = e.firstStart(mean)
	feasible, err := c.feasibleSet(e.first)
	if err != nil {
		e.release()
		return nil, err
	}
	e.region = *feasible
	if !e.makeFeasible(e.first) {
		e.release()
		return nil, fault.Errorf(fault.InvalidValue, "spec.fixed",
			"the fixed values leave no stationary model with a positive variance; "+
				"for a persistence of 1 use igarch, or fix every lag")
	}
	e.problem.Tolerance = tolerance
	e.problem.Noise = 4e-15 * float64(len(s.returns)) * (1 + math.Abs(math.Log(s.sampleSD)))
	e.evaluator = e.fastestEvaluator()
	return e, nil
}

// fastestEvaluator loads the data into a kernel, if one serves the model.
func (e *estimator) fastestEvaluator() evaluator {
	if e.fusable() {
		return newFused(e.coordinates, &e.fusedMemory)
	}
	if own := e.equation.evaluator(e); own != nil {
		return own
	}
	if fast := newFirstOrder(&e.likelihood, &e.firstOrderMemory); fast != nil {
		return fast
	}
	return &e.likelihood
}

// value returns the log-likelihood at x.
func (e *estimator) value(ctx context.Context, x []float64) float64 {
	e.evaluator.evaluate(ctx, x, valueOnly, &e.sums)
	return e.sums.Value
}

// matrix returns the second-order sums at x, by rows: the Hessian, or what stands in its place.
func (e *estimator) matrix(ctx context.Context, x []float64, want depth) []float64 {
	e.sums = jet.NewExpansion(len(x))
	e.evaluator.evaluate(ctx, x, want, &e.sums)
	return e.sums.Hessian
}

// trace is value, and also fills the residuals and the states.
func (e *estimator) trace(ctx context.Context, x []float64) float64 {
	fast, ok := e.evaluator.(*firstOrder)
	if !ok {
		e.likelihood.evaluate(ctx, x, valueOnly, &e.sums)
		return e.sums.Value
	}
	logLik := e.value(ctx, x)
	e.sizeOutput()
	fast.kernel.Trace(e.residuals, e.states)
	return logLik
}

// maximize returns the point at which Newton's method ends, from x.
func (e *estimator) maximize(ctx context.Context, x []float64) (*optimize.Result, error) {
	e.problem.Objective = e.objective(ctx)
	e.problem.GiveUp = func(x []float64) bool { return !e.equation.admissible(ctx, e, x, false) }
	return e.solver.Maximize(ctx, &e.problem, x)
}

// objective returns the log-likelihood as the solver takes it.
func (e *estimator) objective(ctx context.Context) func(x []float64, derivatives bool, out *jet.Expansion) {
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		want := valueOnly
		if derivatives && len(x) > 0 {
			want = observed
		}
		e.evaluator.evaluate(ctx, x, want, out)
	}
}

// finish sets the model's log-likelihood and state, without smoothing. It returns the variance of
// the next day, with regressors at their means.
func (e *estimator) finish(ctx context.Context, m *Model, best *optimize.Result) (next float64) {
	x := best.X
	e.smoothing = smoothing{}
	var p *process
	var memory []float64
	switch fast := e.evaluator.(type) {
	case *fused:
		m.LogLik = best.Value
		m.State, next = fast.lastState(x)
		return next
	case *firstOrder: // One day's news is all that it remembers.
		m.LogLik = e.trace(ctx, x)
		p = e.processAt(x)
		last := len(e.returns) - 1
		s, residual := e.states[last], e.residuals[last]
		memory = p.newMemory().state
		p.dynamics.remember(memory, observation{s: s, e: residual, z: residual / p.link.deviation(s)})
	default:
		m.LogLik = e.value(ctx, x)
		pass, err := e.run(ctx, e.theta(x, false), 0)
		if err != nil {
			return math.NaN()
		}
		p = pass.process
		memory = pass.state
	}
	m.State = p.extend(State{}, e.returns, &e.regressors, e.filterOutput, memory)
	return p.nextVariance(memory, e.regressorMeans)
}
