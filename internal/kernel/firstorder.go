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
	starts       lanes // the next evaluation's guess, if they were joined
	joined       bool
	days         []float64 // for each step, one vector of each column
	frame        *firstOrderFrame
}

// The columns. A day's residual is return − μ·constant − slope·regressor.
const (
	columnReturn = iota
	columnConstant
	columnRegressor
	columnWeight // 0 on the days that fill the last stretch
	columnState
	_ // ∂next/∂state
	_ // the adjoint
	firstOrderColumns
)

// firstOrderFrame is the memory of the kernels, which find its fields through go_asm.h.
type firstOrderFrame struct {
	theta                                 [FirstOrderParams]lanes
	floor                                 lanes // under the root that stands for |z|
	constant, constantSlope, constantBend lanes // StudentConstant
	state, gain, adjoint, value           lanes
	tangent, gradient                     [FirstOrderParams]lanes
	matrix                                [FirstOrderParams][FirstOrderParams]lanes
	scratch                               [192]lanes //nolint:unused // only the assembly touches it
}

// firstOrderKernels are the loops of gen/firstorder.go.
type firstOrderKernels struct {
	advance, value, slopes, adjoints, curvature, scores func(days []float64, f *firstOrderFrame)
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
	r.steps = (len(data.Returns) + r.width - 1) / r.width
	size := r.steps * r.width * firstOrderColumns
	r.days = slices.Grow(r.days[:0], size)[:size]
	clear(r.days)
	if r.frame == nil {
		r.frame = new(firstOrderFrame)
	}
	r.eachDay(len(data.Returns), func(t int, day []float64) {
		day[columnReturn], day[columnWeight*r.width] = data.Returns[t], 1
		if t < data.Held {
			day[columnReturn] -= data.Mean
			return
		}
		if day[columnConstant*r.width] = 1; data.Regressor != nil {
			day[columnRegressor*r.width] = data.Regressor[t-data.Held]
		}
	})
	return true
}

func (r *FirstOrder) eachDay(n int, visit func(t int, day []float64)) {
	for lane := range r.width {
		for step := range min(r.steps, n-lane*r.steps) {
			visit(lane*r.steps+step, r.days[step*r.width*firstOrderColumns+lane:])
		}
	}
}

// Trace writes the residuals and the states of the last evaluation.
func (r *FirstOrder) Trace(residuals, states []float64) {
	mu, slope, w := r.frame.theta[Mu][0], r.frame.theta[Slope][0], r.width
	r.eachDay(len(states), func(t int, day []float64) {
		residuals[t] = day[columnReturn] - mu*day[columnConstant*w] - slope*day[columnRegressor*w]
		states[t] = day[columnState*w]
	})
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
	r.findStates(at.First)
	if f.value = (lanes{}); depth == Value {
		r.kernels.value(r.days, f)
		out.Value = f.value.total()
		return
	}

	f.gain.fill(1)
	f.adjoint, f.tangent = lanes{}, [FirstOrderParams]lanes{}
	r.kernels.slopes(r.days, f)
	out.Value, out.Adjoint = f.value.total(), 0
	for i, tangent := range at.Tangent {
		for lane := range r.width {
			f.tangent[i][lane], tangent = tangent, f.tangent[i][lane]+f.gain[lane]*tangent
		}
	}
	for lane := r.width - 1; lane >= 0; lane-- {
		f.adjoint[lane], out.Adjoint = out.Adjoint, f.adjoint[lane]+f.gain[lane]*out.Adjoint
	}
	clear(f.gradient[:])
	clear(f.matrix[:])
	if depth == Curvature {
		r.kernels.adjoints(r.days, f)
		r.kernels.curvature(r.days, f)
	} else {
		r.kernels.scores(r.days, f)
	}
	for i := range FirstOrderParams {
		out.Gradient[i] = f.gradient[i].total()
		out.Matrix[i][i] = f.matrix[i][i].total()
		for j := range i { // the kernels fill one of the two
			out.Matrix[i][j] = f.matrix[i][j].total() + f.matrix[j][i].total()
			out.Matrix[j][i] = out.Matrix[i][j]
		}
	}
}

// findStates runs the stretches until each starts where the one before ends. Each run makes at
// least one more start exact.
func (r *FirstOrder) findStates(first float64) {
	f, starts := r.frame, &r.starts
	if !r.joined {
		starts.fill(first)
	}
	starts[0] = first
	for range r.width {
		f.state = *starts
		f.gain.fill(1)
		r.kernels.advance(r.days, f)
		joined, moved := true, 0.0
		for lane := 1; lane < r.width; lane++ {
			start := f.state[lane-1]
			if carried := f.gain[lane-1] * moved; math.Abs(carried) <= math.MaxFloat64 {
				start += carried
			}
			size := math.Abs(start)
			if r.logState {
				size++
			}
			moved, starts[lane] = start-starts[lane], start
			joined = joined && math.Abs(moved) <= 4e-15*size
		}
		if r.joined = joined; joined {
			return
		}
	}
}
