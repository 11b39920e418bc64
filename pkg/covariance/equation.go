package covariance

import (
	"context"
)

// A family sees rows x, one a day: devolatized residuals if it models correlations, else the
// residuals of the mean in the caller's units. Symmetric matrices are packed: see at.
// theta holds the form's parameters in the order declared, and then nu under t errors.

// equation is a family at one size and spec.
type equation interface {
	// sizes returns the lengths of the targets and of the state.
	sizes() (targets, state int)
	// targets returns what the recursion takes from the sample's moments. It must get them from
	// s.moment, which weights the days when standard errors are worked out.
	targets(ctx context.Context, s *sample) ([]float64, error)
	// plan says where to search, once s.targets is set.
	plan(ctx context.Context, s *sample) (plan, error)
	// objective returns what the estimator maximizes.
	objective(s *sample) objective
	// process returns the recursion. It keeps its arguments and must not change them.
	process(theta, targets []float64) process
}

// objective returns a log-likelihood, or NaN to reject theta. Unless they are nil, it sets the
// gradient in theta and each day's term of the sum. Calls may overlap, and may lie a small step
// outside the constraints. The only errors are those of the context and the Runner.
type objective func(ctx context.Context, theta, gradient, days []float64) (float64, error)

// plan is a family's part in the search.
type plan struct {
	// starts hold a value for each declared parameter. Fixed and derived ones are overwritten.
	starts      [][]float64
	constraints []constraint
	// units, if set, hold the size of a large change in each declared parameter. The default is 1.
	units []float64
	// rugged asks for a climb from every start, not only from those that look promising.
	rugged bool
	// normalize, if set, picks one of the equivalent optima, for example by signs.
	normalize func(theta []float64)
	// wall, if set, is one more edge of the feasible set.
	wall *wall
	// spent counts the steps taken to find the starts.
	spent int
}

// constraint is a function of theta that must not be negative. It should be of the order of 1.
type constraint struct {
	// edge says what holds when it is zero.
	edge   string
	linear bool
	room   func(theta []float64) float64
}

// process runs the recursion one day at a time. It may keep scratch memory, as only one goroutine
// uses it, but it serves many paths in turn: all that a path remembers is in its state.
type process interface {
	// start sets a state of zeros to that of the first day.
	start(state []float64)
	// matrix sets dst to the covariance matrix of the day's x, up to scale for correlations.
	matrix(state, dst []float64)
	// observe moves the state past a day with the row x.
	observe(state, x []float64)
	// expect moves the state past a day of which only E[x·x′] is known. A process that has been
	// asked this serves that state alone from then on, and is not asked to observe again.
	expect(state, moment []float64)
}

// skipper is a process with a faster way through many days whose matrices are not needed.
type skipper interface {
	skip(ctx context.Context, state []float64, s *sample) error
}
