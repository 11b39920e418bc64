package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// garch is the equation of ARCH, GARCH and GJR: s = h, news = (alpha + gamma·1{e<0})·e².
//
// Bollerslev (1986), "Generalized autoregressive conditional heteroskedasticity", Journal of Econometrics
// 31. Glosten, Jagannathan and Runkle (1993), "On the relation between the expected value and the
// volatility of the nominal excess return on stocks", Journal of Finance 48.
type garch struct{ lagged }

var _ laggedEquation = garch{}

// declare lets a gamma be negative as far as its alpha makes up for it.
func (garch) declare(l *layout) error {
	v := l.Volatility
	l.addPositiveIntercept()
	l.addLags(alphaGroup, "alpha", v.Arch, 0, unbounded)
	for lag := range v.Asym {
		name := lagName("gamma", lag)
		if lag >= v.Arch {
			l.add(gammaGroup, name, 0, unbounded)
			continue
		}
		l.addUnbounded(gammaGroup, name)
		l.require(lagName("alpha", lag)+" + "+name+" is 0", func(p jetParams) jet.Jet {
			return p.alpha[lag].Add(p.gamma[lag])
		})
	}
	l.addLags(betaGroup, "beta", v.Garch, 0, unbounded)
	l.newsWidth = 1
	l.starts = l.laggedStarts()
	l.capLaggedPersistence()
	return nil
}

func (garch) news(p floatParams, _ kink) func(int, float64, float64) float64 {
	slopes := make([][2]float64, max(len(p.alpha), len(p.gamma))) // by the sign bit of e
	for lag := range slopes {
		slopes[lag] = [2]float64{at(p.alpha, lag), at(p.alpha, lag) + at(p.gamma, lag)}
	}
	return func(lag int, e, _ float64) float64 { return slopes[lag][math.Float64bits(e)>>63] * e * e }
}

func (garch) newsJet(p jetParams, _ kink, lag int, e, _ jet.Jet) jet.Jet {
	slope := at(p.alpha, lag)
	if lag < len(p.gamma) {
		negative := e.Sign().Plus(-1).Times(-0.5)
		slope = slope.Add(p.gamma[lag].Mul(negative))
	}
	return slope.Mul(e.Square())
}

func (garch) expected(p jetParams, errors *dist.Family, lag int) (gain, drift jet.Jet) {
	gain = at(p.alpha, lag)
	if lag < len(p.gamma) {
		downside, _ := density.PartialMoments(errors, p.distributionShape, jet.Constant(2))
		gain = gain.Add(p.gamma[lag].Mul(downside))
	}
	return gain, jet.Jet{}
}

func (garch) backcast(p jetParams, lag int) jet.Jet {
	return at(p.alpha, lag).AddScaled(0.5, at(p.gamma, lag))
}

func (garch) setProfile(p floatParams, g profile) {
	g.spread.fill(p.beta, g.memory)
	switch {
	case len(p.gamma) == 0:
		g.spread.fill(p.alpha, g.reaction)
	case len(p.alpha) == 0:
		g.spread.fill(p.gamma, 2*g.reaction)
	default:
		g.spread.fill(p.alpha, g.reaction*(1-g.leverage))
		g.spread.fill(p.gamma, 2*g.reaction*g.leverage)
	}
	p.omega[0] = g.intercept()
}

func (garch) variances(d *laggedDynamics, o *origin) ([]float64, exactness) {
	return d.expectedStates(o), exact
}
