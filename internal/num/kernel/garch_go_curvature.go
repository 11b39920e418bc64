package kernel

// curvatureBlock is the number of days whose derivatives of l are held at a time.
const curvatureBlock = 32

// partials are one day's residual, and the derivatives of its log density l that involve h.
type partials struct{ e, h, eh, hh, hnu float64 }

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
		p.chain(days, h, out)
	}
	out.Value += terms.total(p)
	out.Gradient[Nu] -= terms.logW.total() / 2
}

// differentiate fills days, and sums l and its derivatives that do not involve h, with ∂e/∂μ = −1.
func (p *garchPass) differentiate(y []float64, h float64, days []partials, terms *logTerms, out *Likelihood) {
	c, k := (p.theta[Nu]+1)/2, 1/(p.theta[Nu]-2)
	for t, v := range y[:len(days)] {
		e, a, l := v-p.theta[Mu], 1/h, &days[t]
		z2 := e * e * a
		terms.logH.add(h)
		l.e, h = e, p.next(e, h)
		if p.density == Normal {
			terms.squares += z2
			l.h, l.eh, l.hh = a*(z2-1)/2, e*a*a, a*a*(0.5-z2)
			out.Gradient[Mu] += e * a
			out.Matrix[Mu][Mu] -= a
			continue
		}
		terms.logW.add(1 + k*z2)
		b := a / (1 + k*z2)
		q := k * e * e * b
		l.h, l.eh, l.hh, l.hnu = a*(c*q-0.5), 2*c*k*e*b*b, a*a*(0.5-c*q*(2-q)), a*q*(0.5-c*k*(1-q))
		out.Gradient[Mu] += 2 * c * k * e * b
		out.Gradient[Nu] += p.nuSlope + c*k*q
		out.Matrix[Mu][Mu] -= 2 * c * k * b * (1 - 2*q)
		out.Matrix[Nu][Mu] -= e * b * k * k * (3 - 2*c*q)
		out.Matrix[Nu][Nu] += k * q * (1 - c*k*(2-q))
	}
}

// chain adds the terms in h's derivatives, and moves h past the days. Each line that moves h
// reads values that later lines overwrite.
func (p *garchPass) chain(days []partials, h *Variance, out *Likelihood) {
	const first, second = VarianceFirst, VarianceBeta
	g, m, beta := &out.Gradient, &out.Matrix, p.theta[Beta]
	for t := range days {
		l := &days[t]
		e, lH, slope := l.e, l.h, p.theta[Alpha]
		dMu, dOmega, dAlpha, dBeta := h[first+Mu], h[first+Omega], h[first+Alpha], h[first+Beta]
		wMu, wOmega, wAlpha, wBeta := l.hh*dMu-l.eh, l.hh*dOmega, l.hh*dAlpha, l.hh*dBeta
		g[Mu], g[Omega], g[Alpha], g[Beta] = g[Mu]+lH*dMu, g[Omega]+lH*dOmega, g[Alpha]+lH*dAlpha, g[Beta]+lH*dBeta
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
			dGamma, down, below := h[first+Gamma], negativePart(e), 0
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
