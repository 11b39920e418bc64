package optimize

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
)

// Solver runs searches. It keeps memory between them, and is not safe for concurrent use.
type Solver struct {
	// Iterations counts the steps of all searches. The caller may reset it.
	Iterations int

	*Problem
	n          int           // variables
	x, trial   []float64     // the current point, and the one that the line search tries
	here, next jet.Expansion // the objective at those two
	rows       []row
	trusted    float64 // the size of step that last held
	quadratic
}

// row is a constraint at the current point.
type row struct {
	jet.Expansion
	// linearized rows have derivatives. A curved constraint costs only its value until it is first met.
	linearized bool
	working    bool    // the step keeps it at zero
	multiplier float64 // Lagrange's, of the last step
	atTrial    float64 // the value at the trial point
}

// Maximize climbs from start, which must be feasible. Its only error is the context's.
func (s *Solver) Maximize(ctx context.Context, p *Problem, start []float64) (*Result, error) {
	s.prepare(p, start)
	p.Objective(s.x, true, &s.here)
	if !finite(&s.here) {
		return &Result{X: slices.Clone(s.x), Value: math.Inf(-1)}, ctx.Err()
	}
	stalls := 0 // steps that promised next to nothing
	for steps := range 300 + 20*s.n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !s.findStep() {
			break
		}
		if s.rise < stalled {
			stalls++
		}
		optimal := s.rise <= p.Tolerance && s.onFinalFace()
		stuck := stalls > 8 && s.rise < stalled
		if optimal || stuck {
			s.polish()
			return s.result(s.concave), nil
		}
		if known := s.knownAhead(); known != nil {
			return known, nil
		}
		if steps >= 30 && steps%10 == 0 && p.GiveUp != nil && p.GiveUp(s.x) {
			break
		}
		s.Iterations++
		if !s.lineSearch() {
			return s.result(s.concave && s.rise < stalled), ctx.Err()
		}
	}
	return s.result(false), nil
}

// prepare puts the solver at the start of a problem. It keeps its memory if the size is the same.
func (s *Solver) prepare(p *Problem, start []float64) {
	n := len(start)
	if s.n != n || s.x == nil {
		*s = Solver{
			Iterations: s.Iterations,
			n:          n,
			x:          make([]float64, n),
			trial:      make([]float64, n),
			here:       jet.NewExpansion(n),
			next:       jet.NewExpansion(n),
			quadratic:  newQuadratic(n),
		}
	}
	s.Problem = p
	s.trusted = math.Inf(1)
	copy(s.x, start)
	s.rows = num.Resize(s.rows, len(p.Constraints))
	for j, c := range p.Constraints {
		r := &s.rows[j]
		if r.Gradient == nil {
			r.Expansion = jet.NewExpansion(n)
		}
		c.Evaluate(s.x, c.Linear, &r.Expansion)
		r.linearized = c.Linear
		r.working = false
		r.multiplier = 0
		if !r.linearized && r.Value <= slack {
			s.linearize(j)
		}
	}
}

// linearize takes the derivatives of constraint j, at x and from then on.
func (s *Solver) linearize(j int) {
	s.rows[j].linearized = true
	s.Constraints[j].Evaluate(s.x, true, &s.rows[j].Expansion)
}

// onFinalFace reports whether x is already on every bound and constraint that the step ends on.
func (s *Solver) onFinalFace() bool {
	for i, side := range s.held {
		if side != free && s.step[i] != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(s.rows, func(r row) bool { return r.working && r.Value > slack })
}

// polish takes a last step that is too small to show in the objective. It doubles the digits of x
// without another evaluation.
func (s *Solver) polish() {
	if s.rise > s.Noise || s.shift > 0 || num.Dot(s.step, s.step) > 1e-12 {
		return
	}
	s.placeTrial(1)
	if s.restore(1) < 0 {
		s.x, s.trial = s.trial, s.x
	}
}

// knownAhead returns the known optimum, if any, at which a short Newton step ends.
func (s *Solver) knownAhead() *Result {
	if s.shift > flat || s.rise > 1 || len(s.Known) == 0 {
		return nil
	}
	s.placeTrial(1)
	for _, known := range s.Known {
		if known.Converged && s.here.Value <= known.Value && s.trialIsNear(known) {
			return known
		}
	}
	return nil
}

// trialIsNear reports whether the trial point is close to an optimum, in every variable and as the optimum's
// curvature measures distance.
func (s *Solver) trialIsNear(optimum *Result) bool {
	gap := s.move // free between steps
	largest := 0.0
	for i := range gap {
		gap[i] = s.trial[i] - optimum.X[i]
		largest = max(largest, math.Abs(gap[i]))
	}
	distance := 0.0
	for i := range gap {
		distance += gap[i] * num.Dot(optimum.Curvature[i*s.n:][:s.n], gap)
	}
	return largest < 0.02 && math.Abs(distance) < 0.25
}

// result describes the current point, in memory of its own.
func (s *Solver) result(converged bool) *Result {
	if s.Cone != nil { // the curvature of the last step is that along the cone's path
		s.findCurvature()
	}
	s.holdActive()
	s.eliminate()
	n, m := s.n, len(s.independent)
	memory := make([]float64, n+n*n+m*n)
	r := &Result{
		X:         memory[:n:n],
		Value:     s.here.Value,
		Curvature: memory[n : n+n*n],
		Binding:   make([]bool, len(s.rows)),
		Basis:     make([][]float64, m),
		Converged: converged,
	}
	copy(r.X, s.x)
	copy(r.Curvature, s.curvature)
	for j := range s.rows {
		r.Binding[j] = s.rows[j].Value <= slack
	}
	for k := range r.Basis {
		r.Basis[k] = memory[n+n*n+k*n:][:n]
		copy(r.Basis[k], s.basis[k*n:])
	}
	return r
}

// finite reports whether the value and all derivatives are finite, as their sum then is.
func finite(e *jet.Expansion) bool {
	sum := e.Value
	for _, v := range e.Gradient {
		sum += v
	}
	for _, v := range e.Hessian {
		sum += v
	}
	return num.IsFinite(sum)
}
