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
// where a few parameters give many weights. Each embeds it, and adds the methods of longMemoryEquation.
type longMemory struct{ plainFit }

// longMemoryEquation says what the weights of such an equation are.
type longMemoryEquation interface {
	// weights returns a column with an entry for each lag. It resets the space.
	weights(l *layout, p jetParams, space *jet.Space) (intercept, weights jet.Jet)
	// fades returns the persistence, and the intercept of the long-run variance at that rate.
	fades(p floatParams) (persistence, intercept float64)
}

// presample gives every e² before the sample the value of the presample rule.
//
//nolint:unparam // the signature is that of equation
func (longMemory) presample(_ context.Context, l *likelihood, pass *filterPass) error {
	pass.process.dynamics.settle(pass.state, pass.before.Float())
	if pass.Params > 0 {
		pass.intercept, pass.weights = l.equation.(longMemoryEquation).weights(l.layout, pass.theta, &l.lagSpace)
		pass.MaxLag = max(pass.MaxLag, len(pass.state))
	}
	return nil
}

// terms has the weights multiply past squares, and those that reach back before the sample the presample
// variance.
func (longMemory) terms(_ *likelihood, terms []chain.Term, pass *filterPass, d dayBlock) []chain.Term {
	terms = append(terms, chain.Term{Target: chain.State, Jet: d.shock.Square(), Weights: &pass.weights})
	if d.from >= len(pass.state) {
		return terms
	}
	unseen := d.e.Space().Image(pass.weights, func(dst, weights []float64) { sumTails(dst, weights[d.from:], 1) })
	return append(terms, chain.Term{Target: chain.State, Jet: unseen.Mul(pass.before)})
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

// longMemoryDynamics runs a long memory. Its memory is as that of laggedDynamics.
type longMemoryDynamics struct {
	*process
	weights []float64
}

// Scratch memory, for the weights and for convolutions.
var (
	lagSpaces   = sync.Pool{New: func() any { return new(jet.Space) }}
	correlators = sync.Pool{New: func() any { return new(kernel.Correlator) }}
)

func (longMemory) bind(p *process, _ kink) dynamics {
	space := lagSpaces.Get().(*jet.Space)
	defer lagSpaces.Put(space)
	intercept, weights := p.equation.(longMemoryEquation).weights(p.layout, p.constants(), space)
	p.omega = intercept.Float()
	return &longMemoryDynamics{p, slices.Clone(space.Values(weights.Value))}
}

func (d *longMemoryDynamics) size(days int) int { return min(len(d.weights), days) + 1 }

func (d *longMemoryDynamics) remember(pending []float64, day observation) {
	d.rememberSquare(pending, day.e*day.e)
}

// rememberSquare moves the memory past a day with that e².
func (d *longMemoryDynamics) rememberSquare(pending []float64, square float64) {
	kernel.Mix(pending[:len(pending)-1], 1, pending[1:], square, d.weights)
}

// rememberAll takes all days in one convolution.
func (d *longMemoryDynamics) rememberAll(pending, states, shocks []float64) {
	n := len(shocks)
	squares := make([]float64, n)
	kernel.Combine(squares, 1, shocks, shocks, 0, shocks)
	added := make([]float64, n+len(pending))
	copy(added, pending)
	correlator := correlators.Get().(*kernel.Correlator)
	defer correlators.Put(correlator)
	correlator.Convolve(added[1:len(added)-1], squares, d.weights)
	kernel.Mix(states, 1, states, 1, added)
	copy(pending, added[n:])
}

func (d *longMemoryDynamics) settle(pending []float64, s float64) { sumTails(pending, d.weights, s) }

func (d *longMemoryDynamics) longRun(added float64) (float64, float64) {
	persistence, intercept := d.equation.(longMemoryEquation).fades(d.values)
	if persistence >= 1 {
		return persistence, math.Inf(1)
	}
	return persistence, intercept * (1 + added/d.omega) / (1 - persistence)
}

func (d *longMemoryDynamics) variances(o *origin) ([]float64, exactness) {
	return o.states(d.rememberSquare), exact
}

// meanOver returns the weights that average the first lags.
func meanOver(span int, space *jet.Space) jet.Jet {
	weights := space.Buffer()
	clear(weights)
	for i := range span {
		weights[i] = 1 / float64(span)
	}
	return space.Data(weights)
}
