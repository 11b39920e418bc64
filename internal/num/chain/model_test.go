package chain_test

import (
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
)

// day holds what a term may depend on, as numbers or as jets.
type day[T any] struct {
	theta   []T
	y, e, h T // datum, residual and state
}

// rule is one term, written twice.
type rule struct {
	target jet.Var
	lag    int
	plain  func(d day[float64]) float64
	jet    func(d day[jet.Jet]) jet.Jet
}

// model is a recursion. Its first states start with starts values of θ₀²·θ_last + 1 + t/10.
type model struct {
	name                              string
	theta                             []float64
	heldResiduals, heldStates, starts int
	rules                             []rule
}

func simulated(n int) []float64 {
	random, y := rand.New(rand.NewPCG(7, 1)), make([]float64, n)
	for t := range y {
		y[t] = random.NormFloat64()
	}
	return y
}

// run is the plain recursion. It returns each day's residual, state and share of the sum.
func (m model) run(theta, y []float64) (e, h, shares []float64) {
	n := len(y)
	e = make([]float64, n)
	h = make([]float64, n)
	shares = make([]float64, n)
	for t := range min(m.starts, n) {
		h[t] = theta[0]*theta[0]*theta[len(theta)-1] + 1 + float64(t)/10
	}
	gather := func(target jet.Var, t, held int) (sum float64) {
		for _, r := range m.rules {
			if from := t - r.lag; r.target == target && from >= 0 && t >= held {
				sum += r.plain(day[float64]{theta, y[from], e[from], h[from]})
			}
		}
		return sum
	}
	for t := range n {
		h[t] += gather(chain.State, t, m.heldStates)
		e[t] = gather(chain.Residual, t, m.heldResiduals)
		shares[t] = gather(chain.Objective, t, 0)
	}
	return e, h, shares
}

func (m model) recursion(y []float64) *chain.Recursion {
	e, h, _ := m.run(m.theta, y)
	r := &chain.Recursion{
		Length: len(y), Params: len(m.theta), HeldResiduals: m.heldResiduals, HeldStates: m.heldStates,
	}
	var theta []jet.Jet
	for i, x := range m.theta {
		theta = append(theta, jet.Variable(jet.Var(i), x))
	}
	for t := range m.starts {
		r.Starts = append(r.Starts, theta[0].Square().Mul(theta[len(theta)-1]).Plus(1+float64(t)/10))
	}
	for _, rule := range m.rules {
		r.MaxLag = max(r.MaxLag, rule.lag)
	}
	r.Terms = func(terms []chain.Term, s *jet.Space, from, to int) []chain.Term {
		d := day[jet.Jet]{theta, s.Data(y[from:to]), s.Variable(chain.Residual, e[from:to]),
			s.Variable(chain.State, h[from:to])}
		for _, rule := range m.rules {
			terms = append(terms, chain.Term{Target: rule.target, Lag: rule.lag, Jet: rule.jet(d)})
		}
		return terms
	}
	return r
}

type (
	numbers = day[float64]
	jets    = day[jet.Jet]
)

var (
	datum = rule{chain.Residual, 0, func(d numbers) float64 { return d.y }, func(d jets) jet.Jet { return d.y }}
	floor = rule{chain.State, 0, func(numbers) float64 { return 0.3 }, func(jets) jet.Jet { return jet.Constant(0.3) }}

	leastSquares = rule{
		chain.Objective, 0,
		func(d numbers) float64 { return d.e * d.e },
		func(d jets) jet.Jet { return d.e.Square() },
	}
	normal = rule{
		chain.Objective, 0,
		func(d numbers) float64 { return math.Log(d.h) + d.e*d.e/d.h },
		func(d jets) jet.Jet { return d.h.Log().Add(d.e.Square().Div(d.h)) },
	}
	normalOfLog = rule{
		chain.Objective, 0,
		func(d numbers) float64 { return d.h + d.e*d.e*math.Exp(-d.h) },
		func(d jets) jet.Jet { return d.h.Add(d.e.Square().Mul(d.h.Times(-1).Exp())) },
	}
)

// student has a parameter that reaches the sum through neither sequence.
func student(k int) rule {
	return rule{
		chain.Objective, 0,
		func(d numbers) float64 { return math.Log(d.h) + d.theta[k]*math.Log(1+d.e*d.e/(d.h*d.theta[k])) },
		func(d jets) jet.Jet {
			return d.h.Log().Add(d.theta[k].Mul(d.e.Square().Div(d.h.Mul(d.theta[k])).Plus(1).Log()))
		},
	}
}

