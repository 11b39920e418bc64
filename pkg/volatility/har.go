package volatility

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/kernel"
)

// har is the equation of HAR. Least squares gives omega and the alphas, and sigma, the deviation of ln RV
// about its forecast. The likelihood of the returns gives scale, which makes up for the hours that the
// realized variance does not cover. Its own parameters are sigma and scale.
//
// Corsi (2009), "A simple approximate long-memory model of realized volatility", Journal of Financial
// Econometrics 7.
type har struct{ plainFit }

func harParams[T any](p *params[T]) (sigma, scale T) { return p.own[0], p.own[1] }

func (har) declare(l *layout) error {
	l.addUnbounded(omegaGroup, "omega")
	l.addLags(alphaGroup, "alpha", len(l.Volatility.Spans), -unbounded, unbounded)
	l.add(ownGroup, "sigma", 0, unbounded)
	for i := l.find("omega"); i < len(l.parameters); i++ {
		l.parameters[i].preset = l.parameters[i].status == Estimated
	}
	l.add(ownGroup, "scale", leastOmega, unbounded)
	l.starts = []start{{set: func(p floatParams) { p.own[1] = 1 }}}
	return nil
}

// presample gives the days before the sample the mean of RV, or of ln RV, under every presample rule.
func (har) presample(_ context.Context, l *likelihood, pass *filterPass) error {
	mean := average(logsIf(l.Volatility.Logs, l.realized[:len(l.returns)]))
	pass.process.dynamics.(*harDynamics).fill(pass.state, mean)
	pass.intercept = pass.intercept.Times(0)
	return nil
}

// logsIf returns the logarithms of the values if asked, and otherwise the values themselves.
func logsIf(asked bool, values []float64) []float64 {
	if !asked {
		return values
	}
	logs := make([]float64, len(values))
	kernel.Log(logs, values)
	return logs
}

// terms has the scale multiply the forecasts, which depend on nothing that is searched for.
func (har) terms(l *likelihood, terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term {
	_, scale := harParams(pass.theta)
	states := d.data(l.states)
	return append(terms, chain.Term{Target: chain.State, Jet: scale.Mul(states).Times(1 / scale.Float())})
}

// harDynamics has for its memory the next h, and then the last values of RV or ln RV, the latest first.
type harDynamics struct {
	omega, sigma, scale float64
	logs                bool
	weights             []float64 // of each lag in the regression
	uniform             []float64 // of each lag in the mean over the longest span
}

// leastShare is the floor under a forecast in levels, as a share of the mean over the longest span.
const leastShare = 0.1

// bind spreads each alpha over the lags of its span.
func (har) bind(p *process, _ kink) dynamics {
	v, spans := p.values, p.Volatility.Spans
	longest := spans[len(spans)-1]
	d := &harDynamics{
		omega:   v.omega[0],
		logs:    p.Volatility.Logs,
		weights: make([]float64, longest),
		uniform: uniformWeights(longest),
	}
	d.sigma, d.scale = harParams(v)
	for j, span := range spans {
		for i := range span {
			d.weights[i] += v.alpha[j] / float64(span)
		}
	}
	p.omega = 0
	return d
}

func uniformWeights(span int) []float64 { return slices.Repeat([]float64{1 / float64(span)}, span) }

func (d *harDynamics) size(int) int { return 1 + len(d.weights) }

// predict returns the regression's value for the next day.
func (d *harDynamics) predict(memory []float64) float64 {
	return d.omega + kernel.Dot(d.weights, memory[1:])
}

// floor returns the least that a forecast in levels can be.
func (d *harDynamics) floor(memory []float64) float64 {
	return leastShare * kernel.Dot(d.uniform, memory[1:])
}

// forecast sets the next h from the rest of the memory.
func (d *harDynamics) forecast(memory []float64) {
	if d.logs {
		memory[0] = d.scale * math.Exp(d.predict(memory)+d.sigma*d.sigma/2)
	} else {
		memory[0] = d.scale * max(d.predict(memory), d.floor(memory))
	}
}

// push moves the memory past a day with that RV, or ln RV.
func (d *harDynamics) push(memory []float64, value float64) {
	copy(memory[2:], memory[1:])
	memory[1] = value
	d.forecast(memory)
}

// fill sets the memory as if every earlier day had that RV, or ln RV.
func (d *harDynamics) fill(memory []float64, value float64) {
	for i := range memory {
		memory[i] = value
	}
	d.forecast(memory)
}

func (d *harDynamics) remember(memory []float64, day observation) {
	if d.logs {
		day.realized = math.Log(day.realized)
	}
	d.push(memory, day.realized)
}

// draw makes RV lognormal about its forecast, apart from the return.
func (d *harDynamics) draw(rng *rand.Rand, memory []float64, day *observation, _ bool) {
	day.realized = day.s / d.scale * math.Exp(d.sigma*(rng.NormFloat64()-d.sigma/2))
	d.remember(memory, *day)
}

// typical returns the expected RV, or ln RV, of a day whose h is s.
func (d *harDynamics) typical(s float64) float64 {
	if d.logs {
		return math.Log(s/d.scale) - d.sigma*d.sigma/2
	}
	return s / d.scale
}

func (d *harDynamics) settle(memory []float64, s float64) { d.fill(memory, d.typical(s)) }

// growths returns, for each step, ln of the factor by which the errors before it raise E[RV] under logs.
func (d *harDynamics) growths(steps int) []float64 {
	growths := impulseResponse(d.weights, d.weights, steps)
	sum := 0.0
	for j, response := range growths {
		sum += response * response * d.sigma * d.sigma / 2
		growths[j] = sum
	}
	return growths
}

func (d *harDynamics) variances(o *origin) ([]float64, exactness) {
	expected := o.states(func(memory []float64, s float64) { d.push(memory, d.typical(s)) })
	if d.logs {
		for step, growth := range d.growths(o.horizon) {
			expected[step] *= math.Exp(growth)
		}
	}
	return expected, exact
}

func (d *harDynamics) longRun(float64) (persistence, state float64) {
	persistence = kernel.Describe(d.weights, 0).Sum
	level := d.omega / (1 - persistence)
	switch {
	case !d.logs && level <= 0:
		return persistence, math.NaN()
	case !d.logs:
		return persistence, d.scale * level
	}
	return persistence, d.scale * math.Exp(level+d.sigma*d.sigma/2+d.growths(MaxHorizon)[MaxHorizon-1])
}
