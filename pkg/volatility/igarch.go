package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// igarch is the equation of IGARCH: that of GARCH, where the last alpha or beta that is not fixed
// makes their sum 1.
type igarch struct{ garch }

func (igarch) declare(l *layout) error {
	l.addPositiveIntercept()
	l.addLags(alphaGroup, "alpha", l.Volatility.Arch, 0, 1)
	l.addLags(betaGroup, "beta", l.Volatility.Garch, 0, 1)
	last := len(l.parameters) - 1
	for l.parameters[last].status == Fixed && l.parameters[last].group > omegaGroup {
		last--
	}
	return l.integrate(last)
}

func (igarch) setProfile(p floatParams, g profile) {
	g.spread.fill(p.alpha, g.reaction)
	g.spread.fill(p.beta, 1-g.reaction)
	p.omega[0] = g.intercept() / 4
}

// ewma is the equation of EWMA: IGARCH(1,1) with omega = 0 and beta named decay. Its omega is never
// estimated, so the starts of IGARCH serve.
type ewma struct{ igarch }

// declare derives alpha1 from decay, or decay from a fixed alpha1.
func (ewma) declare(l *layout) error {
	const oneLag = "ewma has one lag; did you mean igarch?"
	switch {
	case l.Volatility.Arch != 1:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.arch", oneLag)
	case l.Volatility.Garch != 1:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.garch", oneLag)
	}
	l.addZeroIntercept()
	l.add(alphaGroup, "alpha1", 0, 0.99)
	l.add(betaGroup, "decay", 0.01, 1-margin)
	derived := l.find("alpha1")
	if l.parameters[derived].status == Fixed {
		derived = l.find("decay")
	}
	return l.integrate(derived)
}

// integrate derives one parameter from Σ alpha + Σ beta = 1, or checks the sum if all are fixed.
func (l *layout) integrate(derived int) error {
	l.integrated = true
	l.starts = l.laggedStarts()
	if l.estimates(alphaGroup, betaGroup) == 0 {
		sum := 0.0
		for _, p := range l.parameters {
			if p.group == alphaGroup || p.group == betaGroup {
				sum += p.value
			}
		}
		if math.Abs(sum-1) > margin {
			return fault.Errorf(fault.InvalidValue, "spec.fixed",
				"the lags of %s must sum to 1, not %v: leave one out and it is derived", l.Volatility.Type, sum)
		}
		return nil
	}
	l.parameters[derived].status = Derived
	l.derive = func(p jetParams) {
		p.all[derived] = jet.Jet{}
		p.all[derived] = oneMinus(jet.Sum(p.alpha).Add(jet.Sum(p.beta)))
	}
	l.require(l.parameters[derived].name+" is 0", func(p jetParams) jet.Jet { return p.all[derived] })
	return nil
}
