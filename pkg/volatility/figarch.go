package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// figarch is the equation of FIGARCH(1,d,1). Its own parameters are phi, if Arch is 1, and d.
//
// Baillie, Bollerslev and Mikkelsen (1996), "Fractionally integrated generalized autoregressive conditional
// heteroskedasticity", Journal of Econometrics 74.
type figarch struct{ longMemory }

var _ longMemoryEquation = figarch{}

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

// figarchParams returns phi and d. The first is 0 in FIGARCH(0,d,1).
func figarchParams[T any](p *params[T]) (phi, d T) {
	return at(p.own[:len(p.own)-1], 0), p.own[len(p.own)-1]
}

// declare keeps every weight positive by the conditions of Bollerslev and Mikkelsen (1996), "Modeling and
// pricing long memory in stock market volatility", Journal of Econometrics 73.
func (figarch) declare(l *layout) error {
	l.addPositiveIntercept()
	l.addLags(betaGroup, "beta", l.Volatility.Garch, 0, 1-margin)
	l.require("the weight of the first lag is 0", func(p jetParams) jet.Jet {
		phi, d := figarchParams(p)
		return d.Add(phi).Sub(at(p.beta, 0))
	})
	if l.Volatility.Arch > 0 {
		l.add(ownGroup, "phi", 0, 1)
		l.require("phi is at its cap of (2 − d)/3", func(p jetParams) jet.Jet {
			phi, d := figarchParams(p)
			return d.Times(-1).Plus(2).AddScaled(-3, phi)
		})
		l.require("the weight of the second lag is 0", func(p jetParams) jet.Jet {
			phi, d := figarchParams(p)
			beta := at(p.beta, 0)
			return beta.Mul(d.Add(phi).Sub(beta)).Sub(d.Mul(phi.AddScaled(0.5, d).Plus(-0.5)))
		})
	}
	l.add(ownGroup, "d", 0, 1)
	l.hyperbolic = true
	l.starts = figarchStarts
	return nil
}

var figarchStarts = []start{
	figarchStart(0.42, 0.15, 0.5, usualReach),
	figarchStart(0.2, 0.15, 0.05, usualReach/2),
	figarchStart(0.85, 0.05, 0.85, usualReach),
	figarchStart(0.08, 0.08, 0.55, usualReach),
}

// figarchStart takes the weight of the first lag, d + phi − beta, in place of phi.
func figarchStart(d, firstWeight, beta, reach float64) start {
	return start{reach: reach, set: func(p floatParams) {
		onFirst.fill(p.beta, beta)
		p.own[0] = max(firstWeight+at(p.beta, 0)-d, 0) // phi, unless d takes its place
		p.own[len(p.own)-1] = d
		phi, _ := figarchParams(p)
		shortfall := math.Pow(usualTruncation, -d) / math.Gamma(1-d) * (1 - phi) // of the weights' sum from 1
		p.omega[0] = shortfall + 0.01
	}}
}

// weights are uᵢ − phi·uᵢ₋₁, where −uᵢ are the coefficients of (1 − L)^d/(1 − beta·L).
func (figarch) weights(l *layout, p jetParams, space *jet.Space) (intercept, weights jet.Jet) {
	phi, d := figarchParams(p)
	beta := at(p.beta, 0)
	lags := l.Volatility.Truncation
	space.Reset(lags + 1)
	startingAt := func(first float64) []float64 {
		values := space.Buffer()
		values[0] = first
		return values
	}
	// Names end in the variables of a derivative: D for d, and B for beta.
	u := startingAt(-1)
	uD, uB := startingAt(0), startingAt(0)
	uDD, uBB := startingAt(0), startingAt(0)
	uDB := startingAt(0)
	c := -1.0 // minus a coefficient of (1 − L)^d
	var cD, cDD float64
	b := beta.Float()
	for i := 1; i <= lags; i++ {
		inverse := 1 / float64(i)
		ratio := (float64(i-1) - d.Float()) * inverse
		cDD = ratio*cDD - 2*inverse*cD
		cD = ratio*cD - inverse*c
		c = ratio * c
		u[i] = b*u[i-1] + c + 1e-200 // The trifle keeps a geometric decay away from the slow denormal numbers.
		uD[i] = b*uD[i-1] + cD
		uDD[i] = b*uDD[i-1] + cDD
		uB[i] = b*uB[i-1] + u[i-1]
		uDB[i] = b*uDB[i-1] + uD[i-1]
		uBB[i] = b*uBB[i-1] + 2*uB[i-1]
	}
	space.Shorten(lags)
	uFrom := func(first int) jet.Jet {
		column := func(values []float64) jet.Column { return jet.Column{Scale: 1, Values: values[first:][:lags]} }
		return jet.Apply(column(u), []jet.Column{column(uD), column(uB)},
			[]jet.Column{column(uDD), column(uDB), column(uBB)}, space.Hold(d), beta)
	}
	return p.omega[0].Div(oneMinus(beta)), uFrom(1).Sub(phi.Mul(uFrom(0)))
}

// fades gives a persistence of 1 unless d is 0: the weights fade as a power of the lag, and only
// the truncation keeps their sum below 1.
func (figarch) fades(p floatParams) (persistence, intercept float64) {
	phi, d := figarchParams(p)
	if d == 0 {
		return phi, p.omega[0]
	}
	return 1, 0
}
