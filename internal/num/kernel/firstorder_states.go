package kernel

import (
	"math"

	"github.com/riskd/riskd/internal/num"
)

// stateInputs is all that the states depend on.
type stateInputs struct {
	theta            [FirstOrderParams]float64
	smoothing, first float64
}

// parts is the number of pieces in which a stretch's states are found. Each day waits long for the
// day before, and the processor fills that time with the other parts.
const parts = 4

// findStates fills the column of the states, from the first day's. It runs the parts until each starts so
// near where the one before ends that a linear correction is exact to rounding. Each run makes at least one
// more start exact.
func (r *FirstOrder) findStates(first float64) {
	f := r.frame
	n := len(r.days) / parts
	a := r.days[:n]
	b := r.days[n : 2*n]
	c := r.days[2*n : 3*n]
	d := r.days[3*n:]
	if !r.joined { // there is no better guess
		for part := range parts {
			r.starts[part].fill(first)
		}
	}
	r.starts[0][0] = first
	for range r.width * parts {
		f.state = r.starts
		for part := range parts {
			f.gain[part].fill(1)
		}
		r.kernels.advance(a, b, c, d, f)
		r.joined = r.moveStarts()
		if r.joined {
			r.kernels.correct(a, b, c, d, f)
			return
		}
	}
}

// moveStarts takes Newton's step. It replaces the frame's end states by the moves of the starts,
// and reports whether all are small.
func (r *FirstOrder) moveStarts() (small bool) {
	f := r.frame
	start := r.starts[0][0]
	small = true
	for lane := range r.width {
		for part := range parts {
			moved := start - r.starts[part][lane]
			end := f.state[part][lane]
			limit := 4 * start // a linear equation loses only to cancellation
			if r.logState {
				limit = 1e-8
			}
			small = small && math.Abs(moved) <= limit
			r.starts[part][lane] = start
			f.state[part][lane] = moved
			start = end
			carried := f.gain[part][lane] * moved // how far the move of the start moves the end
			if num.IsFinite(carried) {
				start += carried
			}
		}
	}
	return small
}
