package kernel

import "math"

// Positions of the parameters of GJR(1,1,1) with a constant mean:
// e = y − μ, h = ω + α·e² + γ·e²·1{e<0} + β·h, each taken from the day before.
// Nu is the degrees of freedom ν of t errors.
const (
	Mu = iota
	Omega
	Alpha
	Gamma
	Beta
	Nu
	GARCHParams
)

// Density is a distribution of the errors that the GARCH kernels know.
type Density int

// The densities, both with unit variance.
const (
	Normal Density = iota
	Student
	densities
)

// Depth says what a pass over the data computes beside the log-likelihood.
type Depth int

const (
	// Value computes nothing more.
	Value Depth = iota
	// Curvature adds the gradient and the Hessian.
	Curvature
	// Scores adds the gradient and the sum of the outer products of each day's gradient.
	Scores
	depths
)

// Positions in a Variance. Second derivatives that are not listed are zero.
const (
	VarianceValue   = 0
	VarianceFirst   = 1                  // + k: ∂h/∂θₖ, for k up to Beta
	VarianceBeta    = VarianceFirst + Nu // + k: ∂²h/∂β∂θₖ
	VarianceMuMu    = VarianceBeta + Nu
	VarianceMuAlpha = VarianceMuMu + 1
	VarianceMuGamma = VarianceMuMu + 2
	varianceSize    = VarianceMuMu + 3
)

// Variance is one day's h with its derivatives: the state of the recursion.
type Variance [varianceSize]float64

// Likelihood is the result of a pass: the log-likelihood, and its derivatives in the parameters.
type Likelihood struct {
	Value    float64
	Gradient [GARCHParams]float64
	// Matrix is the Hessian or the outer product, by Depth. Only Matrix[i][j] with j ≤ i is set.
	Matrix [GARCHParams][GARCHParams]float64
}

// GARCH evaluates the log-likelihood of GARCH(1,1) or GJR(1,1,1) on one series. It is not safe for
// concurrent use.
//
// The recursion is linear in its state, so time is cut into one stretch a lane.
// A first pass finds what each stretch adds to the variance; the start of each then
// follows from the one before by powers of β; a second pass takes the sums; and a
// third, backwards, gives the Hessian its second derivatives of the variance.
//
// The models are those of Bollerslev (1986), "Generalized autoregressive conditional heteroskedasticity",
// Journal of Econometrics 31(3), and of Glosten, Jagannathan and Runkle (1993), "On the relation between the
// expected value and the volatility of the nominal excess return on stocks", Journal of Finance 48(5).
type GARCH struct {
	path       *Path
	asymmetric bool
	density    Density
	series     []float64
	head       int       // leading values that do not fill a vector and run in plain Go
	stretches  []float64 // the rest, interleaved: step i of lane j is at i·lanes + j
	lH         []float64 // ∂l/∂h of each day's log density l, in the same order
	largest    float64   // of |series|
	frame      *frame
}

// Reset points g at a series, which it keeps, whose largest magnitude is given.
// Without asymmetric, Gamma must be zero and its derivatives are undefined.
func (g *GARCH) Reset(series []float64, largest float64, asymmetric bool, density Density) {
	g.path = Active()
	g.series = series
	g.largest = largest
	g.asymmetric = asymmetric
	g.density = density
	width := g.path.lanes
	if width == 1 {
		return
	}
	if g.frame == nil {
		g.frame = new(frame)
	}
	g.head = len(series) % width
	body := series[g.head:]
	if cap(g.stretches) < len(body) {
		g.stretches = make([]float64, len(body))
		g.lH = make([]float64, len(body))
	}
	g.stretches, g.lH = g.stretches[:len(body)], g.lH[:len(body)]
	steps := len(body) / width
	for lane := 0; lane < width; lane += 4 { // four lanes at a time, for fewer bounds checks
		a := body[lane*steps:][:steps]
		b := body[(lane+1)*steps:][:steps]
		c := body[(lane+2)*steps:][:steps]
		d := body[(lane+3)*steps:][:steps]
		for i := range a {
			row := (*[4]float64)(g.stretches[i*width+lane:])
			row[0], row[1] = a[i], b[i]
			row[2], row[3] = c[i], d[i]
		}
	}
}

// Evaluate fills out at the parameters theta. It takes the first day's variance
// in h and leaves there the variance of the day after the last, with its first
// derivatives at depth Scores and all of them at Curvature. The value is NaN or
// infinite where a variance is not positive and finite.
func (g *GARCH) Evaluate(theta *[GARCHParams]float64, h *Variance, depth Depth, out *Likelihood) {
	*out = Likelihood{}
	// The kernels leave out the density's constant, which is the same on every day.
	constant := -math.Log(2*math.Pi) / 2
	var slope, curvature float64 // of the constant, in ν
	if g.density == Student {
		constant, slope, curvature = StudentConstant(theta[Nu])
	}
	pass := garchPass{theta: theta, asymmetric: g.asymmetric, density: g.density, depth: depth, nuSlope: slope}
	if g.fitsLanes(theta, h[VarianceValue]) {
		pass.runGo(g.series[:g.head], h, out)
		g.runLanes(&pass, h, out)
	} else {
		pass.runGo(g.series, h, out)
	}
	n := float64(len(g.series))
	out.Value += n * constant
	if depth == Curvature {
		out.Matrix[Nu][Nu] += n * curvature
	}
}

// fitsLanes reports whether every variance is sure to lie within 1e±30, so that
// the vector kernels can multiply eight of them without looking at the range.
func (g *GARCH) fitsLanes(theta *[GARCHParams]float64, first float64) bool {
	if g.path.lanes == 1 || len(g.stretches) == 0 {
		return false
	}
	shock := g.largest + math.Abs(theta[Mu])
	highest := first + float64(len(g.series))*(theta[Omega]+(theta[Alpha]+math.Abs(theta[Gamma]))*shock*shock)
	if g.density == Student { // multiplies h + e²/(ν−2) as well
		highest += shock * shock / (theta[Nu] - 2)
	}
	boundedAbove := highest < 1e30 && theta[Beta] <= 1
	boundedBelow := min(first, theta[Omega]) > 1e-30 && min(theta[Alpha], theta[Beta]) >= 0 &&
		(theta[Alpha]+theta[Gamma])*shock*shock > -theta[Omega]/2
	return boundedAbove && boundedBelow
}

// garchPass is what one evaluation holds constant.
type garchPass struct {
	theta      *[GARCHParams]float64
	asymmetric bool
	density    Density
	depth      Depth
	nuSlope    float64 // C′(ν) of StudentConstant
}
