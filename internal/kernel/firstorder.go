package kernel

import (
	"math"
	"slices"
)

// FirstOrder's parameters are those of GARCH and two more: the slope of the mean in one
// regressor, and the skew of the density.
const (
	Slope = GARCHParams + iota
	Lambda
	FirstOrderParams
)

// Skewed is Hansen's skewed t, which only FirstOrder knows.
const Skewed = densities

// Equation is a recursion that FirstOrder knows.
type Equation int

// The state of GJR is h, and that of EGARCH ln h.
const (
	GJR Equation = iota
	EGARCH
	equations
)

// FirstOrder evaluates a model in which each day's state follows from the day before alone. It is
// not safe for concurrent use. It has vector forms only: its plain twin is package volatility's
// general likelihood.
//
// Time is cut into one stretch a lane. The stretches run from guessed starts, and Newton's method
// moves each start to the end of the stretch before: in one step if the equation is linear.
// Derivatives obey linear recursions, so one pass from zero finds their starts.
type FirstOrder struct {
	kernels      *firstOrderKernels
	width, steps int
	logState     bool
	starts       [parts]lanes // the next evaluation's guess, if they were joined
	path         statePath    // of the states in days
	joined       bool
	days         []float64 // for each step, one vector of each column
	saved        []float64 // what one pass of the sums hands to the other
	frame        *firstOrderFrame
}

// statePath is all that the states depend on.
type statePath struct {
	theta            [FirstOrderParams]float64
	smoothing, first float64
}

// parts is the number of pieces in which a stretch's states are found. Each day waits long for the
// day before, and the processor fills that time with the other parts.
const parts = 4

// The columns. A day's residual is return − μ·constant − slope·regressor.
const (
	columnReturn = iota
	columnConstant
	columnRegressor
	columnWeight // 0 on the days that fill up the stretches
	columnState
	_ // ∂state/∂start, and later ∂next/∂state
	_ // the adjoint
	firstOrderColumns
)

// firstOrderFrame is the memory of the kernels, which find its fields through go_asm.h.
type firstOrderFrame struct {
	theta                                 [FirstOrderParams]lanes
	floor                                 lanes // under the root that stands for |z|
	constant, constantSlope, constantBend lanes // StudentConstant
	state, gain                           [parts]lanes
	adjoint, value                        lanes
	mantissa                              [2]lanes // of products whose logarithm is wanted
	exponent                              [2]lanes
	tangent, gradient                     [FirstOrderParams]lanes
	matrix                                [FirstOrderParams][FirstOrderParams]lanes
	scratch                               [192]lanes //nolint:unused // only the assembly touches it
}

// firstOrderKernels are the loops of gen/firstorder_passes.go.
type firstOrderKernels struct {
	advance, correct  func(a, b, c, d []float64, f *firstOrderFrame)
	adjoints          func(days []float64, f *firstOrderFrame)
	value             func(days, saved []float64, f *firstOrderFrame)
	curvature, scores sumKernels
}

// sumKernels sum the gradient and a matrix. Between them the stretches are joined.
type sumKernels struct {
	first, second func(days, saved []float64, f *firstOrderFrame)
	saved         int // vectors a step
}

// FirstOrderData is a series whose mean is μ + slope·Regressor, but on the first Held days Mean.
type FirstOrderData struct {
	// Regressor may be nil. It has one value for each return after the first Held.
	Returns, Regressor []float64
	Held               int
	Mean               float64
}

// Reset copies the data. It returns false if the active path has no vectors.
func (r *FirstOrder) Reset(data FirstOrderData, equation Equation, density Density) bool {
	path := Active()
	if path.lanes == 1 {
		return false
	}
	r.kernels, r.width, r.logState = &path.firstOrder[equation][density], path.lanes, equation == EGARCH
	r.joined = false
	r.steps = (len(data.Returns) + r.width*parts - 1) / (r.width * parts) * parts
	size := r.steps * r.width * firstOrderColumns
	ahead := size + r.width*firstOrderColumns // the kernels read one step past the end
	r.days = slices.Grow(r.days[:0], ahead)[:size]
	clear(r.days[:ahead])
	if r.frame == nil {
		r.frame = new(firstOrderFrame)
	}
	w := r.width
	for lane := range w {
		days := r.days[lane:]
		for t, at := lane*r.steps, 0; t < min((lane+1)*r.steps, len(data.Returns)); t, at = t+1, at+w*firstOrderColumns {
			days[at+columnReturn], days[at+columnWeight*w] = data.Returns[t], 1
			if t < data.Held {
				days[at+columnReturn] -= data.Mean
			} else if days[at+columnConstant*w] = 1; data.Regressor != nil {
				days[at+columnRegressor*w] = data.Regressor[t-data.Held]
			}
		}
	}
	return true
}

