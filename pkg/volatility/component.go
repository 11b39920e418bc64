package volatility

import (
	"context"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// component is the equation of component GARCH. Its own parameters are rho and phi.
//
// Engle and Lee (1999), "A long-run and short-run component model of stock return volatility", in
// Cointegration, Causality, and Forecasting, Oxford University Press.
type component struct{ plainFit }

func componentParams[T any](p *params[T]) (rho, phi T) { return p.own[0], p.own[1] }

// declare sets the paper's conditions, under which h and q are positive and q is the slower part.
func (component) declare(l *layout) error {
	l.addPositiveIntercept()
	l.add(alphaGroup, "alpha1", 0, 1)
	l.add(betaGroup, "beta1", 0, 1)
	l.add(ownGroup, "rho", 0, 1-margin)
	l.add(ownGroup, "phi", 0, 1)
	l.require("alpha1 + beta1 equals rho, so that the two components fade alike", func(p jetParams) jet.Jet {
		rho, _ := componentParams(p)
		return rho.Sub(p.alpha[0]).Sub(p.beta[0])
	})
	l.require("phi equals beta1", func(p jetParams) jet.Jet {
		_, phi := componentParams(p)
		return p.beta[0].Sub(phi)
	})
	l.starts = componentStarts
	return nil
}

var componentStarts = []start{
	componentStart(0.08, 0.75, 0.99, 0.03),
	componentStart(0.08, 0.15, 0.97, 0.06),
	componentStart(0.08, 0.87, 0.998, 0.005),
	componentStart(0.15, 0.3, 0.998, 0.005),
	componentStart(0.03, 0.3, 0.7, 0.1),
}

func componentStart(alpha, beta, rho, phi float64) start {
	return start{reach: unbounded, set: func(p floatParams) {
		p.omega[0] = 1 - rho
		p.alpha[0], p.beta[0] = alpha, beta
		p.own[0], p.own[1] = rho, phi
	}}
}

// presample starts both components from the presample rule's variance. For its derivatives the model
// is the GARCH(2,2) that is left when q is eliminated.
func (component) presample(_ context.Context, _ *likelihood, pass *filterPass) error {
	p := pass.theta
	omega := p.omega[0]
	rho, _ := componentParams(p)
	transitory := p.alpha[0].Add(p.beta[0]) // the persistence of h − q
	first := omega.Add(rho.Mul(pass.before))
	pass.process.dynamics.settle(pass.state, pass.before.Float())
	pass.intercept = omega.Sub(transitory.Mul(omega))
	pass.MaxLag = max(pass.MaxLag, 2)
	pass.Starts = []jet.Jet{first.Sub(pass.intercept), transitory.Mul(omega.Sub(first))}
	return nil
}

// terms are the two lags of that GARCH(2,2).
func (component) terms(_ *likelihood, terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term {
	alpha := pass.theta.alpha[0]
	rho, phi := componentParams(pass.theta)
	transitory := alpha.Add(pass.theta.beta[0])
	surprise := d.shock.Square().Sub(d.s)
	first := phi.Add(alpha).Mul(surprise).Add(rho.Add(transitory).Mul(d.s))
	second := phi.Mul(transitory).Add(alpha.Mul(rho)).Mul(surprise).Add(rho.Mul(transitory).Mul(d.s)).Times(-1)
	return append(terms,
		chain.Term{Target: chain.State, Lag: 1, Jet: first},
		chain.Term{Target: chain.State, Lag: 2, Jet: second},
	)
}

// componentDynamics has for its memory the next h, and the share of that which is q.
type componentDynamics struct{ omega, alpha, beta, rho, phi float64 }

func (component) bind(p *process, _ kink) dynamics {
	v := p.values
	rho, phi := componentParams(v)
	p.omega = 0
	return &componentDynamics{omega: v.omega[0], alpha: v.alpha[0], beta: v.beta[0], rho: rho, phi: phi}
}

func (*componentDynamics) size(int) int { return 2 }

func (d *componentDynamics) remember(memory []float64, day observation) {
	d.step(memory, day.s, day.e*day.e)
}

// step moves the memory past a day with the variance h and that e².
func (d *componentDynamics) step(memory []float64, h, square float64) {
	q := h * memory[1]
	next := d.omega + d.rho*q + d.phi*(square-h)
	memory[0] = next + d.alpha*(square-q) + d.beta*(h-q)
	memory[1] = next / memory[0]
}

func (d *componentDynamics) settle(memory []float64, s float64) {
	memory[0], memory[1] = d.omega+d.rho*s, 1
}

func (d *componentDynamics) longRun(float64) (float64, float64) { return d.rho, d.omega / (1 - d.rho) }

func (d *componentDynamics) variances(o *origin) ([]float64, exactness) {
	return o.states(func(memory []float64, h float64) { d.step(memory, h, h) }), exact
}

func (*componentDynamics) record(s *Series, t int, memory []float64, factor float64) {
	if t == 0 {
		s.Permanent = make([]float64, len(s.Means))
	}
	s.Permanent[t] = memory[0] * memory[1] * factor * factor
}
