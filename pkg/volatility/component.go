package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// component is the equation of Engle and Lee (1999). Its own parameters are rho and phi.
type component struct{}

// declare sets their conditions, under which h and q are positive and q is the slower part.
func (component) declare(f *form) error {
	f.add(omegaGroup, "omega", leastOmega, math.Inf(1))
	f.add(alphaGroup, "alpha1", 0, 1)
	f.add(betaGroup, "beta1", 0, 1)
	f.add(ownGroup, "rho", 0, 1-margin)
	f.add(ownGroup, "phi", 0, 1)
	f.require("alpha1 + beta1 equals rho, so that the two components fade alike", func(p *params[jet.Jet]) jet.Jet {
		return p.own[0].Sub(p.alpha[0]).Sub(p.beta[0])
	})
	f.require("phi equals beta1", func(p *params[jet.Jet]) jet.Jet { return p.beta[0].Sub(p.own[1]) })
	// The second is the permanent part: its memory is rho, and its reaction phi.
	sketchOf := func(alpha, beta, rho, phi float64) sketch {
		return sketch{reaction: alpha, memory: beta, second: &sketch{memory: rho, reaction: phi}, reach: math.Inf(1)}
	}
	f.sketches = []sketch{
		sketchOf(0.08, 0.75, 0.99, 0.03), sketchOf(0.08, 0.15, 0.97, 0.06), sketchOf(0.08, 0.87, 0.998, 0.005),
		sketchOf(0.15, 0.3, 0.998, 0.005), sketchOf(0.03, 0.3, 0.7, 0.1),
	}
	return nil
}

func (component) guess(p *params[float64], r sketch) {
	p.omega[0] = 1 - r.second.memory
	p.alpha[0] = r.reaction
	p.beta[0] = r.memory
	p.own[0] = r.second.memory
	p.own[1] = r.second.reaction
}

// open starts both components from the presample rule's variance. For its derivatives the model
// is the GARCH(2,2) that is left when q is eliminated.
func (component) open(_ context.Context, _ *likelihood, o *opening) error {
	p := o.theta
	fast := p.alpha[0].Add(p.beta[0])
	first := p.omega[0].Add(p.own[0].Mul(o.before))
	o.process.dynamics.settle(o.state, o.before.Float())
	o.intercept = p.omega[0].Sub(fast.Mul(p.omega[0]))
	o.MaxLag = max(o.MaxLag, 2)
	o.Starts = []jet.Jet{first.Sub(o.intercept), fast.Mul(p.omega[0].Sub(first))}
	return nil
}

func (component) terms(_ *likelihood, terms []chain.Term, o *opening, d day) []chain.Term {
	alpha := o.theta.alpha[0]
	rho := o.theta.own[0]
	phi := o.theta.own[1]
	fast := alpha.Add(o.theta.beta[0])
	surprise := d.shock.Square().Sub(d.s)
	return append(terms,
		chain.Term{Target: chain.State, Lag: 1, Jet: phi.Add(alpha).Mul(surprise).Add(rho.Add(fast).Mul(d.s))},
		chain.Term{
			Target: chain.State,
			Lag:    2,
			Jet:    phi.Mul(fast).Add(alpha.Mul(rho)).Mul(surprise).Add(rho.Mul(fast).Mul(d.s)).Times(-1),
		},
	)
}

// components is the dynamics. Its memory is the next h, and the share of that which is q.
type components struct{ omega, alpha, beta, rho, phi float64 }

func (component) bind(p *process, _ kink) dynamics {
	v := p.values
	p.omega = 0
	return &components{v.omega[0], v.alpha[0], v.beta[0], v.own[0], v.own[1]}
}

func (*components) size(int) int { return 2 }

func (c *components) remember(memory []float64, day outcome) { c.step(memory, day.s, day.e*day.e) }

func (c *components) step(memory []float64, h, square float64) {
	q := h * memory[1]
	next := c.omega + c.rho*q + c.phi*(square-h)
	memory[0] = next + c.alpha*(square-q) + c.beta*(h-q)
	memory[1] = next / memory[0]
}

func (c *components) settle(memory []float64, s float64) { memory[0], memory[1] = c.omega+c.rho*s, 1 }

func (c *components) longRun(float64) (float64, float64) { return c.rho, c.omega / (1 - c.rho) }

func (c *components) variances(o *outlook) ([]float64, exactness) {
	return o.states(func(memory []float64, h float64) { c.step(memory, h, h) }), exact
}

func (*components) record(s *Series, t int, memory []float64, factor float64) {
	if t == 0 {
		s.Permanent = make([]float64, len(s.Means))
	}
	s.Permanent[t] = memory[0] * memory[1] * factor * factor
}
