package kernel

import "github.com/riskd/riskd/internal/num"

// FirstOrder's parameters are those of GARCH and two more: the slope of the mean in one
// regressor, and the skew of the density.
const (
	Slope = GARCHParams + iota
	Lambda
	FirstOrderParams
)

// Skewed is the skewed t of Hansen (1994), "Autoregressive conditional density estimation", International
// Economic Review 35(3). Only FirstOrder knows it.
const Skewed = densities

// Equation is a recursion that FirstOrder knows.
type Equation int

// The state of GJR is h. That of EGARCH is ln h, and moves by
//
//	ln h = ω + α·(|z| − √(2/π)) + γ·z + β·ln h, with z = e/√h, each taken from the day before
//
// as in Nelson (1991), "Conditional heteroskedasticity in asset returns: a new approach", Econometrica 59.
const (
	GJR Equation = iota
	EGARCH
	equations
)

// FirstOrder evaluates the log-likelihood of a model in which each day's state follows from the day before
// alone. It is not safe for concurrent use. It has vector forms only: its plain twin is package volatility's
// general likelihood.
//
// Time is cut into one stretch a lane. The stretches run from guessed starts, and Newton's method
// moves each start to the end of the stretch before: in one step if the equation is linear.
// Derivatives obey linear recursions, so one pass from zero finds their starts.
//
// A tangent is the derivative of a state in a parameter, an adjoint that of the log-likelihood in a
// state, and a gain that of a state in an earlier one.
type FirstOrder struct {
	kernels      *firstOrderKernels
	frame        *firstOrderFrame
	width, steps int // lanes, and days in each
	logState     bool
	hasRegressor bool
	days         []float64 // for each step, one vector of each column
	saved        []float64 // what one pass of the sums hands to the other

	joined   bool // days holds the states at statesAt
	statesAt stateInputs
	starts   [parts]vector // the next evaluation's guess, if they were joined
}

// The columns of FirstOrder.days. A day's residual is return − μ·constant − slope·regressor.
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
	r.hasRegressor = data.Regressor != nil
	r.joined = false
	r.steps = (len(data.Returns) + r.width*parts - 1) / (r.width * parts) * parts // rounded up to equal parts
	size := r.steps * r.width * firstOrderColumns
	ahead := size + r.width*firstOrderColumns // the kernels read one step past the end
	r.days = num.Resize(r.days, ahead)[:size]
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
	returns := step[columnReturn*width:][:width]
	constants := step[columnConstant*width:][:width]
	regressors := step[columnRegressor*width:][:width]
	weights := step[columnWeight*width:][:width]
	for lane := range returns {
		var y, constant, regressor, weight float64
		switch {
		case t >= len(d.Returns): // past the end all is 0
		case t < d.Held:
			y, weight = d.Returns[t]-d.Mean, 1
		default:
			y, weight = d.Returns[t], 1
			constant = 1
			if d.Regressor != nil {
				regressor = d.Regressor[t-d.Held]
			}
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
		at := step * w * firstOrderColumns // the step's first lane
		for t := step; t < len(states); t += r.steps {
			residuals[t] = r.days[at+columnReturn] - mu*r.days[at+columnConstant*w] - slope*r.days[at+columnRegressor*w]
			states[t] = r.days[at+columnState*w]
			at++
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
	f.load(at)
	inputs := stateInputs{theta: at.Theta, smoothing: at.Smoothing, first: at.First}
	if !r.joined || inputs != r.statesAt {
		r.findStates(at.First)
		r.statesAt = inputs
	}
	if depth == Value {
		r.kernels.value(r.days, nil, f)
		out.Value = f.value.total()
		return
	}

	sums := &r.kernels.level
	if depth == Scores {
		sums = &r.kernels.scores
	} else if r.hasRegressor {
		sums = &r.kernels.sloped
	}
	r.saved = num.Resize(r.saved, r.steps*r.width*sums.saved)
	f.clearDerivatives()
	sums.first(r.days, r.saved, f)
	out.Value = f.value.total()
	f.joinTangents(&at.Tangent, r.width)
	out.Adjoint = f.joinAdjoints(r.width)
	if depth == Curvature {
		r.kernels.adjoints(r.days, f)
	}
	sums.second(r.days, r.saved, f)
	f.collect(out)
}
