// Package optimize maximizes a smooth function under bounds and inequality constraints. Of riskd it imports
// only num, jet and linalg.
//
// It is sequential quadratic programming. Each step solves the quadratic model under the linearized
// constraints by an active set (quadratic.go, face.go), and a line search follows that step and returns to
// the curved constraints (linesearch.go). So every iterate is feasible and an optimum on a bound lies exactly
// on it. Variables should be scaled so that a change of 1 is large.
//
// A function without a Hessian gets one from its gradients (gradient.go, hessian.go).
//
// For these methods see Nocedal and Wright (2006), "Numerical Optimization", second edition, Springer.
package optimize

import (
	"github.com/riskd/riskd/internal/num/jet"
)

// Function sets out.Value at x and, if asked, the derivatives. NaN rejects the point.
type Function func(x []float64, derivatives bool, out *jet.Expansion)

// Constraint requires its function to be zero or more.
type Constraint struct {
	Evaluate Function
	Linear   bool // its gradient is the same everywhere
}

// Problem is what to maximize, and where.
type Problem struct {
	Objective    Function
	Lower, Upper []float64 // may be infinite
	Constraints  []Constraint
	// Tolerance is the rise, as the quadratic model predicts it, below which a point is optimal.
	Tolerance float64
	// Noise is the rounding error of the objective.
	Noise float64
	// Cone, if set, shapes the steps.
	Cone *Cone
	// Known are optima found before. A search that is about to reach one returns it.
	Known []*Result
	// GiveUp, if set, is asked now and then whether a slow search should be given up at x.
	GiveUp func(x []float64) bool

	probe jet.Expansion // of MakeFeasible
}

// Result is where a search ended.
type Result struct {
	X     []float64
	Value float64 // −Inf if the start was rejected
	// Curvature is minus the Hessian of the Lagrangian, by rows.
	Curvature []float64
	// Binding marks the constraints that hold with equality.
	Binding []bool
	// Basis spans the directions that keep X on its bounds and binding constraints.
	Basis [][]float64
	// Converged says that X met the first- and second-order conditions of a maximum.
	Converged bool
}

const (
	// slack is the distance within which a constraint holds with equality.
	slack = 1e-12
	// A rise below stalled that further steps cannot realize is rounding, or a kink.
	stalled = 1e-7
	// flat is the largest shift of the curvature that still counts as concave.
	flat = 1e-6
)
