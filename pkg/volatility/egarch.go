package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// normalMeanAbs is E|z| for the normal. EGARCH subtracts it under every distribution.
const normalMeanAbs = math.Sqrt2 / math.SqrtPi

// exponential is the equation of EGARCH: s = ln h, news = alpha·(|z| − √(2/π)) + gamma·z.
type exponential struct{ lagged }

func (exponential) declare(f *form) error {
	f.power = 0
	f.kinked = f.Volatility.Arch > 0
	f.newsWidth = 0.5
	f.ownSketches = []sketch{
		{reaction: 0.03, memory: -0.85},
		{reaction: -0.1, memory: 0.3},
		{reaction: 0.01, memory: 0.9895, leverage: 2},
	}
	f.addUnbounded(omegaGroup, "omega")
	f.addLags(alphaGroup, "alpha", f.Volatility.Arch, math.Inf(-1), math.Inf(1))
	f.addLags(gammaGroup, "gamma", f.Volatility.Asym, math.Inf(-1), math.Inf(1))
	f.addStableLags(betaGroup, "beta", f.Volatility.Garch, func(p *params[jet.Jet]) []jet.Jet { return p.beta })
	// As in ARCHModels.jl and other software, no estimate of a beta is above 1 in size. Beyond
	// that, a root of the betas can all but cancel one of the news. Fixed values may lie there.
	for i, beta := range f.group(betaGroup) {
		if beta.status == Estimated {
			f.group(betaGroup)[i].lower, f.group(betaGroup)[i].upper = margin-1, 1-margin
		}
	}
	return nil
}

func (exponential) news(p *params[float64], k kink) func(int, float64, float64) float64 {
	return func(lag int, _, z float64) float64 {
		return at(p.alpha, lag)*(smoothAbs(z, k.smoothing)-normalMeanAbs) + at(p.gamma, lag)*z
	}
}

func smoothAbs(x, smoothing float64) float64 {
	if smoothing == 0 {
		return math.Abs(x)
	}
	return math.Sqrt(x*x + smoothing*smoothing)
}

func (exponential) newsJet(p *params[jet.Jet], k kink, lag int, _, z jet.Jet) jet.Jet {
	return at(p.alpha, lag).Mul(z.Abs(k.smoothing).Plus(-normalMeanAbs)).Add(at(p.gamma, lag).Mul(z))
}

func (exponential) expected(p *params[jet.Jet], law *dist.Family, lag int) (gain, drift jet.Jet) {
	down, up := density.PartialMoments(law, p.distributionShape, jet.Constant(1))
	return jet.Jet{}, at(p.alpha, lag).Mul(down.Add(up).Plus(-normalMeanAbs))
}

func (exponential) backcast(*params[jet.Jet], int) jet.Jet { return jet.Jet{} }

func (exponential) guess(p *params[float64], r sketch) {
	r.spread(p.alpha, 2*r.reaction)
	r.spread(p.gamma, -r.reaction*r.leverage)
	r.spread(p.beta, r.memory*(1+r.reaction))
}

// variances uses that ln h is a known number plus Σⱼ aⱼ·(|z| − √(2/π)) + gⱼ·z over the shocks to
// come, which are independent: E[h] is a product of their exponential moments.
func (exponential) variances(r *recursion, o *outlook) ([]float64, exactness) {
	p := o.values
	expected := r.states(o, func(int, float64) float64 { return 0 })
	a := impulseResponse(p.beta, p.alpha, o.horizon)
	g := impulseResponse(p.beta, p.gamma, o.horizon)
	logMoments := 0.0
	for step, known := range expected {
		if math.Abs(a[step])+math.Abs(g[step]) > 1e-14 {
			moment := density.ExpMoment(o.Distribution, p.distributionShape, a[step], g[step])
			if !num.IsFinite(moment) {
				return nil, infinite
			}
			logMoments += math.Log(moment) - a[step]*normalMeanAbs
		}
		expected[step] = math.Exp(known + logMoments)
	}
	return expected, exact
}

// invertible reports whether the filter forgets a small error in its state: whether the top
// Lyapunov exponent of δs = Σ (beta − (alpha·|z| + gamma·z)/2)·δs₋ᵢ is negative along the sample.
func (exponential) invertible(p *params[float64], z []float64) bool {
	pending := make([]float64, max(len(p.alpha), len(p.gamma), len(p.beta))+1)
	pending[0] = 1
	growth := 0.0
	for t, z := range z {
		now, size := pending[0], 0.0
		for lag := range len(pending) - 1 {
			pending[lag] = pending[lag+1] + now*(at(p.beta, lag)-(at(p.alpha, lag)*math.Abs(z)+at(p.gamma, lag)*z)/2)
			size += math.Abs(pending[lag])
		}
		if size == 0 {
			return true
		}
		if t%32 == 0 {
			growth += math.Log(size)
			for lag := range pending {
				pending[lag] /= size
			}
		}
	}
	size := 0.0
	for _, v := range pending {
		size += math.Abs(v)
	}
	return growth+math.Log(size) < 0
}
