package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// integrated is the equation of IGARCH. The last alpha or beta that is not fixed makes the sum 1.
type integrated struct{ quadratic }

func (integrated) declare(f *form) error {
	f.add(omegaGroup, "omega", leastOmega, math.Inf(1))
	f.addLags(alphaGroup, "alpha", f.Volatility.Arch, 0, 1)
	f.addLags(betaGroup, "beta", f.Volatility.Garch, 0, 1)
	last := len(f.parameters) - 1
	for f.parameters[last].status == Fixed && f.parameters[last].group > omegaGroup {
		last--
	}
	return f.integrate(last)
}

// weighted is the equation of EWMA: IGARCH(1,1) with omega = 0 and beta named decay.
type weighted struct{ quadratic }

func (weighted) declare(f *form) error {
	switch {
	case f.Volatility.Arch != 1:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.arch", "ewma has one lag; did you mean igarch?")
	case f.Volatility.Garch != 1:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.garch", "ewma has one lag; did you mean igarch?")
	}
	f.addZeroIntercept()
	f.add(alphaGroup, "alpha1", 0, 0.99)
	f.add(betaGroup, "decay", 0.01, 1-margin)
	derived := f.find("alpha1")
	if f.parameters[derived].status == Fixed {
		derived++
	}
	return f.integrate(derived)
}

// integrate derives one parameter from Σ alpha + Σ beta = 1, or checks the sum if all are fixed.
func (f *form) integrate(derived int) error {
	f.integrated = true
	if f.estimates(alphaGroup, betaGroup) == 0 {
		sum := 0.0
		for _, p := range f.parameters {
			if p.group == alphaGroup || p.group == betaGroup {
				sum += p.value
			}
		}
		if math.Abs(sum-1) > margin {
			return fault.Errorf(fault.InvalidValue, "spec.fixed",
				"the lags of %s must sum to 1, not %v: leave one out and it is derived", f.Volatility.Type, sum)
		}
		return nil
	}
	f.parameters[derived].status = Derived
	f.derive = func(p *params[jet.Jet]) {
		p.all[derived] = jet.Jet{}
		p.all[derived] = jet.Sum(p.alpha).Add(jet.Sum(p.beta)).Times(-1).Plus(1)
	}
	f.require(f.parameters[derived].name+" is 0", func(p *params[jet.Jet]) jet.Jet { return p.all[derived] })
	return nil
}

func (integrated) guess(p *params[float64], r sketch) {
	r.spread(p.alpha, r.reaction)
	r.spread(p.beta, 1-r.reaction)
	p.omega[0] = r.intercept() / 4
}

func (weighted) guess(p *params[float64], r sketch) {
	p.alpha[0], p.beta[0] = r.reaction, 1-r.reaction
}
