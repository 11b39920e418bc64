package volatility

import (
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// msgarch is the equation of Markov-switching GARCH. It has an omega, an alpha and a beta for each regime,
// and its own parameters are the probabilities of each move to another regime, row by row.
//
// Haas, Mittnik and Paolella (2004), "A new approach to Markov-switching GARCH models", Journal of
// Financial Econometrics 2.
type msgarch struct{ plainFit }

func checkRegimes(v Volatility) error {
	if v.Regimes != 2 && v.Regimes != 3 {
		return fault.Errorf(fault.InvalidValue, "spec.volatility.regimes",
			"must be 2 or 3; a single regime is the type garch")
	}
	return nil
}

func regimesSize(v Volatility) modelSize { return modelSize{regimes: v.Regimes} }

// declare keeps each regime stationary on its own, and every move possible.
func (msgarch) declare(l *layout) error {
	count := l.Volatility.Regimes
	addEach := func(g group, name string, lower float64) {
		for k := range count {
			l.add(g, fmt.Sprintf("regime%d_%s", k+1, name), lower, unbounded)
		}
	}
	addEach(omegaGroup, "omega", leastOmega)
	addEach(alphaGroup, "alpha1", 0)
	addEach(betaGroup, "beta1", 0)
	for i := range count {
		for j := range count {
			if j != i {
				l.add(ownGroup, fmt.Sprintf("p%d%d", i+1, j+1), margin, 1-margin)
			}
		}
		l.require(fmt.Sprintf("alpha1 + beta1 of regime %d is at its cap", i+1), func(p jetParams) jet.Jet {
			return p.alpha[i].Add(p.beta[i]).Times(-1).Plus(1 - margin)
		})
		if count > 2 {
			l.require(fmt.Sprintf("regime %d never lasts a second day", i+1), func(p jetParams) jet.Jet {
				return newChain(p).transitions[i][i].Plus(-margin)
			})
		}
	}
	l.starts = msgarchStarts[count]
	return nil
}

// regimeGuess is the start of one regime: its variance while the returns have a variance of 1, its alpha
// and beta, and its probability of ending on a day.
type regimeGuess struct{ variance, alpha, beta, leaves float64 }

// msgarchStarts are by the number of regimes.
var msgarchStarts = [switching.MaxRegimes + 1][]start{
	2: regimeStarts(4, [][]regimeGuess{
		{{0.4, 0.04, 0.9, 0.1}, {3, 0.15, 0.8, 0.4}},
		{{0.4, 0.05, 0.8, 0.01}, {2, 0.1, 0.8, 0.02}},
		{{0.5, 0.02, 0.97, 0.08}, {4, 0.3, 0.3, 0.6}},
		{{0.3, 0.08, 0.8, 0.5}, {2, 0.04, 0.95, 0.7}},

		{{0.1, 0.05, 0.4, 0.45}, {1.1, 0.1, 0.85, 0.05}},
		{{0.3, 0.002, 0.995, 0.9}, {1.1, 0.06, 0.9, 0.1}},
		{{0.6, 0.1, 0.3, 0.01}, {1.5, 0.07, 0.9, 0.01}},
		{{0.6, 0.04, 0.9, 0.97}, {1.4, 0.2, 0.75, 0.97}},
		{{0.5, 0.02, 0.1, 0.08}, {4, 0.01, 0.98, 0.4}},
	}),
	3: regimeStarts(5, [][]regimeGuess{
		{{0.3, 0.04, 0.9, 0.05}, {1, 0.08, 0.88, 0.1}, {5, 0.2, 0.7, 0.5}},
		{{0.3, 0.05, 0.8, 0.01}, {1, 0.05, 0.85, 0.01}, {3, 0.1, 0.8, 0.03}},
		{{0.3, 0.02, 0.97, 0.5}, {1, 0.1, 0.8, 0.5}, {4, 0.3, 0.3, 0.7}},
		{{0.3, 0.08, 0.7, 0.1}, {1.5, 0.03, 0.96, 0.2}, {4, 0.2, 0.75, 0.1}},
		{{0.2, 0.03, 0.5, 0.3}, {0.8, 0.04, 0.93, 0.02}, {4, 0.05, 0.94, 0.6}},

		{{0.1, 0.05, 0.4, 0.45}, {0.8, 0.06, 0.9, 0.1}, {4, 0.1, 0.85, 0.5}},
		{{0.5, 0.1, 0.3, 0.02}, {1, 0.04, 0.94, 0.05}, {6, 0.01, 0.9, 0.8}},
	}),
}

// regimeStarts makes a start of each row. So many are always tried, and the rest are in reserve.
func regimeStarts(always int, rows [][]regimeGuess) []start {
	starts := make([]start, len(rows))
	for i, row := range rows {
		starts[i] = start{reach: unbounded, reserve: i >= always, set: func(p floatParams) {
			others := len(row) - 1
			for k, g := range row {
				p.omega[k] = max(g.variance*(1-g.beta)-g.alpha, 0.1*g.variance*(1-g.alpha-g.beta))
				p.alpha[k], p.beta[k] = g.alpha, g.beta
				evenly.fill(p.own[k*others:][:others], g.leaves)
			}
		}}
	}
	return starts
}

// markovChain is the hidden chain as a function of the parameters.
type markovChain struct {
	count int
	// transitions[i][j] is the probability that regime j follows regime i.
	transitions [switching.MaxRegimes][switching.MaxRegimes]jet.Jet
}

// newChain reads the moves from the own parameters. What they leave of a row is the probability of staying.
func newChain(p jetParams) markovChain {
	c := markovChain{count: len(p.omega)}
	rest := p.own
	for i := range c.count {
		row := &c.transitions[i]
		row[i] = jet.Constant(1)
		for j := range c.count {
			if j != i {
				row[j] = rest[0]
				row[i] = row[i].Sub(rest[0])
				rest = rest[1:]
			}
		}
	}
	return c
}

// shares returns each regime's share of the days in the long run: the weight of the trees of
// moves that lead to it, by the Markov chain tree theorem.
func (c *markovChain) shares() (shares [switching.MaxRegimes]jet.Jet) {
	p := &c.transitions
	for i := range c.count {
		j, k := (i+1)%c.count, (i+2)%c.count
		shares[i] = p[j][i]
		if c.count == 3 {
			shares[i] = p[j][i].Mul(p[k][i].Add(p[k][j])).Add(p[j][k].Mul(p[k][i]))
		}
	}
	scale := jet.Sum(shares[:c.count]).Invert()
	for i := range c.count {
		shares[i] = shares[i].Mul(scale)
	}
	return shares
}

// matrix returns the transitions as plain numbers.
func (c *markovChain) matrix() switching.Matrix {
	return switching.Matrix{vectorOf(c.transitions[0]), vectorOf(c.transitions[1]), vectorOf(c.transitions[2])}
}

func vectorOf(jets [switching.MaxRegimes]jet.Jet) switching.Vector {
	return switching.Vector{jets[0].Float(), jets[1].Float(), jets[2].Float()}
}

// presample starts the chain from its long-run shares, and each regime as a GARCH starts.
func (msgarch) presample(_ context.Context, l *likelihood, pass *filterPass) error {
	d := pass.process.dynamics.(*msgarchDynamics)
	before := pass.before.Float()
	d.settle(pass.state, before)
	if l.Presample == SampleVariance {
		d.store(pass.state, d.shares, switching.Vector{before, before, before})
	}
	return nil
}

// terms has none to add: regimeLikelihood differentiates each regime as a GARCH.
func (msgarch) terms(_ *likelihood, terms []chain.Term, _ *filterPass, _ dayBlock) []chain.Term {
	return terms
}
