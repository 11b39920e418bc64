package volatility

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// markov is the equation of MSGARCH. It has an omega, an alpha and a beta for each regime, and its
// own parameters are the chances of each move to another regime, row by row.
type markov struct{}

func checkRegimes(v Volatility) error {
	if v.Regimes != 2 && v.Regimes != 3 {
		return fault.Errorf(fault.InvalidValue, "spec.volatility.regimes",
			"must be 2 or 3; a single regime is the type garch")
	}
	return nil
}

func regimesSize(v Volatility) modelSize { return modelSize{regimes: v.Regimes} }

func (markov) declare(f *form) error {
	count := f.Volatility.Regimes
	addEach := func(g group, name string, lower float64) {
		for k := range count {
			f.add(g, fmt.Sprintf("regime%d_%s", k+1, name), lower, math.Inf(1))
		}
	}
	addEach(omegaGroup, "omega", leastOmega)
	addEach(alphaGroup, "alpha1", 0)
	addEach(betaGroup, "beta1", 0)
	for i := range count {
		for j := range count {
			if j != i {
				f.add(ownGroup, fmt.Sprintf("p%d%d", i+1, j+1), margin, 1-margin)
			}
		}
		f.require(fmt.Sprintf("alpha1 + beta1 of regime %d is at its cap", i+1), func(p *params[jet.Jet]) jet.Jet {
			return p.alpha[i].Add(p.beta[i]).Times(-1).Plus(1 - margin)
		})
		if count > 2 {
			f.require(fmt.Sprintf("regime %d never lasts a second day", i+1), func(p *params[jet.Jet]) jet.Jet {
				return transitions(p)[i][i].Plus(-margin)
			})
		}
	}
	f.sketches = regimeSketches[count]
	return nil
}

// state is the sketch of one regime, before those of the others.
func state(level, reaction, memory, leaves float64, next ...sketch) sketch {
	r := sketch{level: level, reaction: reaction, memory: memory, leaves: leaves, reach: math.Inf(1)}
	if len(next) > 0 {
		r.second = &next[0]
	}
	return r
}

func inReserve(r sketch) sketch {
	r.reserve = true
	return r
}

var regimeSketches = [switching.MaxRegimes + 1][]sketch{
	2: {
		state(0.4, 0.04, 0.9, 0.1, state(3, 0.15, 0.8, 0.4)),
		state(0.4, 0.05, 0.8, 0.01, state(2, 0.1, 0.8, 0.02)),
		state(0.5, 0.02, 0.97, 0.08, state(4, 0.3, 0.3, 0.6)),
		state(0.3, 0.08, 0.8, 0.5, state(2, 0.04, 0.95, 0.7)),
		inReserve(state(0.1, 0.05, 0.4, 0.45, state(1.1, 0.1, 0.85, 0.05))),
		inReserve(state(0.3, 0.002, 0.995, 0.9, state(1.1, 0.06, 0.9, 0.1))),
		inReserve(state(0.6, 0.1, 0.3, 0.01, state(1.5, 0.07, 0.9, 0.01))),
		inReserve(state(0.6, 0.04, 0.9, 0.97, state(1.4, 0.2, 0.75, 0.97))),
		inReserve(state(0.5, 0.02, 0.1, 0.08, state(4, 0.01, 0.98, 0.4))),
	},
	3: {
		state(0.3, 0.04, 0.9, 0.05, state(1, 0.08, 0.88, 0.1, state(5, 0.2, 0.7, 0.5))),
		state(0.3, 0.05, 0.8, 0.01, state(1, 0.05, 0.85, 0.01, state(3, 0.1, 0.8, 0.03))),
		state(0.3, 0.02, 0.97, 0.5, state(1, 0.1, 0.8, 0.5, state(4, 0.3, 0.3, 0.7))),
		state(0.3, 0.08, 0.7, 0.1, state(1.5, 0.03, 0.96, 0.2, state(4, 0.2, 0.75, 0.1))),
		state(0.2, 0.03, 0.5, 0.3, state(0.8, 0.04, 0.93, 0.02, state(4, 0.05, 0.94, 0.6))),
		inReserve(state(0.1, 0.05, 0.4, 0.45, state(0.8, 0.06, 0.9, 0.1, state(4, 0.1, 0.85, 0.5)))),
		inReserve(state(0.5, 0.1, 0.3, 0.02, state(1, 0.04, 0.94, 0.05, state(6, 0.01, 0.9, 0.8)))),
	},
}

// guess reads a regime's level as its variance while the returns have a variance of 1.
func (markov) guess(p *params[float64], r sketch) {
	others := len(p.omega) - 1
	for k, own := 0, &r; own != nil; k, own = k+1, own.second {
		p.omega[k] = max(own.level*(1-own.memory)-own.reaction, 0.1*own.level*own.intercept())
		p.alpha[k], p.beta[k] = own.reaction, own.memory
		for j := range others {
			p.own[k*others+j] = own.leaves / float64(others)
		}
	}
}

type jetMatrix = [switching.MaxRegimes][switching.MaxRegimes]jet.Jet

func transitions(p *params[jet.Jet]) (moves jetMatrix) {
	rest := p.own
	for i := range p.omega {
		moves[i][i] = jet.Constant(1)
		for j := range p.omega {
			if j != i {
				moves[i][j], moves[i][i], rest = rest[0], moves[i][i].Sub(rest[0]), rest[1:]
			}
		}
	}
	return moves
}

// stationary returns each regime's share of the days in the long run: the weight of the trees of
// moves that lead to it, by the Markov chain tree theorem.
func stationary(moves *jetMatrix, count int) (shares [switching.MaxRegimes]jet.Jet) {
	for i := range count {
		j, k := (i+1)%count, (i+2)%count
		shares[i] = moves[j][i]
		if count == 3 {
			shares[i] = moves[j][i].Mul(moves[k][i].Add(moves[k][j])).Add(moves[j][k].Mul(moves[k][i]))
		}
	}
	scale := jet.Sum(shares[:count]).Invert()
	for i := range count {
		shares[i] = shares[i].Mul(scale)
	}
	return shares
}

// open starts the chain from its long-run shares, and each regime as a GARCH starts.
func (markov) open(_ context.Context, l *likelihood, o *opening) error {
	d := o.process.dynamics.(*regimes)
	before := o.before.Float()
	d.settle(o.state, before)
	if l.Presample == SampleVariance {
		d.store(o.state, d.shares, switching.Vector{before, before, before})
	}
	return nil
}

// relabel returns x with the regimes in the given order.
func (c *coordinates) relabel(x []float64, order []int) []float64 {
	count := len(order)
	first := c.estimates(muGroup, meanRegressorGroup)
	from := x[first:]
	moved := slices.Clone(x)
	move := func(i, j int) int {
		if j > i {
			j--
		}
		return 3*count + i*(count-1) + j
	}
	for i, old := range order {
		for part := range 3 {
			moved[first+part*count+i] = from[part*count+old]
		}
		for j, target := range order {
			if j != i {
				moved[first+move(i, j)] = from[move(old, target)]
			}
		}
	}
	return moved
}
