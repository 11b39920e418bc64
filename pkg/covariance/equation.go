package covariance

import (
	"context"

	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// This file has what a family of models must provide.
//
// A family sees rows x, one a day: devolatized residuals if it models correlations, else the
// residuals of the mean in the caller's units. Symmetric matrices are packed, as a Matrix is.
// theta holds the parameters in the order declared, and then nu under t errors.

// equation is a family at one size and spec.
type equation interface {
	// sizes returns the lengths of the targets and of the state.
	sizes() (targets, state int)
	// targets returns what the recursion takes from the sample's moments. It must get them from
	// s.Moment, which weights the days when standard errors are worked out.
	targets(ctx context.Context, s *residuals.Sample) ([]float64, error)
	// plan says where to search, once s.Targets is set.
	plan(ctx context.Context, s *residuals.Sample) (searchPlan, error)
	// objective returns what the estimator maximizes.
	objective(s *residuals.Sample) objective
	// process returns the recursion. It keeps its arguments and must not change them.
	process(theta, targets []float64) process
}

// objective returns a log-likelihood, or NaN to reject theta. Unless they are nil, it sets the
// gradient in theta and each day's term of the sum. Calls may overlap, and may lie a small step
// outside the constraints. The only errors are those of the context and the Runner.
type objective func(ctx context.Context, theta, gradient, days []float64) (float64, error)

// interruptible makes an objective of a likelihood whose passes are short enough to finish.
func interruptible(logLik func(theta, gradient, days []float64) float64) objective {
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return logLik(theta, gradient, days), nil
	}
}

// searchPlan is a family's part in the search. All but the starts may be left out.
type searchPlan struct {
	// starts hold a value for each declared parameter, and may have one for nu. Fixed and derived ones
	// are overwritten.
	starts      [][]float64
	constraints []constraint
	barrier     *barrier
	// scales hold the size of a large change in each declared parameter. The default is 1.
	scales []float64
	// tryAll asks for a climb from every start, not only from those that look promising.
	tryAll bool
	// normalize picks one of the equivalent optima, for example by signs.
	normalize func(theta []float64)
	// steps counts those that it took to find the starts.
	steps int
}

// constraint is a smooth edge of the feasible set.
type constraint struct {
	// slack must not be negative, and should be of the order of 1.
	slack  func(theta []float64) float64
	linear bool
	// edge tells the user what holds when the slack is zero.
	edge string
}

// barrier keeps the search from an edge of the feasible set that bounds an eigenvalue, and so is not smooth.
type barrier struct {
	// function takes all parameters, each over its scale. It falls to −∞ at the edge, and is NaN past it.
	function optimize.Function
	// binds reports whether theta is within barrierGap of the edge.
	binds func(theta []float64) bool
	// edge tells the user what holds there.
	edge string
}

// barrierGap is the distance within which an optimum is on a barrier's edge. The barrier keeps it about
// 1e-5/s away, where s is the slope of the log-likelihood towards the edge.
const barrierGap = 1e-5

// process runs the recursion one day at a time. It may keep scratch memory, as only one goroutine
// uses it, but it serves many paths in turn: all that a path remembers is in its state.
type process interface {
	// Start sets a state of zeros to that of the first day.
	Start(state []float64)
	// Matrix sets dst to the covariance matrix of the day's x, up to scale for correlations.
	Matrix(state, dst []float64)
	// Observe moves the state past a day with the row x.
	Observe(state, x []float64)
	// Expect moves the state past a day of which only E[x·x′] is known. A process that has been
	// asked this serves that state alone from then on, and is not asked to observe again.
	Expect(state, moment []float64)
}

// fastProcess is a process with faster ways through a sample than one day at a time.
type fastProcess interface {
	// Skip moves the state past days whose matrices are not needed.
	Skip(ctx context.Context, state []float64, s *residuals.Sample) error
	// Run also returns their log-likelihood. It may decline: then it does nothing, and done is false.
	Run(
		ctx context.Context, state []float64, s *residuals.Sample, correlation bool, nu float64,
	) (logLik float64, done bool, err error)
}

// health is for a family whose recursion can leave its feasible set, and then repairs it.
type health interface {
	// repairs counts the days that were repaired on the way to a state.
	repairs(state []float64) int
	// repairWarnings tells of count repairs, if there were any. what says what was counted.
	repairWarnings(count int, what string) []fault.Warning
	// withStateWarnings returns m.Warnings, with those that describe the state brought up to date.
	withStateWarnings(m *Model) []fault.Warning
}

// alwaysFeasible is the health of all other families.
type alwaysFeasible struct{}

func (alwaysFeasible) repairs([]float64) int                      { return 0 }
func (alwaysFeasible) repairWarnings(int, string) []fault.Warning { return nil }
func (alwaysFeasible) withStateWarnings(m *Model) []fault.Warning { return m.Warnings }
