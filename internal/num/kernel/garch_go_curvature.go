package kernel

// curvatureBlock is the number of days whose derivatives of l are held at a time.
const curvatureBlock = 32

// partials are one day's residual, and the derivatives of its log density l that involve h.
type partials struct {
	e           float64
	h           float64 // ∂l/∂h
	eh, hh, hnu float64 // ∂²l/∂e∂h, ∂²l/∂h² and ∂²l/∂h∂ν
}

// curvatureGo is runGo at depth Curvature. Its loops are apart so that each has few variables.
func (p *garchPass) curvatureGo(y []float64, h *Variance, out *Likelihood) {
	if len(y) == 0 {
		return
	}
	var block [curvatureBlock]partials
	terms := newLogTerms()
	for from := 0; from < len(y); from += curvatureBlock {
		days := block[:min(curvatureBlock, len(y)-from)]
		p.differentiate(y[from:], h[VarianceValue], days, &terms, out)
		p.chainRule(days, h, out)
	}
	out.Value += terms.total(p)
	out.Gradient[Nu] -= terms.logW.total() / 2
}

// differentiate fills days, and sums l and its derivatives that do not involve h, with ∂e/∂μ = −1.
// Under Student, u = h + k·e², b = 1/u and q = k·e²/u.
func (p *garchPass) differentiate(y []float64, h float64, days []partials, terms *logTerms, out *Likelihood) {
	c, k := p.studentFactors()
	for t, v := range y[:len(days)] {
		e := v - p.theta[Mu]
		a := 1 / h
		l := &days[t]
		z2 := e * e * a
		terms.logH.add(h)
		l.e = e
		h = p.next(e, h)
		if p.density == Normal {
			terms.squares += z2
			l.h = a * (z2 - 1) / 2
			l.eh = e * a * a
			l.hh = a * a * (0.5 - z2)
			out.Gradient[Mu] += e * a
			out.Matrix[Mu][Mu] -= a
			continue
		}
		terms.logW.add(1 + k*z2)
		b := a / (1 + k*z2)
		q := k * e * e * b
		l.h = a * (c*q - 0.5)
		l.eh = 2 * c * k * e * b * b
		l.hh = a * a * (0.5 - c*q*(2-q))
		l.hnu = a * q * (0.5 - c*k*(1-q))
		out.Gradient[Mu] += 2 * c * k * e * b
		out.Gradient[Nu] += p.nuSlope + c*k*q
		out.Matrix[Mu][Mu] -= 2 * c * k * b * (1 - 2*q)
		out.Matrix[Nu][Mu] -= e * b * k * k * (3 - 2*c*q)
		out.Matrix[Nu][Nu] += k * q * (1 - c*k*(2-q))
	}
}

// chainRule adds the terms in h's derivatives, and moves h past the days. For each parameter θ, dθ is ∂h/∂θ
// and wθ is the total derivative of ∂l/∂h in θ. Each line that moves h reads values that later lines overwrite.
func (p *garchPass) chainRule(days []partials, h *Variance, out *Likelihood) {
	const first, second = VarianceFirst, VarianceBeta
	g := &out.Gradient
	m := &out.Matrix
	beta := p.theta[Beta]
	for t := range days {
		l := &days[t]
		e := l.e
		lH := l.h
		slope := p.theta[Alpha] // of the next variance in e²
		dMu := h[first+Mu]
		dOmega := h[first+Omega]
		dAlpha := h[first+Alpha]
		dBeta := h[first+Beta]
		wMu := l.hh*dMu - l.eh
		wOmega := l.hh * dOmega
		wAlpha := l.hh * dAlpha
		wBeta := l.hh * dBeta
		g[Mu] += lH * dMu
		g[Omega] += lH * dOmega
		g[Alpha] += lH * dAlpha
		g[Beta] += lH * dBeta
		m[Mu][Mu] += (wMu-l.eh)*dMu + lH*h[VarianceMuMu]
		m[Omega][Mu] += wMu * dOmega
		m[Omega][Omega] += wOmega * dOmega
		m[Alpha][Mu] += wMu*dAlpha + lH*h[VarianceMuAlpha]
		m[Alpha][Omega] += wOmega * dAlpha
		m[Alpha][Alpha] += wAlpha * dAlpha
		m[Beta][Mu] += wMu*dBeta + lH*h[second+Mu]
		m[Beta][Omega] += wOmega*dBeta + lH*h[second+Omega]
		m[Beta][Alpha] += wAlpha*dBeta + lH*h[second+Alpha]
		m[Beta][Beta] += wBeta*dBeta + lH*h[second+Beta]
		if p.density == Student {
			addScaled(&m[Nu], l.hnu, (*[Nu]float64)(h[first:]))
		}
		if p.asymmetric {
			dGamma := h[first+Gamma]
			down := negativePart(e)
			below := 0
			if e < 0 {
				below = 1
			}
			slope += p.theta[Gamma] * float64(below)
			g[Gamma] += lH * dGamma
			m[Gamma][Mu] += wMu*dGamma + lH*h[VarianceMuGamma]
			m[Gamma][Omega] += wOmega * dGamma
			m[Gamma][Alpha] += wAlpha * dGamma
			m[Gamma][Gamma] += l.hh * dGamma * dGamma
			m[Beta][Gamma] += wBeta*dGamma + lH*h[second+Gamma]
			h[VarianceMuGamma] = beta*h[VarianceMuGamma] - 2*down
			h[second+Gamma], h[first+Gamma] = beta*h[second+Gamma]+dGamma, beta*dGamma+down*down
		}
		h[VarianceMuMu], h[VarianceMuAlpha] = beta*h[VarianceMuMu]+2*slope, beta*h[VarianceMuAlpha]-2*e
		h[second+Mu], h[first+Mu] = beta*h[second+Mu]+dMu, beta*dMu-2*slope*e
		h[second+Omega], h[first+Omega] = beta*h[second+Omega]+dOmega, beta*dOmega+1
		h[second+Alpha], h[first+Alpha] = beta*h[second+Alpha]+dAlpha, beta*dAlpha+e*e
		h[second+Beta], h[first+Beta] = beta*h[second+Beta]+2*dBeta, beta*dBeta+h[VarianceValue]
		h[VarianceValue] = beta*h[VarianceValue] + (p.theta[Omega] + slope*e*e)
	}
}
