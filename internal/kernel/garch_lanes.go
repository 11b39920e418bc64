package kernel

import "math"

// frame is the memory that the vector GARCH kernels read and write. They find
// its fields by name, through go_asm.h.
type frame struct {
	theta [GARCHParams]lanes
	// With c = (ν+1)/2 and k = 1/(ν−2): c, k, c·k, 2c·k, k² and C′(ν).
	c, k, ck, twoCK, kk, nuSlope lanes

	variance [varianceSize]lanes
	frameSums
}

// frameSums holds each product as a mantissa in [1, 2) and a power of two.
type frameSums struct {
	productH, exponentH lanes // of the variances
	productU, exponentU lanes // of u = h + k·e², under Student
	squares             lanes // Σ e²/h, under Normal
	gradient            [GARCHParams]lanes
	matrix              [GARCHParams][GARCHParams]lanes
}

// garchKernel runs the stretches in y from the state in f.variance.
type garchKernel func(y []float64, f *frame)

// garchKernels are indexed by whether the model is asymmetric first.
type garchKernels struct {
	advance [2][depths]garchKernel            // only moves the state
	sum     [2][densities][depths]garchKernel // also takes the sums
}

// runLanes adds the stretches to out and moves h past them.
func (g *GARCH) runLanes(p *garchPass, h *Variance, out *Likelihood) {
	f, asymmetric := g.frame, 0
	if g.asymmetric {
		asymmetric = 1
	}
	f.load(p)
	g.path.garch.advance[asymmetric][p.depth](g.stretches, f)
	f.join(h, p, g.path.lanes, len(g.stretches)/g.path.lanes)
	g.path.garch.sum[asymmetric][p.density][p.depth](g.stretches, f)
	f.collect(p, out)
}

func (v *lanes) fill(x float64) { *v = lanes{x, x, x, x, x, x, x, x} }

func (f *frame) load(p *garchPass) {
	for i, v := range p.theta {
		f.theta[i].fill(v)
	}
	if p.density == Student {
		c, k := (p.theta[Nu]+1)/2, 1/(p.theta[Nu]-2)
		f.c.fill(c)
		f.k.fill(k)
		f.ck.fill(c * k)
		f.twoCK.fill(2 * c * k)
		f.kk.fill(k * k)
		f.nuSlope.fill(p.nuSlope)
	}
	f.variance, f.frameSums = [varianceSize]lanes{}, frameSums{}
	f.productH.fill(1)
	f.productU.fill(1)
}

// join replaces each stretch's end, reached from a zero state, by its true start.
// Over m steps a start h contributes βᵐ·h to the end; its derivatives follow by
// the product rule.
func (f *frame) join(h *Variance, p *garchPass, width, steps int) {
	beta, m := p.theta[Beta], float64(steps)
	power, first, second := beta, 1.0, 0.0 // βᵐ and its derivatives
	if steps > 1 {
		low := intPower(beta, steps-2)
		power, first, second = low*beta*beta, m*low*beta, m*(m-1)*low
	}
	size := varianceSize
	if p.depth == Value {
		size = 1
	}
	for lane := range width {
		start := *h
		for i := range size {
			h[i] = f.variance[i][lane] + power*start[i]
			f.variance[i][lane] = start[i]
		}
		if p.depth == Value {
			continue
		}
		h[VarianceFirst+Beta] += first * start[VarianceValue]
		for k := range Nu {
			h[VarianceBeta+k] += first * start[VarianceFirst+k]
		}
		h[VarianceBeta+Beta] += first*start[VarianceFirst+Beta] + second*start[VarianceValue]
	}
}

func intPower(x float64, n int) float64 {
	result := 1.0
	for ; n > 0; n >>= 1 {
		if x < 1e-100 { // negligible, and denormal numbers are slow
			return 0
		}
		if n&1 == 1 {
			result *= x
		}
		x *= x
	}
	return result
}

// collect adds the lanes of each sum to out.
func (f *frame) collect(p *garchPass, out *Likelihood) {
	productH, exponentH := f.productH.product(), f.exponentH.total()
	out.Value -= (math.Log(productH) + exponentH*math.Ln2) / 2
	if p.density == Normal {
		out.Value -= f.squares.total() / 2
	} else {
		logW := math.Log(f.productU.product()/productH) + (f.exponentU.total()-exponentH)*math.Ln2
		out.Value -= f.c[0] * logW
		if p.depth == Curvature {
			out.Gradient[Nu] -= logW / 2
		}
	}
	if p.depth == Value {
		return
	}
	for i := range GARCHParams {
		out.Gradient[i] += f.gradient[i].total()
		for j := 0; j <= i; j++ {
			out.Matrix[i][j] += f.matrix[i][j].total()
		}
	}
}

func (v *lanes) product() float64 {
	return (v[0] * v[1] * (v[2] * v[3])) * (v[4] * v[5] * (v[6] * v[7]))
}
