package volatility

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/kernel"
)

// autoregression is the equation of HAR, of Corsi (2009). Least squares gives omega and the alphas,
// and sigma, the deviation of ln RV about its forecast. The likelihood of the returns gives scale,
// which makes up for the hours that the realized variance does not cover.
type autoregression struct{}

func (autoregression) declare(f *form) error {
	f.addUnbounded(omegaGroup, "omega")
	f.addLags(alphaGroup, "alpha", len(f.Volatility.Spans), math.Inf(-1), math.Inf(1))
	f.add(ownGroup, "sigma", 0, math.Inf(1))
	for i := f.find("omega"); i < len(f.parameters); i++ {
		f.parameters[i].preset = f.parameters[i].status == Estimated
	}
	f.add(ownGroup, "scale", leastOmega, math.Inf(1))
	f.sketches = []sketch{{}}
	return nil
}

func (autoregression) guess(p *params[float64], _ sketch) { p.own[1] = 1 }

// open gives the days before the sample the mean of RV, or of ln RV, under every presample rule.
func (autoregression) open(_ context.Context, l *likelihood, o *opening) error {
	d := o.process.dynamics.(*cascade)
	d.fill(o.state, average(d.transformed(l.realized[:len(l.returns)])))
	o.intercept = o.intercept.Times(0)
	return nil
}

// terms has the scale multiply the forecasts, which depend on nothing that is searched for.
func (autoregression) terms(l *likelihood, terms []chain.Term, o *opening, d day) []chain.Term {
	scale := o.theta.own[1]
	return append(terms, chain.Term{
		Target: chain.State,
		Jet:    scale.Mul(d.s.Space().Data(l.states[d.from:d.to])).Times(1 / scale.Float()),
	})
}

// cascade is the dynamics of HAR. Its memory is the next h, and then the last values of RV or ln RV,
// the latest first.
type cascade struct {
	omega, sigma, scale float64
	logs                bool
	weights, uniform    []float64
}

// leastShare is the floor under a forecast in levels, as a share of the mean over the longest span.
const leastShare = 0.1

func (autoregression) bind(p *process, _ kink) dynamics {
	v, spans := p.values, p.Volatility.Spans
	longest := spans[len(spans)-1]
	d := &cascade{v.omega[0], v.own[0], v.own[1], p.Volatility.Logs, make([]float64, longest),
		slices.Repeat([]float64{1 / float64(longest)}, longest)}
	for j, span := range spans {
		for i := range span {
			d.weights[i] += v.alpha[j] / float64(span)
		}
	}
	p.omega = 0
	return d
}

func (d *cascade) transformed(realized []float64) []float64 {
	if !d.logs {
		return realized
	}
	logs := make([]float64, len(realized))
	kernel.Log(logs, realized)
	return logs
}

func (d *cascade) size(int) int { return 1 + len(d.weights) }

// line returns the regression's value for the next day.
func (d *cascade) line(memory []float64) float64 { return d.omega + kernel.Dot(d.weights, memory[1:]) }

func (d *cascade) floor(memory []float64) float64 {
	return leastShare * kernel.Dot(d.uniform, memory[1:])
}

func (d *cascade) forecast(memory []float64) {
	if d.logs {
		memory[0] = d.scale * math.Exp(d.line(memory)+d.sigma*d.sigma/2)
	} else {
		memory[0] = d.scale * max(d.line(memory), d.floor(memory))
	}
}

func (d *cascade) push(memory []float64, value float64) {
	copy(memory[2:], memory[1:])
	memory[1] = value
	d.forecast(memory)
}

func (d *cascade) fill(memory []float64, value float64) {
	for i := range memory {
		memory[i] = value
	}
	d.forecast(memory)
}

func (d *cascade) remember(memory []float64, day outcome) {
	if d.logs {
		day.realized = math.Log(day.realized)
	}
	d.push(memory, day.realized)
}

// draw makes RV lognormal about its forecast, apart from the return.
func (d *cascade) draw(rng *rand.Rand, memory []float64, day *outcome, _ bool) {
	day.realized = day.s / d.scale * math.Exp(d.sigma*(rng.NormFloat64()-d.sigma/2))
	d.remember(memory, *day)
}

// typical returns the expected RV, or ln RV, of a day whose h is s.
func (d *cascade) typical(s float64) float64 {
	if d.logs {
		return math.Log(s/d.scale) - d.sigma*d.sigma/2
	}
	return s / d.scale
}

func (d *cascade) settle(memory []float64, s float64) { d.fill(memory, d.typical(s)) }

// growths returns, for each step, ln of the factor by which the errors before it raise E[RV] under logs.
func (d *cascade) growths(steps int) []float64 {
	growths := impulseResponse(d.weights, d.weights, steps)
	sum := 0.0
	for j, response := range growths {
		sum += response * response * d.sigma * d.sigma / 2
		growths[j] = sum
	}
	return growths
}

func (d *cascade) variances(o *outlook) ([]float64, exactness) {
	expected := o.states(func(memory []float64, s float64) { d.push(memory, d.typical(s)) })
	if d.logs {
		for step, growth := range d.growths(o.horizon) {
			expected[step] *= math.Exp(growth)
		}
	}
	return expected, exact
}

func (d *cascade) longRun(float64) (persistence, state float64) {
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
