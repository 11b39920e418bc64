package volatility

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// power is the equation of APARCH and TGARCH: s = √h^δ, news = alpha·(|e| − gamma·e)^δ.
type power struct {
	lagged
	delta float64 // 0 if it is a parameter
}

func (q power) declare(f *form) error {
	v := f.Volatility
	if v.Asym > v.Arch {
		return fault.Errorf(fault.InvalidValue, "spec.volatility.asym",
			"in %s each gamma belongs to an alpha, so asym cannot exceed arch", v.Type)
	}
	f.power, f.kinked = q.delta, true
	f.add(omegaGroup, "omega", leastOmega, math.Inf(1))
	f.addLags(alphaGroup, "alpha", v.Arch, 0, math.Inf(1))
	f.addLags(gammaGroup, "gamma", v.Asym, margin-1, 1-margin)
	f.addLags(betaGroup, "beta", v.Garch, 0, math.Inf(1))
	if q.delta == 0 {
		f.add(deltaGroup, "delta", 0.1, 5)
		f.ownSketches = []sketch{
			{reaction: 0.07, memory: 0.9, leverage: 1, delta: 0.3},
			{reaction: 0.03, memory: 0.85, delta: 3.5},
		}
	}
	f.capLaggedPersistence()
	return nil
}

func (q power) exponent(p *params[jet.Jet]) jet.Jet {
	if q.delta == 0 {
		return p.delta[0]
	}
	return jet.Constant(q.delta)
}

func (q power) news(p *params[float64], k kink) func(int, float64, float64) float64 {
	delta := cmp.Or(q.delta, at(p.delta, 0))
	return func(lag int, e, _ float64) float64 {
		size := smoothAbs(e, k.smoothing*k.deviation) - at(p.gamma, lag)*e
		if delta != 1 {
			size = math.Exp(delta * math.Log(size))
		}
		return p.alpha[lag] * size
	}
}

func (q power) newsJet(p *params[jet.Jet], k kink, lag int, e, _ jet.Jet) jet.Jet {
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
func (q power) raise(p *params[jet.Jet], size jet.Jet) jet.Jet {
	if q.delta == 1 {
		return size
	}
	return size.Plus(1e-120).Pow(q.exponent(p))
}

func (q power) expected(p *params[jet.Jet], law *dist.Family, lag int) (gain, drift jet.Jet) {
	down, up := density.PartialMoments(law, p.distributionShape, q.exponent(p))
	gamma := at(p.gamma, lag)
	return p.alpha[lag].Mul(q.raise(p, gamma.Plus(1)).Mul(down).
		Add(q.raise(p, gamma.Times(-1).Plus(1)).Mul(up))), jet.Jet{}
}

func (power) backcast(p *params[jet.Jet], lag int) jet.Jet { return p.alpha[lag] }

func (power) guess(p *params[float64], r sketch) {
	r.spread(p.alpha, r.reaction)
	r.spread(p.beta, r.memory)
	for lag := range p.gamma {
		p.gamma[lag] = 0.6 * r.leverage
	}
	for i := range p.delta {
		p.delta[i] = cmp.Or(r.delta, 1.5)
	}
	p.omega[0] = r.intercept() + r.reaction/10 // E|z|^δ is a little below 1
}

// variances has a formula for δ = 2, and for δ = 1 with one lag, where σ′ = omega + A·σ with
// A = alpha·(|z| − gamma·z) + beta independent of σ.
func (q power) variances(r *recursion, o *outlook) ([]float64, exactness) {
	p, delta := o.values, float64(o.link)
	if delta == 2 {
		return r.expectedStates(o), exact
	}
	if delta != 1 || o.stateLags() > 1 {
		return nil, unknown
	}
	down, up := density.PartialMoments(o.Distribution, o.constants().distributionShape, jet.Constant(2))
	gain, _ := q.expected(o.constants(), o.Distribution, 0)
	alpha := p.alpha[0]
	gamma := at(p.gamma, 0)
	// Var σ′ = E[A]²·Var σ + Var A·E[σ²]
	meanA := gain.Float() + at(p.beta, 0)
	varianceA := alpha*alpha*((1+gamma)*(1+gamma)*down.Float()+(1-gamma)*(1-gamma)*up.Float()) -
		gain.Float()*gain.Float()
	expected := r.expectedStates(o)
	spread := 0.0
	for step, sigma := range expected {
		expected[step] = sigma*sigma + spread
		spread = meanA*meanA*spread + varianceA*expected[step]
	}
	return expected, exact
}
