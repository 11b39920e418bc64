package kernel

import "math"

// partials are the derivatives of one day's log density l in e, h and ν.
type partials struct {
	e, h, nu, ee, eh, hh, enu, hnu, nunu float64
}

// runGo adds the days of y to out, one after the other, and moves h past them.
// It is the plain twin of the kernels in gen/garch*.go.
func (p *garchPass) runGo(y []float64, h *Variance, out *Likelihood) {
	nu := p.theta[Nu]
	c, k := (nu+1)/2, 1/(nu-2)
	logH, logW := logSum{product: 1}, logSum{product: 1}
	squares := 0.0
	var l partials
	for _, v := range y {
		e := v - p.theta[Mu]
		a := 1 / h[VarianceValue]
		z2 := e * e * a
		logH.add(h[VarianceValue])
		squares += z2
		w := 1 + k*z2
		if p.density == Student {
			logW.add(w)
		}
		if p.depth == Value {
			h[VarianceValue] = p.next(e, h[VarianceValue])
			continue
		}

		if p.density == Normal { // l = −½ ln h − ½ z²
			l.e, l.h = -e*a, a*(z2-1)/2
			l.ee, l.eh, l.hh = -a, e*a*a, a*a*(0.5-z2)
		} else { // l = −½ ln h − c·ln w
			b := a / w
			q := k * e * e * b
			l.e, l.h, l.nu = -2*c*k*e*b, a*(c*q-0.5), p.nuSlope+c*k*q
			l.ee, l.eh, l.hh = -2*c*k*b*(1-2*q), 2*c*k*e*b*b, a*a*(0.5-c*q*(2-q))
			l.enu, l.hnu, l.nunu = e*b*k*k*(3-2*c*q), a*q*(0.5-c*k*(1-q)), k*q*(1-c*k*(2-q))
		}
		if p.depth == Curvature {
			out.addCurvature(&l, h)
		} else {
			if p.density == Student {
				l.nu -= math.Log(w) / 2
			}
			out.addScores(&l, h)
		}
		p.advance(e, h)
	}
	out.Value -= logH.total() / 2
	if p.density == Normal {
		out.Value -= squares / 2
		return
	}
	out.Value -= c * logW.total()
	if p.depth == Curvature {
		out.Gradient[Nu] -= logW.total() / 2
	}
}

func (p *garchPass) next(e, h float64) float64 {
	down := negativePart(e)
	return p.theta[Omega] + p.theta[Alpha]*e*e + p.theta[Gamma]*down*down + p.theta[Beta]*h
}

// negativePart is min(e, 0), without a branch to mispredict.
func negativePart(e float64) float64 { return (e - math.Abs(e)) / 2 }

// advance moves h and its derivatives one day on, past the residual e.
// Each line reads values that later lines overwrite.
func (p *garchPass) advance(e float64, h *Variance) {
	beta, down, below := p.theta[Beta], negativePart(e), 0
	if e < 0 {
		below = 1
	}
	slope := p.theta[Alpha] + p.theta[Gamma]*float64(below)
	decay := func(i int, added float64) { h[i] = beta*h[i] + added }
	if p.depth == Curvature {
		decay(VarianceMuMu, 2*slope)
		decay(VarianceMuAlpha, -2*e)
		decay(VarianceMuGamma, -2*down)
		decay(VarianceBeta+Mu, h[VarianceFirst+Mu])
		decay(VarianceBeta+Omega, h[VarianceFirst+Omega])
		decay(VarianceBeta+Alpha, h[VarianceFirst+Alpha])
		decay(VarianceBeta+Gamma, h[VarianceFirst+Gamma])
		decay(VarianceBeta+Beta, 2*h[VarianceFirst+Beta])
	}
	decay(VarianceFirst+Mu, -2*slope*e)
	decay(VarianceFirst+Omega, 1)
	decay(VarianceFirst+Alpha, e*e)
	decay(VarianceFirst+Gamma, down*down)
	decay(VarianceFirst+Beta, h[VarianceValue])
	decay(VarianceValue, p.theta[Omega]+slope*e*e)
}

// addVariance adds weight·∇h to the gradient and weight·∇²h to the Hessian.
func (out *Likelihood) addVariance(weight float64, h *Variance) {
	m := &out.Matrix
	addScaled(&out.Gradient, weight, (*[Nu]float64)(h[VarianceFirst:]))
	addScaled(&m[Beta], weight, (*[Nu]float64)(h[VarianceBeta:]))
	m[Mu][Mu] += weight * h[VarianceMuMu]
	m[Alpha][Mu] += weight * h[VarianceMuAlpha]
	m[Gamma][Mu] += weight * h[VarianceMuGamma]
}

// addCurvature applies the chain rule to one day, with ∂e/∂μ = −1.
func (out *Likelihood) addCurvature(l *partials, h *Variance) {
	d, m := (*[Nu]float64)(h[VarianceFirst:]), &out.Matrix
	out.addVariance(l.h, h)
	out.addOuter(l.hh, l.eh, d)
	addScaled(&m[Nu], l.hnu, d)
	out.Gradient[Mu] -= l.e
	out.Gradient[Nu] += l.nu
	m[Mu][Mu] += l.ee
	m[Nu][Mu] -= l.enu
	m[Nu][Nu] += l.nunu
}

// addScores adds the day's gradient l.h·∇h + l.e·∇e + l.nu·∇ν, and its outer product.
func (out *Likelihood) addScores(l *partials, h *Variance) {
	d, m := (*[Nu]float64)(h[VarianceFirst:]), &out.Matrix
	addScaled(&out.Gradient, l.h, d)
	out.addOuter(l.h*l.h, l.e*l.h, d)
	addScaled(&m[Nu], l.h*l.nu, d)
	out.Gradient[Mu] -= l.e
	out.Gradient[Nu] += l.nu
	m[Mu][Mu] += l.e * l.e
	m[Nu][Mu] -= l.e * l.nu
	m[Nu][Nu] += l.nu * l.nu
}

// addOuter adds hh·d·dᵀ + eh·(∇e·dᵀ + d·∇eᵀ) to the matrix. It is written out, as is addScaled,
// because the compiler unrolls no loops.
func (out *Likelihood) addOuter(hh, eh float64, d *[Nu]float64) {
	m := &out.Matrix
	d0, d1, d2, d3, d4 := d[0], d[1], d[2], d[3], d[4]
	w0, w1, w2, w3, w4 := hh*d0-eh, hh*d1, hh*d2, hh*d3, hh*d4
	m[0][0] += (w0 - eh) * d0
	m[1][0], m[1][1] = m[1][0]+w0*d1, m[1][1]+w1*d1
	m[2][0], m[2][1], m[2][2] = m[2][0]+w0*d2, m[2][1]+w1*d2, m[2][2]+w2*d2
	m[3][0], m[3][1], m[3][2], m[3][3] = m[3][0]+w0*d3, m[3][1]+w1*d3, m[3][2]+w2*d3, m[3][3]+w3*d3
	m[4][0], m[4][1], m[4][2], m[4][3] = m[4][0]+w0*d4, m[4][1]+w1*d4, m[4][2]+w2*d4, m[4][3]+w3*d4
	m[4][4] += w4 * d4
}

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
	if p := s.product * x; p > 1e-200 && p < 1e200 {
		s.product = p
		return
	}
	s.sum += math.Log(s.product) + math.Log(x)
	s.product = 1
}

func (s *logSum) total() float64 { return s.sum + math.Log(s.product) }
