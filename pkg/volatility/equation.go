package volatility

import (
	"context"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// equation is what sets a family apart. Its state s is a power of √h, or ln h.
type equation interface {
	// declare adds the parameters from omega on, and their constraints, to the form.
	declare(f *form) error
	// guess writes a start for data of unit variance.
	guess(p *params[float64], r sketch)
	// open applies the presample rule to the opening's memory and recursion.
	open(ctx context.Context, l *likelihood, o *opening) error
	// bind returns the equation at the process's values. It may change the process's intercept.
	bind(p *process, k kink) dynamics
}

// dynamics runs an equation one day at a time. Its memory of the past begins with what that adds
// to the intercept to give the next state.
type dynamics interface {
	// size returns the length of a memory that must serve so many days.
	size(days int) int
	// remember moves the memory past a day.
	remember(memory []float64, day outcome)
	// settle fills the memory as if every earlier day had the state s and the news to be expected.
	settle(memory []float64, s float64)
	// longRun returns the persistence and, if that is below 1, the state at which forecasts settle
	// when regressors add so much to the intercept.
	longRun(added float64) (persistence, state float64)
	// variances returns E[h] for each step to come, if a formula gives it.
	variances(o *outlook) (expected []float64, how exactness)
}

// outcome is what a day brought. Here e is free of any time-of-day pattern.
type outcome struct{ s, e, z, realized float64 }

// chained is an equation that package chain differentiates.
type chained interface {
	// terms appends the parts of the state that a block of days gives.
	terms(l *likelihood, terms []chain.Term, o *opening, d day) []chain.Term
}

// presolved is an equation with preset parameters, whose values it finds.
type presolved interface {
	presolve(c *coordinates) error
}

// concluding is an equation with a last word on its fit.
type concluding interface {
	conclude(ctx context.Context, e *estimator, m *Model, best *optimize.Result) []fault.Warning
}

// drawing dynamics have more chance in them than z.
type drawing interface {
	// draw takes the place of remember in a simulation, and may change the day.
	draw(rng *rand.Rand, memory []float64, day *outcome, ownLaw bool)
}

// recording dynamics add to a Series what their memory holds on the eve of each day.
type recording interface {
	record(s *Series, t int, memory []float64, factor float64)
}

// kink says how to round off an absolute value, so that Newton's method can pass it.
type kink struct {
	smoothing float64 // in standard deviations
	deviation float64 // of the returns
}
