package optimize

import (
	"math"

	"github.com/riskd/riskd/internal/num"
)

// side is where a variable is held during a step.
type side int8

const (
	free    side = 0
	atLower side = -1
	atUpper side = 1
)

// quadratic is the problem of one step d: maximize g·d − ½ d′(B + shift·D)d under the bounds and
// the linearized constraints. D is B's diagonal, so the shift does not depend on units.
type quadratic struct {
	curvature, diagonal []float64 // B and D
	shift               float64
	concave             bool // on the faces met, with no shift to speak of
	step                []float64
	rise, slope         float64   // the model's value at the step, and g·d
	held                []side    // by variable
	modelGradient       []float64 // at the step
	move                []float64 // the step's next change
	face
}

func newQuadratic(n int) quadratic {
	vector := func() []float64 { return make([]float64, n) }
	return quadratic{
		curvature:     make([]float64, n*n),
		diagonal:      vector(),
		step:          vector(),
		held:          make([]side, n),
		modelGradient: vector(),
		move:          vector(),
		face:          newFace(n),
	}
}

// findCurvature sets B to minus the Hessian of the Lagrangian.
func (s *Solver) findCurvature() {
	for i, h := range s.here.Hessian {
		s.curvature[i] = -h
	}
	for j := range s.rows {
		if r := &s.rows[j]; r.multiplier > 0 && !s.Constraints[j].Linear {
			for i, h := range r.Hessian {
				s.curvature[i] -= r.multiplier * h
			}
		}
	}
}

// findStep solves the quadratic problem with about the least shift that makes it concave
// and its step modest. It returns false if no shift does.
func (s *Solver) findStep() bool {
	n := s.n
	s.findCurvature()
	s.bendCurvature()
	for i := range n {
		s.diagonal[i] = max(math.Abs(s.curvature[i*n+i]), 1e-6)
	}
	s.concave = false
	for s.shift = 0; s.shift < 1e12; {
		upward, concave := s.solveQuadratic()
		if !concave {
			s.shift = 2*(s.shift+upward) + 1e-9
			continue
		}
		s.concave = s.concave || s.shift <= flat
		if s.tooLong() {
			s.shift = 10*s.shift + 1e-9
			continue
		}
		s.slope = num.Dot(s.here.Gradient, s.step)
		s.rise = (s.slope + num.Dot(s.modelGradient, s.step)) / 2
		return true
	}
	return false
}

// tooLong reports whether the step goes further than any quadratic model can be trusted.
func (s *Solver) tooLong() bool {
	for i, d := range s.step {
		if math.Abs(d) > 5*(1+math.Abs(s.x[i])) {
			return true
		}
	}
	return false
}

// holdActive starts the working set with all that holds with equality at x.
func (s *Solver) holdActive() {
	for i, x := range s.x {
		switch {
		case x <= s.Lower[i]:
			s.held[i] = atLower
		case x >= s.Upper[i]:
			s.held[i] = atUpper
		default:
			s.held[i] = free
		}
	}
	for j := range s.rows {
		s.rows[j].working = s.rows[j].linearized && s.rows[j].Value <= slack
	}
}

// solveQuadratic is the primal active-set method, from d = 0. If it meets a face on which the
// model is not concave, it returns how much it bends upward there, relative to D.
func (s *Solver) solveQuadratic() (upward float64, concave bool) {
	s.holdActive()
	clear(s.step)
	copy(s.modelGradient, s.here.Gradient)
	for range 10 * (s.n + len(s.rows) + 1) {
		s.eliminate()
		upward, concave := s.newtonOnFace()
		if !concave {
			return upward, false
		}
		blocked := s.advance()
		for i := range s.modelGradient {
			s.modelGradient[i] = s.here.Gradient[i] - num.Dot(s.curvature[i*s.n:][:s.n], s.step) -
				s.shift*s.diagonal[i]*s.step[i]
		}
		if blocked {
			continue
		}
		if !s.release() {
			return 0, true
		}
	}
	return 1e-3, false // cycling at a degenerate corner: a shift changes the path
}

// advance adds as much of the move to the step as is feasible, and holds whatever stops it.
func (s *Solver) advance() (blocked bool) {
	length := 1.0
	variable, constraint := -1, -1 // that stops the move
	size := 0.0
	for i, p := range s.move {
		size = max(size, math.Abs(p))
		if p == 0 {
			continue
		}
		room := (s.bound(i, sideOf(p)) - s.x[i] - s.step[i]) / p
		if room < length {
			length = max(room, 0)
			variable = i
		}
	}
	for j := range s.rows {
		r := &s.rows[j]
		if !r.linearized || r.working {
			continue
		}
		rate := num.Dot(r.Gradient, s.move)
		if !(rate < -dependent*size) { // the move does not near it
			continue
		}
		room := (r.Value + num.Dot(r.Gradient, s.step)) / -rate
		if room < length {
			length = max(room, 0)
			variable, constraint = -1, j
		}
	}
	for i, p := range s.move {
		s.step[i] += length * p
	}
	switch {
	case constraint >= 0:
		s.rows[constraint].working = true
	case variable >= 0:
		s.held[variable] = sideOf(s.move[variable])
		s.step[variable] = s.bound(variable, s.held[variable]) - s.x[variable]
	}
	return variable >= 0 || constraint >= 0
}

// release frees the bound or constraint whose multiplier has most clearly the wrong sign, and reports
// whether there was one.
func (s *Solver) release() bool {
	s.findMultipliers()
	// Each is measured as the rise that moving it alone would bring.
	best := s.Tolerance / 10
	variable, constraint := -1, -1
	for k, j := range s.working {
		r, pivot := &s.rows[j], s.pivots[k]
		force := r.multiplier * r.Gradient[pivot]
		rise := force * force / s.diagonal[pivot]
		if r.multiplier < 0 && rise > best {
			best = rise
			constraint = j
		}
	}
	for i, side := range s.held {
		force := s.modelGradient[i]
		for _, j := range s.working {
			force += s.rows[j].multiplier * s.rows[j].Gradient[i]
		}
		rise := force * force / s.diagonal[i]
		if force*float64(side) < 0 && rise > best {
			best = rise
			variable, constraint = i, -1
		}
	}
	switch {
	case variable >= 0:
		s.held[variable] = free
	case constraint >= 0:
		s.rows[constraint].working = false
	}
	return variable >= 0 || constraint >= 0
}

// sideOf returns the bound toward which a direction points.
func sideOf(direction float64) side {
	if direction < 0 {
		return atLower
	}
	return atUpper
}

func (s *Solver) bound(i int, at side) float64 {
	if at == atLower {
		return s.Lower[i]
	}
	return s.Upper[i]
}
