package kernel

// firstOrderFrame is the memory of the kernels, which find its fields through go_asm.h.
type firstOrderFrame struct {
	theta                                 [FirstOrderParams]vector
	floor                                 vector // under the root that stands for |z|
	constant, constantSlope, constantBend vector // StudentConstant and its two derivatives
	state, gain                           [parts]vector
	adjoint, value                        vector
	mantissa                              [2]vector // of products whose logarithm is wanted
	exponent                              [2]vector
	tangent, gradient                     [FirstOrderParams]vector
	matrix                                [FirstOrderParams][FirstOrderParams]vector
	scratch                               [192]vector //nolint:unused // only the assembly touches it
}

// firstOrderKernels are the loops of gen/firstorder_passes.go, for one equation and density.
type firstOrderKernels struct {
	advance, correct func(a, b, c, d []float64, f *firstOrderFrame) // find the states of the four parts
	adjoints         func(days []float64, f *firstOrderFrame)       // runs backwards
	value            func(days, saved []float64, f *firstOrderFrame)
	scores           sumKernels
	sloped, level    sumKernels // the curvature with a regressor and without
}

// sumKernels sum the gradient and a matrix. Between them the stretches are joined.
type sumKernels struct {
	first, second func(days, saved []float64, f *firstOrderFrame)
	saved         int // vectors a step
}

// load puts the point in every lane, and empties the sum of the log densities.
func (f *firstOrderFrame) load(at *FirstOrderPoint) {
	for i, v := range at.Theta {
		f.theta[i].fill(v)
	}
	f.floor.fill(max(at.Smoothing*at.Smoothing, 1e-200))
	constant, first, second := StudentConstant(at.Theta[Nu])
	f.constant.fill(constant)
	f.constantSlope.fill(first)
	f.constantBend.fill(second)
	f.value = vector{}
	f.exponent = [2]vector{}
	f.mantissa[0].fill(1)
	f.mantissa[1].fill(1)
}

// clearDerivatives makes the first pass of the sums run every stretch from zero.
func (f *firstOrderFrame) clearDerivatives() {
	f.gain[0].fill(1)
	f.adjoint = vector{}
	clear(f.tangent[:])
	clear(f.gradient[:])
	clear(f.matrix[:])
}

// joinTangents replaces what each stretch adds to the tangents by the tangents at its start, given those
// of the first day.
func (f *firstOrderFrame) joinTangents(first *[FirstOrderParams]float64, width int) {
	for i, tangent := range first {
		for lane, added := range f.tangent[i][:width] {
			f.tangent[i][lane] = tangent
			tangent = added + f.gain[0][lane]*tangent
		}
	}
}

// joinAdjoints does the same backwards: it leaves with each stretch the adjoint of the state that follows
// it. It returns the adjoint of the first day's state.
func (f *firstOrderFrame) joinAdjoints(width int) (adjoint float64) {
	for lane := width - 1; lane >= 0; lane-- {
		added := f.adjoint[lane]
		f.adjoint[lane] = adjoint
		adjoint = added + f.gain[0][lane]*adjoint
	}
	return adjoint
}

// collect adds up the lanes of the gradient and the matrix.
func (f *firstOrderFrame) collect(out *FirstOrderSums) {
	for i := range FirstOrderParams {
		out.Gradient[i] = f.gradient[i].total()
		out.Matrix[i][i] = f.matrix[i][i].total()
		for j := range i { // the kernels fill one of the two
			out.Matrix[i][j] = f.matrix[i][j].total() + f.matrix[j][i].total()
			out.Matrix[j][i] = out.Matrix[i][j]
		}
	}
}
