package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// normalMeanAbs is E|z| for the normal. EGARCH subtracts it under every distribution.
const normalMeanAbs = math.Sqrt2 / math.SqrtPi

// egarch is the equation of EGARCH: s = ln h, news = alpha·(|z| − √(2/π)) + gamma·z.
//
// Nelson (1991), "Conditional heteroskedasticity in asset returns: a new approach", Econometrica 59.
type egarch struct{ lagged }

var _ laggedEquation = egarch{}

// declare needs no signs for a positive variance, only stationary betas.
func (egarch) declare(l *layout) error {
	v := l.Volatility
	l.addUnbounded(omegaGroup, "omega")
	l.addLags(alphaGroup, "alpha", v.Arch, -unbounded, unbounded)
	l.addLags(gammaGroup, "gamma", v.Asym, -unbounded, unbounded)
	l.addStableLags(betaGroup, "beta", v.Garch, func(p jetParams) []jet.Jet { return p.beta })
	// As in ARCHModels.jl and other software, no estimate of a beta is above 1 in size. Beyond
	// that, a root of the betas can all but cancel one of the news. Fixed values may lie there.
	betas := l.group(betaGroup)
	for i := range betas {
		if betas[i].status == Estimated {
			betas[i].lower, betas[i].upper = margin-1, 1-margin
		}
	}
	l.power = logLink
	l.kinked = v.Arch > 0
	l.newsWidth = 0.5
	l.starts = l.laggedStarts(
		profile{reaction: 0.03, memory: -0.85},
		profile{reaction: -0.1, memory: 0.3},
		profile{reaction: 0.01, memory: 0.9895, leverage: 2},
	)
	return nil
}

func (egarch) news(p floatParams, k kink) func(int, float64, float64) float64 {
	return func(lag int, _, z float64) float64 {
		return at(p.alpha, lag)*(smoothAbs(z, k.smoothing)-normalMeanAbs) + at(p.gamma, lag)*z
	}
}

func (egarch) newsJet(p jetParams, k kink, lag int, _, z jet.Jet) jet.Jet {
	return at(p.alpha, lag).Mul(z.Abs(k.smoothing).Plus(-normalMeanAbs)).Add(at(p.gamma, lag).Mul(z))
}

func (egarch) expected(p jetParams, errors *dist.Family, lag int) (gain, drift jet.Jet) {
	down, up := density.PartialMoments(errors, p.distributionShape, jet.Constant(1))
	return jet.Jet{}, at(p.alpha, lag).Mul(down.Add(up).Plus(-normalMeanAbs))
}

func (egarch) backcast(jetParams, int) jet.Jet { return jet.Jet{} }

func (egarch) setProfile(p floatParams, g profile) {
	g.spread.fill(p.alpha, 2*g.reaction)
	g.spread.fill(p.gamma, -g.reaction*g.leverage)
	g.spread.fill(p.beta, g.memory*(1+g.reaction))
}

// variances uses that ln h is a known number plus Σⱼ aⱼ·(|z| − √(2/π)) + gⱼ·z over the shocks to
// come, which are independent: E[h] is a product of their exponential moments.
func (egarch) variances(d *laggedDynamics, o *origin) ([]float64, exactness) {
	p := o.values
	expected := o.states(d.stepWith(nil))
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

// admissible takes any optimum, and otherwise only points at which the filter is invertible.
func (q egarch) admissible(ctx context.Context, e *estimator, x []float64, converged bool) bool {
	if converged {
		return true
	}
	logLik := e.trace(ctx, x)
	return num.IsFinite(logLik) && q.invertible(e, x)
}

// filterWarnings tells of a filter that is not invertible at the optimum, or where the likelihood is
// higher.
func (q egarch) filterWarnings(e *estimator, m *Model, x []float64) []fault.Warning {
	switch {
	case !q.invertible(e, x):
		return []fault.Warning{fault.Warnf(NotInvertible,
			"the filter does not forget its starting variance on this sample, so small changes in the data "+
				"can move the estimates and forecasts far. Prefer gjr, or use more data")}
	case e.inadmissible != nil && e.inadmissible.Value > m.LogLik+0.1:
		return []fault.Warning{fault.Warnf(HigherUnstableRegion,
			"the likelihood rises %.1f higher, without reaching an optimum, where the filter is not invertible and "+
				"its forecasts are erratic. These estimates are the best optimum found. Prefer gjr, or use more data",
			e.inadmissible.Value-m.LogLik)}
	}
	return nil
}

// invertible reports whether the filter at x forgets a small error in its state: whether the top
// Lyapunov exponent of δs = Σ (beta − (alpha·|z| + gamma·z)/2)·δs₋ᵢ is negative along the sample.
// The estimator's residuals and states must be those of x, and it overwrites the states.
func (egarch) invertible(e *estimator, x []float64) bool {
	standardized := e.states
	kernel.Exp(standardized, -0.5, e.states)
	kernel.Combine(standardized, 1, standardized, e.residuals, 0, standardized)
	p := e.processAt(x).values
	pending := make([]float64, e.stateLags()+1) // what the error adds to each state to come
	pending[0] = 1
	logGrowth := 0.0
	for t, z := range standardized {
		now := pending[0]
		size := 0.0
		for lag := range len(pending) - 1 {
			pending[lag] = pending[lag+1] + now*(at(p.beta, lag)-(at(p.alpha, lag)*math.Abs(z)+at(p.gamma, lag)*z)/2)
			size += math.Abs(pending[lag])
		}
		if size == 0 {
			return true
		}
		if t%32 == 0 { // rescale, to stay in range
			logGrowth += math.Log(size)
			for lag := range pending {
				pending[lag] /= size
			}
		}
	}
	return logGrowth+math.Log(sumAbs(pending)) < 0
}
