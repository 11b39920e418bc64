package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// fractional is the equation of FIGARCH(1,d,1), of Baillie, Bollerslev and Mikkelsen (1996).
type fractional struct{ longMemory }

const usualTruncation = 1000

func checkTruncation(v Volatility) error {
	const field = "spec.volatility.truncation"
	switch {
	case v.Truncation > MaxMemory:
		return fault.Errorf(fault.LimitExceeded, field, "%d lags are above the limit of %d", v.Truncation, MaxMemory)
	case v.Truncation < 10:
		return fault.Errorf(fault.InvalidValue, field,
			"a long memory needs 10 lags or more; the usual number is %d", usualTruncation)
	}
	return nil
}

func figarchSize(v Volatility) modelSize { return modelSize{lags: v.Truncation} }

// fractionalParams returns phi and d. The first is 0 in FIGARCH(0,d,1).
func fractionalParams[T any](p *params[T]) (phi, d T) {
	return at(p.own[:len(p.own)-1], 0), p.own[len(p.own)-1]
}

// declare keeps every weight positive by the conditions of Bollerslev and Mikkelsen (1996).
func (fractional) declare(f *form) error {
	f.add(omegaGroup, "omega", leastOmega, math.Inf(1))
	f.addLags(betaGroup, "beta", f.Volatility.Garch, 0, 1-margin)
	if f.Volatility.Arch > 0 {
		f.add(ownGroup, "phi", 0, 1)
	}
	f.add(ownGroup, "d", 0, 1)
	f.require("the weight of the first lag is 0", func(p *params[jet.Jet]) jet.Jet {
		phi, d := fractionalParams(p)
		return d.Add(phi).Sub(at(p.beta, 0))
	})
	if f.Volatility.Arch > 0 {
		f.require("phi is at its cap of (2 − d)/3", func(p *params[jet.Jet]) jet.Jet {
			phi, d := fractionalParams(p)
			return d.Times(-1).Plus(2).AddScaled(-3, phi)
		})
		f.require("the weight of the second lag is 0", func(p *params[jet.Jet]) jet.Jet {
			phi, d := fractionalParams(p)
			beta := at(p.beta, 0)
			return beta.Mul(d.Add(phi).Sub(beta)).Sub(d.Mul(phi.AddScaled(0.5, d).Plus(-0.5)))
		})
	}
	// Here memory is d, reaction the first weight, and the second's memory beta.
	sketchOf := func(d, first, beta, reach float64) sketch {
		return sketch{memory: d, reaction: first, second: &sketch{memory: beta}, reach: reach}
	}
	f.sketches = []sketch{
		sketchOf(0.42, 0.15, 0.5, nearby), sketchOf(0.2, 0.15, 0.05, nearby/2), sketchOf(0.85, 0.05,
			0.85, nearby), sketchOf(0.08, 0.08, 0.55, nearby),
	}
	return nil
}

func (fractional) guess(p *params[float64], r sketch) {
	d, beta := r.memory, 0.0
	if len(p.beta) > 0 {
		beta = r.second.memory
		p.beta[0] = beta
	}
	p.own[0] = max(r.reaction+beta-d, 0)
	p.own[len(p.own)-1] = d
	// the weights' shortfall from 1
	p.omega[0] = math.Pow(1000, -d)/math.Gamma(1-d)*(1-at(p.own[:len(p.own)-1], 0)) + 0.01
}

// weights are uᵢ − phi·uᵢ₋₁, where −uᵢ are the coefficients of (1 − L)^d/(1 − beta·L).
func (fractional) weights(f *form, p *params[jet.Jet], space *jet.Space) (intercept, weights jet.Jet) {
	phi, d := fractionalParams(p)
	beta := at(p.beta, 0)
	lags := f.Volatility.Truncation
	space.Reset(lags + 1)
	// u and its derivatives in d and beta; c is minus a coefficient of (1 − L)^d.
	u := space.Buffer()
	uD := space.Buffer()
	uB := space.Buffer()
	uDD := space.Buffer()
	uDB := space.Buffer()
	uBB := space.Buffer()
	u[0] = -1
	uD[0] = 0
	uB[0] = 0
	uDD[0] = 0
	uDB[0] = 0
	uBB[0] = 0
	c := -1.0
	cD := 0.0
	cDD := 0.0
	b := beta.Float()
	for i := 1; i <= lags; i++ {
		inverse := 1 / float64(i)
		ratio := (float64(i-1) - d.Float()) * inverse
		c, cD, cDD = ratio*c, ratio*cD-inverse*c, ratio*cDD-2*inverse*cD
		// The trifle keeps a geometric decay away from the slow denormal numbers.
		u[i], uD[i], uDD[i] = b*u[i-1]+c+1e-200, b*uD[i-1]+cD, b*uDD[i-1]+cDD
		uB[i], uDB[i], uBB[i] = b*uB[i-1]+u[i-1], b*uDB[i-1]+uD[i-1], b*uBB[i-1]+2*uB[i-1]
	}
	space.Shorten(lags)
	from := func(first int) jet.Jet {
		column := func(values []float64) jet.Column { return jet.Column{Scale: 1, Values: values[first:][:lags]} }
		return jet.Apply(column(u), []jet.Column{column(uD), column(uB)},
			[]jet.Column{column(uDD), column(uDB), column(uBB)}, space.Hold(d), beta)
	}
	return p.omega[0].Div(beta.Times(-1).Plus(1)), from(1).Sub(phi.Mul(from(0)))
}

// fades gives a persistence of 1 unless d is 0: the weights fade as a power of the lag, and only
// the truncation keeps their sum below 1.
func (fractional) fades(p *params[float64]) (persistence, intercept float64) {
	if phi, d := fractionalParams(p); d == 0 {
		return phi, p.omega[0]
	}
	return 1, 0
}
