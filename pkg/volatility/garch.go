package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// leastOmega is omega's lower bound, as a share of the sample variance.
const leastOmega = 1e-8

// quadratic is the equation of ARCH, GARCH and GJR: s = h, news = (alpha + gamma·1{e<0})·e².
type quadratic struct{ lagged }

func (quadratic) declare(f *form) error {
	v := f.Volatility
	unbounded := math.Inf(1)
	f.add(omegaGroup, "omega", leastOmega, unbounded)
	f.addLags(alphaGroup, "alpha", v.Arch, 0, unbounded)
	for lag := range v.Asym {
		name := lagName("gamma", lag)
		if lag >= v.Arch {
			f.add(gammaGroup, name, 0, unbounded)
			continue
		}
		f.addUnbounded(gammaGroup, name)
		f.require(lagName("alpha", lag)+" + "+name+" is 0", func(p *params[jet.Jet]) jet.Jet {
			return p.alpha[lag].Add(p.gamma[lag])
		})
	}
	f.addLags(betaGroup, "beta", v.Garch, 0, unbounded)
	f.newsWidth = 1
	f.capLaggedPersistence()
	return nil
}

func (quadratic) news(p *params[float64], _ kink) func(int, float64, float64) float64 {
	slopes := make([][2]float64, max(len(p.alpha), len(p.gamma))) // by the sign bit of e
	for lag := range slopes {
		slopes[lag] = [2]float64{at(p.alpha, lag), at(p.alpha, lag) + at(p.gamma, lag)}
	}
	return func(lag int, e, _ float64) float64 { return slopes[lag][math.Float64bits(e)>>63] * e * e }
}

func (quadratic) newsJet(p *params[jet.Jet], _ kink, lag int, e, _ jet.Jet) jet.Jet {
	slope := at(p.alpha, lag)
	if lag < len(p.gamma) {
		negative := e.Sign().Plus(-1).Times(-0.5)
		slope = slope.Add(p.gamma[lag].Mul(negative))
	}
	return slope.Mul(e.Square())
}

func (quadratic) expected(p *params[jet.Jet], law *dist.Family, lag int) (gain, drift jet.Jet) {
	gain = at(p.alpha, lag)
	if lag < len(p.gamma) {
		downside, _ := density.PartialMoments(law, p.distributionShape, jet.Constant(2))
		gain = gain.Add(p.gamma[lag].Mul(downside))
	}
	return gain, jet.Jet{}
}

func (quadratic) backcast(p *params[jet.Jet], lag int) jet.Jet {
	return at(p.alpha, lag).AddScaled(0.5, at(p.gamma, lag))
}

func (quadratic) guess(p *params[float64], r sketch) {
	r.spread(p.beta, r.memory)
	switch {
	case len(p.gamma) == 0:
		r.spread(p.alpha, r.reaction)
	case len(p.alpha) == 0:
		r.spread(p.gamma, 2*r.reaction)
	default:
		r.spread(p.alpha, r.reaction*(1-r.leverage))
		r.spread(p.gamma, 2*r.reaction*r.leverage)
	}
	p.omega[0] = r.intercept()
}

func (quadratic) variances(r *recursion, o *outlook) ([]float64, exactness) {
	return r.expectedStates(o), exact
}