// Trace writes the residuals and the states of the last evaluation.
func (r *FirstOrder) Trace(residuals, states []float64) {
	mu, slope, w := r.frame.theta[Mu][0], r.frame.theta[Slope][0], r.width
	for step := range r.steps {
		for t, at := step, step*w*firstOrderColumns; t < len(states); t, at = t+r.steps, at+1 {
			residuals[t] = r.days[at+columnReturn] - mu*r.days[at+columnConstant*w] - slope*r.days[at+columnRegressor*w]
			states[t] = r.days[at+columnState*w]
		}
	}
}

// FirstOrderPoint is where to evaluate.
type FirstOrderPoint struct {
	Theta [FirstOrderParams]float64
	// Smoothing makes EGARCH's |z| into √(z² + Smoothing²).
	Smoothing float64
	// First is the first day's state, and Tangent its gradient.
	First   float64
	Tangent [FirstOrderParams]float64
}

// FirstOrderSums are as Likelihood. Entries of parameters that the density lacks are zero.
type FirstOrderSums struct {
	Value    float64
	Gradient [FirstOrderParams]float64
	Matrix   [FirstOrderParams][FirstOrderParams]float64 // symmetric
	// Adjoint is the derivative in the first state. The Hessian lacks Adjoint times that state's.
	Adjoint float64
}

// Evaluate fills out. The value is NaN or infinite where a variance is not positive and finite.
func (r *FirstOrder) Evaluate(at *FirstOrderPoint, depth Depth, out *FirstOrderSums) {
	f := r.frame
	for i, v := range at.Theta {
		f.theta[i].fill(v)
	}
	f.floor.fill(max(at.Smoothing*at.Smoothing, 1e-200))
	constant, slope, bend := StudentConstant(at.Theta[Nu])
	f.constant.fill(constant)
	f.constantSlope.fill(slope)
	f.constantBend.fill(bend)
	if key := (statePath{at.Theta, at.Smoothing, at.First}); !r.joined || key != r.path {
		r.findStates(at.First)
		r.path = key
	}
	f.value, f.exponent = lanes{}, [2]lanes{}
	f.mantissa[0].fill(1)
	f.mantissa[1].fill(1)
	if depth == Value {
		r.kernels.value(r.days, nil, f)
		out.Value = f.value.total()
		return
	}

	sums, gain := &r.kernels.curvature, &f.gain[0]
	if depth == Scores {
		sums = &r.kernels.scores
	}
	size := r.steps * r.width * sums.saved
	r.saved = slices.Grow(r.saved[:0], size)[:size]
	gain.fill(1)
	f.adjoint, f.tangent = lanes{}, [FirstOrderParams]lanes{}
	clear(f.gradient[:])
	clear(f.matrix[:])
	sums.first(r.days, r.saved, f)
	out.Value, out.Adjoint = f.value.total(), 0
	for i, tangent := range at.Tangent {
		for lane := range r.width {
			f.tangent[i][lane], tangent = tangent, f.tangent[i][lane]+gain[lane]*tangent
		}
	}
	for lane := r.width - 1; lane >= 0; lane-- {
		f.adjoint[lane], out.Adjoint = out.Adjoint, f.adjoint[lane]+gain[lane]*out.Adjoint
	}
	if depth == Curvature {
		r.kernels.adjoints(r.days, f)
	}
	sums.second(r.days, r.saved, f)
	for i := range FirstOrderParams {
		out.Gradient[i] = f.gradient[i].total()
		out.Matrix[i][i] = f.matrix[i][i].total()
		for j := range i { // the kernels fill one of the two
			out.Matrix[i][j] = f.matrix[i][j].total() + f.matrix[j][i].total()
			out.Matrix[j][i] = out.Matrix[i][j]
		}
	}
}

// findStates runs the parts until each starts so near where the one before ends that a linear
// correction is exact to rounding. Each run makes at least one more start exact.
func (r *FirstOrder) findStates(first float64) {
	f, n := r.frame, len(r.days)/parts
	a, b, c, d := r.days[:n], r.days[n:2*n], r.days[2*n:3*n], r.days[3*n:]
	for part := 0; part < parts && !r.joined; part++ {
		r.starts[part].fill(first)
	}
	r.starts[0][0] = first
	for range r.width * parts {
		f.state = r.starts
		for part := range parts {
			f.gain[part].fill(1)
		}
		r.kernels.advance(a, b, c, d, f)
		if r.joined = r.moveStarts(); r.joined {
			r.kernels.correct(a, b, c, d, f)
			return
		}
	}
}

// moveStarts takes Newton's step. It replaces the frame's end states by the moves of the starts,
// and reports whether all are small.
func (r *FirstOrder) moveStarts() (small bool) {
	f, start := r.frame, r.starts[0][0]
	small = true
	for lane := range r.width {
		for part := range parts {
			moved, end := start-r.starts[part][lane], f.state[part][lane]
			limit := 4 * start // a linear equation loses only to cancellation
			if r.logState {
				limit = 1e-9
			}
			small = small && math.Abs(moved) <= limit
			r.starts[part][lane], f.state[part][lane], start = start, moved, end
			if carried := f.gain[part][lane] * moved; math.Abs(carried) <= math.MaxFloat64 {
				start += carried
			}
		}
	}
	return small
}
