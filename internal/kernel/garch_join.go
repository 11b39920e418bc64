package kernel

import "math/bits"

// moments are what a stretch adds to the variance at its end, apart from the parameters.
// Each is Σ βᵏ·x over the stretch, with k the days since x, as Taylor coefficients in β:
// the sum, its derivative and half its second derivative.
type moments struct {
	squares, downSquares [3]lanes // x = e² and min(e, 0)²
	shocks, downs        [2]lanes // x = e and min(e, 0)
	downDays             [1]lanes // x = 1{e<0}
}

// join gives each stretch its start and moves h past them all. Over m steps the variance
// goes from h to ω·Σβᵏ + α·squares + γ·downSquares + βᵐ·h; the rest is the product rule.
func (f *frame) join(h *Variance, p *garchPass, width, steps int) {
	omega, alpha, gamma := p.theta[Omega], p.theta[Alpha], p.theta[Gamma]
	power, days := geometric(p.theta[Beta], steps)
	m := &f.moments
	for lane := range width {
		added := func(order int, days float64) float64 {
			return omega*days + alpha*m.squares[order][lane] + gamma*m.downSquares[order][lane]
		}
		byMu := func(order int) float64 { return -2 * (alpha*m.shocks[order][lane] + gamma*m.downs[order][lane]) }
		carry := func(i int, added float64) {
			f.variance[i][lane] = h[i]
			h[i] = added + power.value*h[i]
		}
		// Each line reads values that later lines overwrite.
		if p.depth == Curvature {
			carry(VarianceMuMu, 2*(alpha*days.value+gamma*m.downDays[0][lane]))
			carry(VarianceMuAlpha, -2*m.shocks[0][lane])
			carry(VarianceMuGamma, -2*m.downs[0][lane])
			carry(VarianceBeta+Mu, byMu(1)+power.first*h[VarianceFirst+Mu])
			carry(VarianceBeta+Omega, days.first+power.first*h[VarianceFirst+Omega])
			carry(VarianceBeta+Alpha, m.squares[1][lane]+power.first*h[VarianceFirst+Alpha])
			carry(VarianceBeta+Gamma, m.downSquares[1][lane]+power.first*h[VarianceFirst+Gamma])
			carry(VarianceBeta+Beta, 2*(added(2, days.second)+power.first*h[VarianceFirst+Beta]+power.second*h[VarianceValue]))
		}
		if p.depth != Value {
			carry(VarianceFirst+Mu, byMu(0))
			carry(VarianceFirst+Omega, days.value)
			carry(VarianceFirst+Alpha, m.squares[0][lane])
			carry(VarianceFirst+Gamma, m.downSquares[0][lane])
			carry(VarianceFirst+Beta, added(1, days.first)+power.first*h[VarianceValue])
		}
		carry(VarianceValue, added(0, days.value))
	}
}

// taylor is a function of β: its value, its derivative and half its second derivative.
type taylor struct{ value, first, second float64 }

func (a taylor) plus(b taylor) taylor {
	return taylor{a.value + b.value, a.first + b.first, a.second + b.second}
}

func (a taylor) times(b taylor) taylor {
	return taylor{a.value * b.value, a.value*b.first + a.first*b.value, a.value*b.second + a.first*b.first + a.second*b.value}
}

// geometric returns βᵐ and 1 + β + … + βᵐ⁻¹. It doubles, because (1 − βᵐ)/(1 − β) cancels near 1.
func geometric(beta float64, m int) (power, sum taylor) {
	power = taylor{value: 1}
	for bit := bits.Len(uint(m)) - 1; bit >= 0; bit-- {
		power, sum = power.times(power), sum.plus(sum.times(power))
		if m>>bit&1 == 1 {
			power, sum = power.times(taylor{beta, 1, 0}), sum.plus(power)
		}
		if power.value+power.first+power.second < 1e-100 { // negligible, and denormal numbers are slow
			return taylor{}, sum
		}
	}
	return power, sum
}
