package kernel

import "slices"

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
	kernels          *firstOrderKernels
	width, steps     int
	logState, sloped bool
	starts           [parts]lanes // the next evaluation's guess, if they were joined
	path             statePath    // of the states in days
	joined           bool
	days             []float64 // for each step, one vector of each column
	saved            []float64 // what one pass of the sums hands to the other
	frame            *firstOrderFrame
}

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
	advance, correct func(a, b, c, d []float64, f *firstOrderFrame)
	adjoints         func(days []float64, f *firstOrderFrame)
	value            func(days, saved []float64, f *firstOrderFrame)
	scores           sumKernels
	sloped, level    sumKernels // the curvature with a regressor and without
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
	r.kernels = &path.firstOrder[equation][density]
	r.width = path.lanes
	r.logState = equation == EGARCH
	r.joined, r.sloped = false, data.Regressor != nil
	r.steps = (len(data.Returns) + r.width*parts - 1) / (r.width * parts) * parts
	size := r.steps * r.width * firstOrderColumns
	ahead := size + r.width*firstOrderColumns // the kernels read one step past the end
	r.days = slices.Grow(r.days[:0], ahead)[:size]
	clear(r.days[size:ahead])
	if r.frame == nil {
		r.frame = new(firstOrderFrame)
	}
	for step := range r.steps {
		data.fill(r.days[step*r.width*firstOrderColumns:], r.width, step, r.steps)
	}
	return true
}

// fill writes the data's columns of one step, whose lanes hold the days t, t + stride, ….
func (d *FirstOrderData) fill(step []float64, width, t, stride int) {
	returns, constants := step[columnReturn*width:][:width], step[columnConstant*width:][:width]
	regressors, weights := step[columnRegressor*width:][:width], step[columnWeight*width:][:width]
	for lane := range returns {
		var y, constant, regressor, weight float64
		switch {
		case t >= len(d.Returns):
		case t < d.Held:
			y, weight = d.Returns[t]-d.Mean, 1
		case d.Regressor == nil:
			y = d.Returns[t]
			constant = 1
			weight = 1
		default:
			y = d.Returns[t]
			constant = 1
			regressor = d.Regressor[t-d.Held]
			weight = 1
		}
		returns[lane] = y
		constants[lane] = constant
		regressors[lane] = regressor
		weights[lane] = weight
		t += stride
	}
}

// Trace writes the residuals and the states of the last evaluation.
func (r *FirstOrder) Trace(residuals, states []float64) {
	mu := r.frame.theta[Mu][0]
	slope := r.frame.theta[Slope][0]
	w := r.width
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

// FirstOrderSums are as Likelihood. Entries of parameters that the model lacks mean nothing.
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
	f.value = lanes{}
	f.exponent = [2]lanes{}
	f.mantissa[0].fill(1)
	f.mantissa[1].fill(1)
	if depth == Value {
		r.kernels.value(r.days, nil, f)
		out.Value = f.value.total()
		return
	}

	sums, gain := &r.kernels.level, &f.gain[0]
	if depth == Scores {
		sums = &r.kernels.scores
	} else if r.sloped {
		sums = &r.kernels.sloped
	}
	size := r.steps * r.width * sums.saved
	r.saved = slices.Grow(r.saved[:0], size)[:size]
	gain.fill(1)
	f.adjoint = lanes{}
	f.tangent = [FirstOrderParams]lanes{}
	clear(f.gradient[:])
	clear(f.matrix[:])
	sums.first(r.days, r.saved, f)
	out.Value = f.value.total()
	out.Adjoint = 0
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
