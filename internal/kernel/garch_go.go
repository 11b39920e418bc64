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

		var l partials
		if p.density == Normal { // l = −½ ln h − ½ z²
			l = partials{e: -e * a, h: a * (z2 - 1) / 2, ee: -a, eh: e * a * a, hh: a * a * (0.5 - z2)}
		} else { // l = −½ ln h − c·ln w
			b, q := a/w, k*z2/w
			l = partials{
				e: -2 * c * k * e * b, h: a * (c*q - 0.5), nu: p.nuSlope + c*k*q,
				ee: -2 * c * k * b * (1 - 2*q), eh: 2 * c * k * e * b * b, hh: a * a * (0.5 - c*q*(2-q)),
				enu: e * b * k * k * (3 - 2*c*q), hnu: a * q * (0.5 - c*k*(1-q)), nunu: k * q * (1 - c*k*(2-q)),
			}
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
	down := min(e, 0)
	return p.theta[Omega] + p.theta[Alpha]*e*e + p.theta[Gamma]*down*down + p.theta[Beta]*h
}

// advance moves h and its derivatives one day on, past the residual e.
func (p *garchPass) advance(e float64, h *Variance) {
	beta, down, slope := p.theta[Beta], min(e, 0), p.theta[Alpha]
	if e < 0 {
		slope += p.theta[Gamma]
	}
	h[VarianceMuMu] = beta*h[VarianceMuMu] + 2*slope
	h[VarianceMuAlpha] = beta*h[VarianceMuAlpha] - 2*e
	h[VarianceMuGamma] = beta*h[VarianceMuGamma] - 2*down
	direct := [Nu]float64{Mu: -2 * slope * e, Omega: 1, Alpha: e * e, Gamma: down * down, Beta: h[VarianceValue]}
	own := h[VarianceFirst+Beta]
	for k := range direct {
		h[VarianceBeta+k] = beta*h[VarianceBeta+k] + h[VarianceFirst+k]
		h[VarianceFirst+k] = beta*h[VarianceFirst+k] + direct[k]
	}
	h[VarianceBeta+Beta] += own
	h[VarianceValue] = p.next(e, h[VarianceValue])
}

// addCurvature applies the chain rule to one day, with ∂e/∂μ = −1.
func (out *Likelihood) addCurvature(l *partials, h *Variance) {
	d, m := (*[Nu]float64)(h[VarianceFirst:]), &out.Matrix
	for i := range d {
		out.Gradient[i] += l.h * d[i]
		weight := l.hh * d[i]
		for j := 0; j <= i; j++ {
			m[i][j] += weight * d[j]
		}
		m[i][Mu] -= l.eh * d[i]
		m[Beta][i] += l.h * h[VarianceBeta+i]
		m[Nu][i] += l.hnu * d[i]
	}
	out.Gradient[Mu] -= l.e
	out.Gradient[Nu] += l.nu
	m[Mu][Mu] += l.ee - l.eh*d[Mu] + l.h*h[VarianceMuMu]
	m[Alpha][Mu] += l.h * h[VarianceMuAlpha]
	m[Gamma][Mu] += l.h * h[VarianceMuGamma]
	m[Nu][Mu] -= l.enu
	m[Nu][Nu] += l.nunu
}

func (out *Likelihood) addScores(l *partials, h *Variance) {
	score := [GARCHParams]float64{Mu: -l.e, Nu: l.nu}
	for i := range Nu {
		score[i] += l.h * h[VarianceFirst+i]
	}
	for i := range score {
		out.Gradient[i] += score[i]
		for j := 0; j <= i; j++ {
			out.Matrix[i][j] += score[i] * score[j]
		}
	}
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
