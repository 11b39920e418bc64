package kernel

import (
	"math"
	"slices"
)

// frame is the memory that the vector GARCH kernels read and write. They find
// its fields by name, through go_asm.h.
type frame struct {
	theta [GARCHParams]lanes
	// With c = (ν+1)/2 and k = 1/(ν−2): c, k, c·k, 2c·k, k² and C′(ν).
	c, k, ck, twoCK, kk, nuSlope lanes

	variance [varianceSize]lanes
	moments  moments
	frameSums
	days [dayColumns * blockLength]float64 // from the density kernel to the chain kernel
}

const (
	blockLength = 512 // days that stay in the first cache between the two kernels
	dayColumns  = 5   // the generator's mostColumns
)

// frameSums holds each product as a mantissa in [1, 2) and a power of two.
type frameSums struct {
	productH, exponentH lanes // of the variances
	productU, exponentU lanes // of u = h + k·e², under Student
	squares             lanes // Σ e²/h, under Normal
	gradient            [GARCHParams]lanes
	matrix              [GARCHParams][GARCHParams]lanes
}

// garchKernels are the loops of one model, depth and density over the stretches in y.
// Density and chain rule are apart because together they would not fit the registers.
type garchKernels struct {
	moments func(y []float64, f *frame) // fills f.moments
	density func(y []float64, f *frame) // moves the variance, sums the log density and fills f.days
	chain   func(y []float64, f *frame) // moves the variance's derivatives and takes their sums; nil at depth Value
}

// runLanes adds the stretches to out and moves h past them.
func (g *GARCH) runLanes(p *garchPass, h *Variance, out *Likelihood) {
	f, asymmetric := g.frame, 0
	if g.asymmetric {
		asymmetric = 1
	}
	f.load(p)
	k := &g.path.garch[asymmetric][p.depth][p.density]
	k.moments(g.stretches, f)
	f.join(h, p, g.path.lanes, len(g.stretches)/g.path.lanes)
	if p.depth == Value {
		k.density(g.stretches, f)
	} else {
		for block := range slices.Chunk(g.stretches, blockLength) {
			k.density(block, f)
			k.chain(block, f)
		}
	}
	f.collect(p, out)
}

func (v *lanes) fill(x float64) {
	v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7] = x, x, x, x, x, x, x, x
}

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
	f.moments = moments{}
	f.frameSums = frameSums{}
	f.productH.fill(1)
	f.productU.fill(1)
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