// constant adds θₖ, which is one number.
func constant(target jet.Var, k int) rule {
	return rule{target, 0, func(d numbers) float64 { return d.theta[k] }, func(d jets) jet.Jet { return d.theta[k] }}
}

// times returns the family of rules that add θₖ·f.
func times(target jet.Var, plain func(numbers) float64, f func(jets) jet.Jet) func(k, lag int) rule {
	return func(k, lag int) rule {
		return rule{
			target, lag,
			func(d numbers) float64 { return d.theta[k] * plain(d) },
			func(d jets) jet.Jet { return d.theta[k].Mul(f(d)) },
		}
	}
}

var (
	ar     = times(chain.Residual, func(d numbers) float64 { return d.y }, func(d jets) jet.Jet { return d.y })
	ma     = times(chain.Residual, func(d numbers) float64 { return d.e }, func(d jets) jet.Jet { return d.e })
	inMean = times(chain.Residual, func(d numbers) float64 {
		return math.Sqrt(d.h)
	}, func(d jets) jet.Jet { return d.h.Sqrt() })
	arch = times(chain.State, func(d numbers) float64 {
		return d.e * d.e
	}, func(d jets) jet.Jet { return d.e.Square() })
	garch = times(chain.State, func(d numbers) float64 { return d.h }, func(d jets) jet.Jet { return d.h })
	shock = times(chain.State,
		func(d numbers) float64 { return math.Hypot(d.e*math.Exp(-d.h/2)-0.2, 0.5) },
		func(d jets) jet.Jet { return d.e.Mul(d.h.Times(-0.5).Exp()).Plus(-0.2).Abs(0.5) })

	mean, omega = constant(chain.Residual, 0), constant(chain.State, 1)
)

var models = []model{
	{"garch", []float64{0.2, 0.1, 0.1, 0.8}, 0, 1, 1, []rule{datum, mean, omega, arch(2, 1), garch(3, 1), normal}},
	{"garch at zero", []float64{0, 0.9, 0, 0}, 0, 1, 1, []rule{datum, mean, omega, arch(2, 1), garch(3, 1), normal}},
	{"arch", []float64{0.2, 0.5, 0.2, 0.1}, 0, 0, 5, []rule{normal, datum, mean, omega, arch(2, 1), arch(3, 5)}},
	{"garch(2,3)-t", []float64{0.2, 0.1, 0.05, 0.08, 0.4, 0.3, 5}, 0, 3, 3,
		[]rule{datum, mean, omega, arch(2, 1), arch(3, 2), garch(4, 1), garch(5, 3), student(6)}},
	{"arma", []float64{0.2, -0.5, 0.3, -0.2}, 2, 0, 0, []rule{datum, mean, ar(1, 1), ma(2, 1), ma(3, 2), leastSquares}},
	{"arma-garch", []float64{0.2, 0.1, 0.1, 0.8, -0.4, 0.3}, 3, 2, 4,
		[]rule{datum, mean, omega, arch(2, 1), garch(3, 1), ar(4, 3), ma(5, 1), normal}},
	{"egarch", []float64{0.2, -0.1, 0.15, 0.8}, 0, 1,
		1, []rule{datum, mean, omega, shock(2, 1), garch(3, 1), normalOfLog}},
	{"egarch in one term", []float64{0.2, -0.1, 0.3}, 1, 2, 2, []rule{datum, mean, omega, shock(2, 1), normalOfLog}},
	{"in mean", []float64{0.2, 0.1, 0.1, 0.7, -0.3, 0.2}, 2, 1, 1,
		[]rule{ma(5, 2), datum, mean, inMean(4, 0), omega, arch(2, 1), garch(3, 1), normal}},
	{"only the state feeds the residual",
		[]float64{0.2, 0.7, 0.4}, 0, 0, 2, []rule{datum, mean, omega, inMean(2, 1), normal}},
	{"only the start has parameters", []float64{0.5, 0.7}, 0, 1, 1, []rule{datum, floor, normal}},
	{"the sum is of one number", []float64{0.5}, 0, 0, 0, []rule{datum, constant(chain.Objective, 0)}},
	{"no parameters", nil, 0, 0, 0, []rule{datum, floor, normal}},
	{"held past a block", []float64{0.2, 0.1, 0.1, 0.8, 0.3}, chain.BlockLength + 2,
		chain.BlockLength + 9, chain.BlockLength + 20,
		[]rule{datum, mean, omega, arch(2, 1), garch(3, 1), ma(4, 1), normal}},
	{"lag past a block", []float64{0.2, 0.5, 0.2, 0.3}, 0, 0, 0,
		[]rule{datum, mean, omega, arch(2, chain.BlockLength+1), garch(3, chain.BlockLength), normal}},
}
