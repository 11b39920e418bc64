package kernel

import "math"

// runGo adds the days of y to out, one after the other, and moves h past them.
// It is the plain twin of the kernels in gen/garch*.go.
func (p *garchPass) runGo(y []float64, h *Variance, out *Likelihood) {
	switch p.depth {
	case Value:
		h[VarianceValue] = p.valueGo(y, h[VarianceValue], out)
	case Curvature:
		p.curvatureGo(y, h, out)
	default:
		p.valueGo(y, h[VarianceValue], out)
		p.scoresGo(y, h, out)
	}
}

// studentFactors returns the two numbers through which ν enters the t density: c = (ν+1)/2 and k = 1/(ν−2).
func (p *garchPass) studentFactors() (c, k float64) {
	return (p.theta[Nu] + 1) / 2, 1 / (p.theta[Nu] - 2)
}

// logTerms sums the log density l, less its constant: −½ ln h − ½ z² under Normal, and
// −½ ln h − c·ln w under Student, where z² = e²/h and w = 1 + k·z².
type logTerms struct {
	logH, logW logSum
	squares    float64
}

func newLogTerms() logTerms { return logTerms{logH: logSum{product: 1}, logW: logSum{product: 1}} }

func (s *logTerms) total(p *garchPass) float64 {
	if p.density == Normal {
		return -(s.logH.total() + s.squares) / 2
	}
	return -(s.logH.total() + (p.theta[Nu]+1)*s.logW.total()) / 2
}

// valueGo adds the days' log densities to out, and returns the variance of the day after.
func (p *garchPass) valueGo(y []float64, h float64, out *Likelihood) (after float64) {
	terms := newLogTerms()
	_, k := p.studentFactors()
	for _, v := range y {
		e := v - p.theta[Mu]
		z2 := e * e / h
		terms.logH.add(h)
		terms.squares += z2
		if p.density == Student {
			terms.logW.add(1 + k*z2)
		}
		h = p.next(e, h)
	}
	out.Value += terms.total(p)
	return h
}

// scoresGo adds each day's gradient lH·∇h + lE·∇e + lNu·∇ν, with ∂e/∂μ = −1, and its outer product.
// lH, lE and lNu are the log density's derivatives in h, e and ν.
func (p *garchPass) scoresGo(y []float64, h *Variance, out *Likelihood) {
	c, k := p.studentFactors()
	beta := p.theta[Beta]
	d := (*[Nu]float64)(h[VarianceFirst:]) // ∇h
	m := &out.Matrix
	for _, v := range y {
		e := v - p.theta[Mu]
		a := 1 / h[VarianceValue]
		lE := -e * a
		lH := a * (e*e*a - 1) / 2
		if p.density == Student {
			w := 1 + k*e*e*a
			lE *= 2 * c * k / w
			cq := -e * lE / 2
			lH = a * (cq - 0.5)
			lNu := p.nuSlope + k*cq - math.Log(w)/2
			addScaled(&m[Nu], lH*lNu, d)
			out.Gradient[Nu] += lNu
			m[Nu][Mu] -= lE * lNu
			m[Nu][Nu] += lNu * lNu
		}
		addScaled(&out.Gradient, lH, d)
		out.addOuter(lH*lH, lE*lH, d)
		out.Gradient[Mu] -= lE
		m[Mu][Mu] += lE * lE

		down := negativePart(e)
		d[Mu] = beta*d[Mu] - 2*(p.theta[Alpha]*e+p.theta[Gamma]*down)
		d[Omega] = beta*d[Omega] + 1
		d[Alpha] = beta*d[Alpha] + e*e
		d[Gamma] = beta*d[Gamma] + down*down
		d[Beta] = beta*d[Beta] + h[VarianceValue]
		h[VarianceValue] = p.next(e, h[VarianceValue])
	}
}

// next returns the variance of the day after one with the residual e and the variance h.
func (p *garchPass) next(e, h float64) float64 {
	down := negativePart(e)
	return p.theta[Omega] + p.theta[Alpha]*e*e + p.theta[Gamma]*down*down + p.theta[Beta]*h
}

// negativePart is min(e, 0), without a branch to mispredict.
func negativePart(e float64) float64 { return (e - math.Abs(e)) / 2 }

// addVariance adds weight·∇h to the gradient and weight·∇²h to the Hessian.
func (out *Likelihood) addVariance(weight float64, h *Variance) {
	m := &out.Matrix
	addScaled(&out.Gradient, weight, (*[Nu]float64)(h[VarianceFirst:]))
	addScaled(&m[Beta], weight, (*[Nu]float64)(h[VarianceBeta:]))
	m[Mu][Mu] += weight * h[VarianceMuMu]
	m[Alpha][Mu] += weight * h[VarianceMuAlpha]
	m[Gamma][Mu] += weight * h[VarianceMuGamma]
}

// addOuter adds hh·d·dᵀ + eh·(∇e·dᵀ + d·∇eᵀ) to the matrix. It is written out, as is addScaled,
// because the compiler unrolls no loops.
func (out *Likelihood) addOuter(hh, eh float64, d *[Nu]float64) {
	m := &out.Matrix
	d0, w0 := d[0], hh*d[0]-eh
	d1, w1 := d[1], hh*d[1]
	d2, w2 := d[2], hh*d[2]
	d3, w3 := d[3], hh*d[3]
	d4, w4 := d[4], hh*d[4]
	m[0][0] += (w0 - eh) * d0
	m[1][0] += w0 * d1
	m[1][1] += w1 * d1
	m[2][0] += w0 * d2
	m[2][1] += w1 * d2
	m[2][2] += w2 * d2
	m[3][0] += w0 * d3
	m[3][1] += w1 * d3
	m[3][2] += w2 * d3
	m[3][3] += w3 * d3
	m[4][0] += w0 * d4
	m[4][1] += w1 * d4
	m[4][2] += w2 * d4
	m[4][3] += w3 * d4
	m[4][4] += w4 * d4
}

// addScaled adds weight·x to the entries of the variance's parameters.
func addScaled(sum *[GARCHParams]float64, weight float64, x *[Nu]float64) {
	sum[0] += weight * x[0]
	sum[1] += weight * x[1]
	sum[2] += weight * x[2]
	sum[3] += weight * x[3]
	sum[4] += weight * x[4]
}

// logSum adds logarithms by multiplying their arguments, and takes one only
// when the product nears the end of the range.
type logSum struct{ product, sum float64 }

func (s *logSum) add(x float64) {
	p := s.product * x
	if p > 1e-200 && p < 1e200 {
		s.product = p
	} else {
		s.flush(x)
	}
}

// flush takes the logarithms of the product and of x. It is apart so that add is small enough to inline.
//
//go:noinline
func (s *logSum) flush(x float64) {
	s.sum += math.Log(s.product) + math.Log(x)
	s.product = 1
}

func (s *logSum) total() float64 { return s.sum + math.Log(s.product) }
