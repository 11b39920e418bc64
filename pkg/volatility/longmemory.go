package volatility

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// longMemory is the part that the equations h = intercept + Σᵢ weightᵢ·e²₋ᵢ + Σ variance_x·x share,
// where a few parameters give many weights. Each embeds it, and adds the methods of weigher.
type longMemory struct{}

type weigher interface {
	// weights returns a column with an entry for each lag. It resets the space.
	weights(f *form, p *params[jet.Jet], space *jet.Space) (intercept, weights jet.Jet)
	// fades returns the persistence, and the intercept of the long-run variance at that rate.
	fades(p *params[float64]) (persistence, intercept float64)
}

// open gives every e² before the sample the value of the presample rule.
//
//nolint:unparam // the signature is that of equation
func (longMemory) open(_ context.Context, l *likelihood, o *opening) error {
	o.process.dynamics.settle(o.state, o.before.Float())
	if o.Params > 0 {
		o.intercept, o.weights = l.equation.(weigher).weights(l.form, o.theta, &l.lagSpace)
		o.MaxLag = max(o.MaxLag, len(o.state))
	}
	return nil
}

func (longMemory) terms(_ *likelihood, terms []chain.Term, o *opening, d day) []chain.Term {
	terms = append(terms, chain.Term{Target: chain.State, Jet: d.shock.Square(), Weights: &o.weights})
	if d.from >= len(o.state) {
		return terms
	}
	unseen := d.e.Space().Image(o.weights, func(dst, weights []float64) { sumTails(dst, weights[d.from:], 1) })
	return append(terms, chain.Term{Target: chain.State, Jet: unseen.Mul(o.before)})
}

// sumTails sets each dst[t] to the factor times the sum of the weights from the t-th on.
func sumTails(dst, weights []float64, factor float64) {
	clear(dst)
	sum := 0.0
	for t, weight := range slices.Backward(weights) {
		sum += weight
		if t < len(dst) {
			dst[t] = factor * sum
		}
	}
}

// convolution is the dynamics of a long memory. Its memory is as that of a recursion.
type convolution struct {
	*process
	weights []float64
}

var (
	lagSpaces   = sync.Pool{New: func() any { return new(jet.Space) }}
	correlators = sync.Pool{New: func() any { return new(kernel.Correlator) }}
)

func (longMemory) bind(p *process, _ kink) dynamics {
	space := lagSpaces.Get().(*jet.Space)
	defer lagSpaces.Put(space)
	intercept, weights := p.equation.(weigher).weights(p.form, p.constants(), space)
	p.omega = intercept.Float()
	return &convolution{p, slices.Clone(space.Values(weights.Value))}
}

func (c *convolution) size(days int) int { return min(len(c.weights), days) + 1 }

func (c *convolution) remember(pending []float64, day outcome) { c.spread(pending, day.e*day.e) }

func (c *convolution) spread(pending []float64, square float64) {
	kernel.Mix(pending[:len(pending)-1], 1, pending[1:], square, c.weights)
}

func (c *convolution) rememberAll(pending, states, shocks []float64) {
	n := len(shocks)
	squares := make([]float64, len(shocks))
	kernel.Combine(squares, 1, shocks, shocks, 0, shocks)
	added := make([]float64, n+len(pending))
	copy(added, pending)
	correlator := correlators.Get().(*kernel.Correlator)
	defer correlators.Put(correlator)
	correlator.Convolve(added[1:len(added)-1], squares, c.weights)
	kernel.Mix(states, 1, states, 1, added)
	copy(pending, added[n:])
}

func (c *convolution) settle(pending []float64, s float64) { sumTails(pending, c.weights, s) }

func (c *convolution) longRun(added float64) (float64, float64) {
	persistence, intercept := c.equation.(weigher).fades(c.values)
	if persistence >= 1 {
		return persistence, math.Inf(1)
	}
	return persistence, intercept * (1 + added/c.omega) / (1 - persistence)
}

func (c *convolution) variances(o *outlook) ([]float64, exactness) { return o.states(c.spread), exact }

// meanOver returns the weights that average the first lags.
func meanOver(span int, space *jet.Space) jet.Jet {
	weights := space.Buffer()
	clear(weights)
	for i := range span {
		weights[i] = 1 / float64(span)
	}
	return space.Data(weights)
}
