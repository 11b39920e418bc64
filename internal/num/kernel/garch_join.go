package kernel

import "math/bits"

// moments let Go join the stretches without another pass over their days.
//
// They are sums Σ w(β)·x over the days of each stretch, as Taylor coefficients in β:
// the sum, its derivative and half its second derivative. As the variance is linear in
// its start h, any weighted sum of a stretch's variances is
// ω·days + α·squares + γ·downSquares + start·h.
type moments struct {
	days, squares, downSquares [3]vector // x = 1, e² and min(e, 0)²
	shocks, downs              [2]vector // x = e and min(e, 0)
	downDays                   [1]vector // x = 1{e<0}
	start                      [3]vector // the factor of the stretch's first variance
}

// apply replaces h, the start of a lane, by the weighted sum and its derivatives.
// Each line reads values that later lines overwrite.
func (m *moments) apply(lane int, h *Variance, p *garchPass) {
	lane &= len(vector{}) - 1 // spares the bounds checks
	omega := p.theta[Omega]
	alpha := p.theta[Alpha]
	gamma := p.theta[Gamma]
	s0 := m.start[0][lane]
	s1 := m.start[1][lane]
	s2 := m.start[2][lane]
	// added is the part of the sum that does not depend on the start, and byMu its derivative in μ.
	added := func(order int) float64 {
		return omega*m.days[order][lane] + alpha*m.squares[order][lane] + gamma*m.downSquares[order][lane]
	}
	byMu := func(order int) float64 { return -2 * (alpha*m.shocks[order][lane] + gamma*m.downs[order][lane]) }
	carry := func(i int, added float64) { h[i] = added + s0*h[i] }

	if p.depth == Curvature {
		carry(VarianceMuMu, 2*(alpha*m.days[0][lane]+gamma*m.downDays[0][lane]))
		carry(VarianceMuAlpha, -2*m.shocks[0][lane])
		carry(VarianceMuGamma, -2*m.downs[0][lane])
		carry(VarianceBeta+Mu, byMu(1)+s1*h[VarianceFirst+Mu])
		carry(VarianceBeta+Omega, m.days[1][lane]+s1*h[VarianceFirst+Omega])
		carry(VarianceBeta+Alpha, m.squares[1][lane]+s1*h[VarianceFirst+Alpha])
		carry(VarianceBeta+Gamma, m.downSquares[1][lane]+s1*h[VarianceFirst+Gamma])
		carry(VarianceBeta+Beta, 2*(added(2)+s1*h[VarianceFirst+Beta]+s2*h[VarianceValue]))
	}
	if p.depth != Value {
		carry(VarianceFirst+Mu, byMu(0))
		carry(VarianceFirst+Omega, m.days[0][lane])
		carry(VarianceFirst+Alpha, m.squares[0][lane])
		carry(VarianceFirst+Gamma, m.downSquares[0][lane])
		carry(VarianceFirst+Beta, added(1)+s1*h[VarianceValue])
	}
	carry(VarianceValue, added(0))
}

// join gives each stretch its start and moves h past them all. The moments are those of
// each stretch's end, in which a day k steps back has the weight βᵏ.
func (f *frame) join(h *Variance, p *garchPass, width, steps int) {
	power, sum := geometric(p.theta[Beta], steps)
	power.fill(&f.moments.start)
	sum.fill(&f.moments.days)
	for lane := range width {
		f.starts[lane] = *h
		for i := range VarianceBeta {
			f.variance[i][lane] = h[i]
		}
		f.moments.apply(lane, h, p)
	}
}

// addAdjoints adds Σ ∂l/∂h·∇h to the gradient and Σ ∂l/∂h·∇²h to the Hessian. The moments are
// those of Σ ∂l/∂h·h, with ∂l/∂h held fixed.
func (f *frame) addAdjoints(p *garchPass, width int, out *Likelihood) {
	for lane := range width {
		h := &f.starts[lane]
		f.moments.apply(lane, h, p)
		out.addVariance(1, h)
	}
}

// taylor is a function of β: its value, its derivative and half its second derivative.
type taylor struct{ value, first, second float64 }

// fill sets every lane of a moment to a.
func (a taylor) fill(v *[3]vector) {
	v[0].fill(a.value)
	v[1].fill(a.first)
	v[2].fill(a.second)
}

func (a taylor) plus(b taylor) taylor {
	return taylor{value: a.value + b.value, first: a.first + b.first, second: a.second + b.second}
}

func (a taylor) times(b taylor) taylor {
	return taylor{
		value:  a.value * b.value,
		first:  a.value*b.first + a.first*b.value,
		second: a.value*b.second + a.first*b.first + a.second*b.value,
	}
}

// geometric returns βᵐ and 1 + β + … + βᵐ⁻¹. It doubles, because (1 − βᵐ)/(1 − β) cancels near 1.
func geometric(beta float64, m int) (power, sum taylor) {
	power = taylor{value: 1}
	for bit := bits.Len(uint(m)) - 1; bit >= 0; bit-- {
		sum = sum.plus(sum.times(power))
		power = power.times(power)
		if m>>bit&1 == 1 {
			sum = sum.plus(power)
			power = power.times(taylor{value: beta, first: 1})
		}
		if power.value+power.first+power.second < 1e-100 { // negligible, and denormal numbers are slow
			return taylor{}, sum
		}
	}
	return power, sum
}
