package optimize

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
)

// sufficientRise is the share of the rise that the slope promises which a step must bring: Armijo's condition.
const sufficientRise = 1e-4

// lineSearch moves x along the step as far as the objective rises enough, and reports whether there
// is anything new to go on from. The first length is tried with derivatives, as it usually holds.
func (s *Solver) lineSearch() bool {
	length := s.firstLength()
	for tries := range 40 {
		s.placeTrial(length)
		violated := s.restore(length)
		if violated >= 0 && !s.rows[violated].linearized {
			s.linearize(violated) // the next step knows of it
			return true
		}
		if violated >= 0 {
			length /= 2
			continue
		}
		s.Objective(s.trial, tries == 0, &s.next)
		rise := s.next.Value - s.here.Value
		if rise >= sufficientRise*length*s.slope-s.Noise {
			if tries > 0 {
				s.Objective(s.trial, true, &s.next)
			}
			if finite(&s.next) {
				s.trust(length, tries == 0)
				s.accept()
				return true
			}
		}
		if length*s.slope < s.Noise {
			break
		}
		// The top of the parabola through what is known, within limits. NaN takes the least.
		shorter := length * s.slope / (2 * (length*s.slope - rise))
		if !(shorter > 0.2) {
			shorter = 0.2
		}
		length *= min(shorter, 0.5)
	}
	return false
}

// placeTrial puts the trial point at a share of the step, within the bounds. A full step ends exactly on
// the bounds that hold it.
func (s *Solver) placeTrial(length float64) {
	for i, x := range s.x {
		s.trial[i] = x + length*s.step[i]
	}
	s.bendTrial(length)
	for i, x := range s.trial {
		s.trial[i] = s.clamp(i, x)
		if length == 1 && s.held[i] != free {
			s.trial[i] = s.bound(i, s.held[i])
		}
	}
}

// restore bends the trial point back onto the working constraints, by Newton's method on the
// pivots with the gradients of x. It returns a constraint that is then violated, or −1.
func (s *Solver) restore(length float64) int {
	misses := s.scratch[:len(s.working)]
	for tries := 0; ; tries++ {
		for j := range s.rows {
			s.rows[j].atTrial = s.valueAtTrial(j)
		}
		worst := 0.0
		for l, j := range s.working {
			misses[l] = s.rows[j].atTrial - (1-length)*s.rows[j].Value
			worst = max(worst, math.Abs(misses[l]))
		}
		if !(worst > slack/100 && worst < 1) || tries == 30 { // restored, or hopeless
			break
		}
		for k, pivot := range s.pivots {
			s.trial[pivot] = s.clamp(pivot, s.trial[pivot]-num.Dot(misses, s.inverse[k*s.n:]))
		}
	}
	return slices.IndexFunc(s.rows, func(r row) bool { return !(r.atTrial >= -slack) })
}

// valueAtTrial returns constraint j at the trial point. A linear one needs no evaluation.
func (s *Solver) valueAtTrial(j int) float64 {
	if !s.Constraints[j].Linear {
		s.Constraints[j].Evaluate(s.trial, false, &s.next)
		return s.next.Value
	}
	value := s.rows[j].Value
	for i, a := range s.rows[j].Gradient {
		value += a * (s.trial[i] - s.x[i])
	}
	return value
}

// accept makes the trial point the current one.
func (s *Solver) accept() {
	s.here, s.next = s.next, s.here
	for j, c := range s.Constraints {
		r := &s.rows[j]
		r.Value = r.atTrial
		r.linearized = r.linearized || r.atTrial <= slack
		if r.linearized && !c.Linear {
			c.Evaluate(s.trial, true, &r.Expansion)
		}
	}
	s.x, s.trial = s.trial, s.x
}
