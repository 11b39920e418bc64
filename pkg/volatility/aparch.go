package volatility

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// aparch is the equation of APARCH and TGARCH: s = √h^δ, news = alpha·(|e| − gamma·e)^δ.
//
// Ding, Granger and Engle (1993), "A long memory property of stock market returns and a new model", Journal
// of Empirical Finance 1. Zakoian (1994), "Threshold heteroskedastic models", Journal of Economic Dynamics
// and Control 18.
type aparch struct {
	lagged
	delta float64 // 0 if it is a parameter
}

var _ laggedEquation = aparch{}

// declare gives each gamma to an alpha, and adds delta unless the family sets it.
func (q aparch) declare(l *layout) error {
	v := l.Volatility
	if v.Asym > v.Arch {
		return fault.Errorf(fault.InvalidValue, "spec.volatility.asym",
			"in %s each gamma belongs to an alpha, so asym cannot exceed arch", v.Type)
	}
	l.addPositiveIntercept()
	l.addLags(alphaGroup, "alpha", v.Arch, 0, unbounded)
	l.addLags(gammaGroup, "gamma", v.Asym, margin-1, 1-margin)
	l.addLags(betaGroup, "beta", v.Garch, 0, unbounded)
	l.power = q.delta
	l.kinked = true
	l.starts = l.laggedStarts()
	if q.delta == 0 {
		l.add(deltaGroup, "delta", 0.1, 5)
		l.starts = l.laggedStarts(
			profile{reaction: 0.07, memory: 0.9, leverage: 1, delta: 0.3},
			profile{reaction: 0.03, memory: 0.85, delta: 3.5},
		)
	}
	l.capLaggedPersistence()
	return nil
}

// exponent returns δ.
func (q aparch) exponent(p jetParams) jet.Jet {
	if q.delta == 0 {
		return p.delta[0]
	}
	return jet.Constant(q.delta)
}

func (q aparch) news(p floatParams, k kink) func(int, float64, float64) float64 {
	delta := cmp.Or(q.delta, at(p.delta, 0))
	return func(lag int, e, _ float64) float64 {
		size := smoothAbs(e, k.smoothing*k.deviation) - at(p.gamma, lag)*e
		if delta != 1 {
			size = math.Exp(delta * math.Log(size))
		}
		return p.alpha[lag] * size
	}
}

func (q aparch) newsJet(p jetParams, k kink, lag int, e, _ jet.Jet) jet.Jet {
	if k.smoothing == 0 && len(e.Vars) > 0 && q.delta == 0 {
		// The curvature is unbounded at e = 0, where one residual would swamp the Hessian.
		e = e.Map(func(x float64) (float64, float64, float64) {
			if math.Abs(x) < 1e-4*k.deviation {
				return x, 0, 0
			}
			return x, 1, 0
		})
	}
	return p.alpha[lag].Mul(q.raise(p, e.Abs(k.smoothing*k.deviation).Sub(at(p.gamma, lag).Mul(e))))
}

// raise returns size^δ, with derivatives that stay finite where size is 0.
func (q aparch) raise(p jetParams, size jet.Jet) jet.Jet {
	if q.delta == 1 {
		return size
	}
	return size.Plus(1e-120).Pow(q.exponent(p))
}

func (q aparch) expected(p jetParams, errors *dist.Family, lag int) (gain, drift jet.Jet) {
	down, up := density.PartialMoments(errors, p.distributionShape, q.exponent(p))
	gamma := at(p.gamma, lag)
	falls := q.raise(p, gamma.Plus(1)).Mul(down)
	rises := q.raise(p, oneMinus(gamma)).Mul(up)
	return p.alpha[lag].Mul(falls.Add(rises)), jet.Jet{}
}

func (aparch) backcast(p jetParams, lag int) jet.Jet { return p.alpha[lag] }

func (aparch) setProfile(p floatParams, g profile) {
	g.spread.fill(p.alpha, g.reaction)
	g.spread.fill(p.beta, g.memory)
	for lag := range p.gamma {
		p.gamma[lag] = 0.6 * g.leverage
	}
	for i := range p.delta {
		p.delta[i] = cmp.Or(g.delta, 1.5)
	}
	p.omega[0] = g.intercept() + g.reaction/10 // E|z|^δ is a little below 1
}

// variances has a formula for δ = 2, and for δ = 1 with one lag, where σ′ = omega + A·σ with
// A = alpha·(|z| − gamma·z) + beta independent of σ.
func (aparch) variances(d *laggedDynamics, o *origin) ([]float64, exactness) {
	if o.link == varianceLink {
		return d.expectedStates(o), exact
	}
	if o.link != deviationLink || o.stateLags() > 1 {
		return nil, unknown
	}
	down, up := density.PartialMoments(o.Distribution, o.constants().distributionShape, jet.Constant(2))
	gain := d.expectedNews()[0].gain
	alpha := o.values.alpha[0]
	gamma := at(o.values.gamma, 0)
	meanA := gain + at(o.values.beta, 0)
	varianceA := alpha*alpha*((1+gamma)*(1+gamma)*down.Float()+(1-gamma)*(1-gamma)*up.Float()) - gain*gain
	expected := d.expectedStates(o)
	varianceOfSigma := 0.0 // Var σ′ = E[A]²·Var σ + Var A·E[σ²]
	for step, sigma := range expected {
		expected[step] = sigma*sigma + varianceOfSigma
		varianceOfSigma = meanA*meanA*varianceOfSigma + varianceA*expected[step]
	}
	return expected, exact
}
