package volatility

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// equation is what sets a family apart. Its state s is a power of √h, or ln h. Most equations embed
// lagged or longMemory, which supply all but declare. The others embed plainFit.
type equation interface {
	// declare adds to the layout the parameters from omega on, their constraints and their starts.
	declare(l *layout) error
	// bind returns the equation at the process's values. It may change the process's intercept.
	bind(p *process, k kink) dynamics
	// presample applies the presample rule to the memory of a pass, and to its derivatives.
	presample(ctx context.Context, l *likelihood, pass *filterPass) error
	// terms appends the parts of the state that a block of days gives, for package chain to differentiate.
	terms(l *likelihood, terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term
	fitHooks
}

// fitHooks are the points at which an equation may step into a fit, in the order in which they come.
type fitHooks interface {
	// presolve finds the values of the preset parameters.
	presolve(c *coordinates) error
	// evaluator returns a likelihood of the equation's own, or nil.
	evaluator(e *estimator) evaluator
	// admissible reports whether x is sound ground for a search, which may have converged there.
	admissible(ctx context.Context, e *estimator, x []float64, converged bool) bool
	// restarts returns further starts in x, once those of the layout have been tried.
	restarts(ctx context.Context, e *estimator) [][]float64
	// identify chooses among optima that differ only in their labels.
	identify(ctx context.Context, e *estimator, best *optimize.Result) (*optimize.Result, error)
	// review may amend the model at the optimum x, and returns the warnings that come first.
	review(ctx context.Context, e *estimator, m *Model, x []float64) []fault.Warning
	// filterWarnings judges the filter at the optimum x, whose residuals and states it may overwrite.
	filterWarnings(e *estimator, m *Model, x []float64) []fault.Warning
}

// plainFit has the hooks that do nothing.
type plainFit struct{}

func (plainFit) presolve(*coordinates) error                                           { return nil }
func (plainFit) evaluator(*estimator) evaluator                                        { return nil }
func (plainFit) admissible(context.Context, *estimator, []float64, bool) bool          { return true }
func (plainFit) restarts(context.Context, *estimator) [][]float64                      { return nil }
func (plainFit) review(context.Context, *estimator, *Model, []float64) []fault.Warning { return nil }
func (plainFit) filterWarnings(*estimator, *Model, []float64) []fault.Warning          { return nil }

func (plainFit) identify(_ context.Context, _ *estimator, best *optimize.Result) (*optimize.Result, error) {
	return best, nil
}

// dynamics runs an equation one day at a time. Its memory of the past begins with what that adds
// to the intercept to give the next state.
type dynamics interface {
	// size returns the length of a memory that must serve so many days.
	size(days int) int
	// remember moves the memory past a day.
	remember(memory []float64, day observation)
	// settle fills the memory as if every earlier day had the state s and the news to be expected.
	settle(memory []float64, s float64)
	// longRun returns the persistence and, if that is below 1, the state at which forecasts settle
	// when regressors add so much to the intercept.
	longRun(added float64) (persistence, state float64)
	// variances returns E[h] for each step to come, if a formula gives it.
	variances(o *origin) (expected []float64, how exactness)
}

// observation is what a day brought: its state, its residual free of any time-of-day pattern, the
// standardized residual, and the realized variance.
type observation struct{ s, e, z, realized float64 }

// batchDynamics can take many days in less time than one after another.
type batchDynamics interface {
	// rememberAll adds to each state what the memory and the earlier shocks do, and moves the memory on.
	rememberAll(memory, states, shocks []float64)
}

// randomDynamics have another source of randomness than z.
type randomDynamics interface {
	// draw takes the place of remember in a simulation, and may change the day. With ownErrors, z was
	// drawn from the spec's distribution.
	draw(rng *rand.Rand, memory []float64, day *observation, ownErrors bool)
}

// recordingDynamics have columns of their own in a Series.
type recordingDynamics interface {
	// record takes the memory on the eve of day t, and that day's time-of-day factor.
	record(s *Series, t int, memory []float64, factor float64)
}

// mixingDynamics have hidden regimes, which make z a mixture that changes from day to day.
type mixingDynamics interface {
	// innovation returns the distribution of z on the day after the memory, given that of the errors.
	innovation(errors dist.Distribution, memory []float64) dist.Distribution
	// smooth completes what record began, once the residuals are known.
	smooth(s *Series)
}

// kink says how to round off an absolute value, so that Newton's method can pass it.
type kink struct {
	smoothing float64 // in standard deviations
	deviation float64 // of the returns
}

// smoothAbs returns |x|, rounded off to √(x² + smoothing²).
func smoothAbs(x, smoothing float64) float64 {
	if smoothing == 0 {
		return math.Abs(x)
	}
	return math.Sqrt(x*x + smoothing*smoothing)
}
