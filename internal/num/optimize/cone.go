package optimize

import "math"

// Cone describes an objective whose contours narrow toward the plane where one variable is 1, as
// a GARCH likelihood does in beta. With the radius ρ = 1 − x[Axis], it is much nearer to quadratic
// in ρ and xₖ/ρᵖ than in x, so the solver steps along straight lines of those. The bounds, the
// constraints and the conditions of an optimum stay those of x.
type Cone struct {
	Axis   int     // the variable that is 1 at the tip
	Widths []Width // the variables that narrow with ρ
}

// Width is a variable xₖ whose scale is ρ to the Power p.
type Width struct {
	Variable int
	Power    float64
}

// radius returns ρ, or 0 where steps are straight: without a cone, and at its tip.
func (s *Solver) radius() float64 {
	if s.Cone == nil || s.x[s.Cone.Axis] > 0.998 {
		return 0
	}
	return 1 - s.x[s.Cone.Axis]
}

// bendCurvature adds what the bend of the path brings to the second derivative along it. For the
// step d, and r = −d[Axis]/ρ, that path has xₖ″ = 2p·dₖ·r − (p² + p)·xₖ·r².
func (s *Solver) bendCurvature() {
	rho := s.radius()
	n := s.n
	if rho == 0 {
		return
	}
	axis := s.Cone.Axis
	for _, w := range s.Cone.Widths {
		k := w.Variable
		cross := s.force(k) * w.Power / rho
		s.curvature[axis*n+axis] += cross * s.x[k] * (w.Power + 1) / rho
		s.curvature[axis*n+k] += cross
		s.curvature[k*n+axis] += cross
	}
}

// force is the objective's slope in a variable, less what bounds and constraints take up.
func (s *Solver) force(k int) float64 {
	if s.x[k] <= s.Lower[k] || s.x[k] >= s.Upper[k] {
		return 0
	}
	force := s.here.Gradient[k]
	for j := range s.rows {
		if r := &s.rows[j]; r.multiplier > 0 && r.Value <= slack {
			force += r.multiplier * r.Gradient[k]
		}
	}
	return force
}

// bendTrial moves the trial point from the straight step onto the path.
func (s *Solver) bendTrial(length float64) {
	rho := s.radius()
	if rho == 0 {
		return
	}
	r := -length * s.step[s.Cone.Axis] / rho
	for _, w := range s.Cone.Widths {
		k := w.Variable
		growth := max(1+r, 0)
		if w.Power != 1 {
			growth = math.Pow(growth, w.Power)
		}
		s.trial[k] = (s.trial[k] - w.Power*r*s.x[k]) * growth
	}
}

// firstLength is the share of the step to try first. Far from an optimum, a step seldom holds
// that halves ρ or trebles it, that takes most of a variable which must stay positive, or that is
// over twice as long as one that had to be shortened.
func (s *Solver) firstLength() float64 {
	if s.Cone == nil {
		return 1
	}
	length := min(1, 2*s.trusted/s.stepSize())
	rho := s.radius()
	if rho == 0 || s.rise < 0.01 {
		return length
	}
	r := -s.step[s.Cone.Axis] / rho
	length = min(length, 1/max(-2*r, r/2))
	for _, w := range s.Cone.Widths {
		if k := w.Variable; s.Lower[k] > 0 {
			length = min(length, 0.6/max(w.Power*r-s.step[k]/s.x[k], 0))
		}
	}
	return length
}

// trust records that so much of the step held, at the first try or only later.
func (s *Solver) trust(length float64, atOnce bool) {
	size := length * s.stepSize()
	if !atOnce || size > s.trusted {
		s.trusted = size
	}
}

// stepSize is the step's length in units of the curvature's diagonal.
func (s *Solver) stepSize() float64 {
	sum := 0.0
	for i, d := range s.step {
		sum += d * d * s.diagonal[i]
	}
	return math.Sqrt(sum)
}
