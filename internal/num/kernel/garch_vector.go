package kernel

import "math"

// frame is the memory that the vector GARCH kernels read and write. They find
// its fields by name, through go_asm.h.
type frame struct {
	theta [GARCHParams]vector
	// With c = (ν+1)/2 and k = 1/(ν−2): c, k, c·k, 2c·k, k² and C′(ν).
	c, k, ck, twoCK, kk, nuSlope vector

	variance [VarianceBeta]vector // h and ∇h
	moments  moments
	frameSums
	starts [len(vector{})]Variance // of the stretches

	// days goes from the density kernel to the products kernel.
	days [dayColumns * blockLength]float64 //nolint:unused // only the assembly touches it
}

const (
	blockLength = 256 // days that stay in the first cache between the two kernels
	dayColumns  = 7   // as in gen/garch.go
)

// frameSums are the sums of a pass, lane by lane. A sum of logarithms is kept as the product of their
// arguments, and each product as a mantissa in [1, 2) and a power of two.
type frameSums struct {
	productH, exponentH vector // of the variances
	productU, exponentU vector // of u = h + k·e², under Student
	squares             vector // Σ e²/h, under Normal
	gradient            [GARCHParams]vector
	matrix              [GARCHParams][GARCHParams]vector
}

// garchKernels are the loops of one model, depth and density, over the stretches in y and
// each day's ∂l/∂h in lH. They are apart because together they would not fit the registers.
type garchKernels struct {
	ends     garchKernel // fills f.moments for join
	density  garchKernel // moves h, sums the log density l and, past depth Value, fills lH and f.days
	products garchKernel // moves ∇h and sums its products; nil at depth Value
	adjoints garchKernel // fills f.moments for addAdjoints; nil but at depth Curvature
}

type garchKernel func(y, lH []float64, f *frame)

// runLanes adds the stretches to out and moves h past them.
func (g *GARCH) runLanes(p *garchPass, h *Variance, out *Likelihood) {
	f := g.frame
	asymmetric := 0
	if g.asymmetric {
		asymmetric = 1
	}
	f.load(p)
	k := &g.path.garch[asymmetric][p.depth][p.density]
	y, lH := g.stretches, g.lH
	width := g.path.lanes
	k.ends(y, lH, f)
	f.join(h, p, width, len(y)/width)
	if p.depth == Value {
		k.density(y, lH, f)
	} else {
		for from := 0; from < len(y); from += blockLength {
			to := min(from+blockLength, len(y))
			k.density(y[from:to], lH[from:to], f)
			k.products(y[from:to], lH[from:to], f)
		}
	}
	if p.depth == Curvature {
		f.moments = moments{}
		k.adjoints(y, lH, f)
		f.addAdjoints(p, width, out)
	}
	f.collect(p, out)
}

// load puts the parameters in every lane, and empties the sums.
func (f *frame) load(p *garchPass) {
	for i, v := range p.theta {
		f.theta[i].fill(v)
	}
	if p.density == Student {
		c, k := p.studentFactors()
		f.c.fill(c)
		f.k.fill(k)
		f.ck.fill(c * k)
		f.twoCK.fill(2 * c * k)
		f.kk.fill(k * k)
		f.nuSlope.fill(p.nuSlope)
	}
	f.moments = moments{}
	f.frameSums = frameSums{}
	f.productH.fill(1)
	f.productU.fill(1)
}

// collect adds the lanes of each sum to out.
func (f *frame) collect(p *garchPass, out *Likelihood) {
	productH := f.productH.product()
	exponentH := f.exponentH.total()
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
		for j := range i + 1 {
			out.Matrix[i][j] += f.matrix[i][j].total()
		}
	}
}
