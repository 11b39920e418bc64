package volatility

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/fault"
)

// BlockPaths is the number of paths in each Block but the last.
const BlockPaths = 1024

// SimulateOptions say what to simulate.
type SimulateOptions struct {
	// Horizon counts the steps of each path. It and Paths must be 1 or more.
	Horizon, Paths int
	// Seed fixes the result. A path's first steps do not depend on Horizon.
	Seed uint64
	// Regressors hold the values to come of the spec's regressors.
	Regressors []Regressor
	// Draw, if set, fills z in place of the model's distribution, for example with resampled
	// residuals. It must take all its randomness from rng.
	Draw   func(rng *rand.Rand, z []float64)
	Runner Runner
}

// Block is one step of a run of consecutive paths. Its slices are reused after the visit.
type Block struct {
	// FirstPath and Step count from 0.
	FirstPath, Step int
	// Returns and Variances have one value a path.
	Returns, Variances []float64
	// Realized holds the realized variances, under HAR.
	Realized []float64
}

// Simulate continues the model along random paths and shows visit each step of each block of
// paths. A block's steps come in order; different blocks may be visited at the same time.
// Memory does not grow with the horizon or the paths.
func (m *Model) Simulate(ctx context.Context, options SimulateOptions, visit func(Block)) error {
	s, err := m.newSimulation(options)
	if err != nil {
		return err
	}
	return parallel.Each(ctx, options.Runner, s.blocks(), func(ctx context.Context, i int) error {
		b := s.newBlock(i)
		for range s.horizon {
			if err := b.advance(ctx); err != nil {
				return err
			}
			visit(b.Block)
		}
		return nil
	})
}

type simulation struct {
	*outlook
	SimulateOptions
	ownLaw bool // Draw was not set
}

func (m *Model) newSimulation(options SimulateOptions) (*simulation, error) {
	o, err := m.outlook(options.Horizon, MaxSteps, options.Regressors)
	if err != nil {
		return nil, err
	}
	switch paths := options.Paths; {
	case paths < 1:
		return nil, fault.Errorf(fault.InvalidValue, "paths", "must be 1 or more")
	case paths > MaxPaths:
		return nil, fault.Errorf(fault.LimitExceeded, "paths", "%d paths are above the limit of %d", paths, MaxPaths)
	case paths > MaxPathSteps/o.horizon:
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps are above the limit of %d", paths, o.horizon, MaxPathSteps)
	}
	if size := o.dynamics.size(o.horizon); options.Paths*o.horizon > 100*MaxPathSteps/size {
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps × %d lags are above the limit of %d",
			options.Paths, o.horizon, size-1, 100*MaxPathSteps)
	}
	ownLaw := options.Draw == nil
	if ownLaw {
		z, err := m.errors()
		if err != nil {
			return nil, err
		}
		options.Draw = z.Sample
	}
	return &simulation{o, options, ownLaw}, nil
}

func (s *simulation) blocks() int { return (s.Paths + BlockPaths - 1) / BlockPaths }

// block is a run of paths with a generator of its own, so that no result depends on who runs it.
type block struct {
	*simulation
	Block
	rng           *rand.Rand
	means, states []float64 // the memory of each path, one after another
}

func (s *simulation) newBlock(i int) *block {
	n := min(BlockPaths, s.Paths-i*BlockPaths)
	// A block's generator is seeded from another, so that neighbouring seeds and blocks are unrelated.
	seeds := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15*uint64(i+1))
	b := &block{
		simulation: s, rng: rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())),
		Block: Block{FirstPath: i * BlockPaths, Step: -1, Returns: make([]float64, n), Variances: make([]float64, n)},
		means: slices.Repeat(s.mean, n), states: slices.Repeat(s.state[:s.dynamics.size(s.horizon)], n),
	}
	if s.Volatility.Realized != "" {
		b.Realized = make([]float64, n)
	}
	return b
}

func (b *block) advance(ctx context.Context) error {
	b.Step++
	b.Draw(b.rng, b.Returns)
	p := b.process
	means := b.means
	states := b.states
	mu, omega := p.intercepts(&b.future, b.Step)
	if _, ok := p.equation.(quadratic); ok && len(p.ar) == 0 && p.stateLags() == 1 &&
		p.Mean.InMean == "" && b.future.factors == nil {
		alpha := at(p.values.alpha, 0)
		slopes := [2]float64{alpha, alpha + at(p.values.gamma, 0)}
		if !(stepGJR(b.Returns, b.Variances, states, mu, omega, at(p.values.beta, 0), &slopes) < 1e290) {
			return errOverflow(b.Step)
		}
		return ctx.Err()
	}
	check := 0.0
	size := len(states) / len(b.Returns)
	factor := b.future.factor(b.Step)
	drawer, draws := p.dynamics.(drawing)
	day := new(outcome)
	for i, z := range b.Returns {
		s := omega + states[0]
		sigma := p.link.deviation(s)
		*day = (outcome{s: s, e: sigma * z, z: z})
		if draws {
			drawer.draw(b.rng, states[:size], day, b.ownLaw)
		} else {
			p.dynamics.remember(states[:size], *day)
		}
		sigma *= factor
		r := mu + means[0] + p.premium(sigma) + factor*day.e
		p.rememberMean(means, r, factor*day.e)
		means, states = means[len(p.ar)+1:], states[size:]
		b.Returns[i], b.Variances[i] = r, sigma*sigma
		if b.Realized != nil {
			b.Realized[i] = day.realized
		}
		check += r*r + sigma*sigma
	}
	if !(check < 1e290) {
		return errOverflow(b.Step)
	}
	return ctx.Err()
}

func errOverflow(step int) error {
	return fault.Errorf(fault.NumericalFailure, "horizon",
		"the variance overflows at step %d: the model is explosive. Use a shorter horizon, or gjr in place of egarch",
		step+1)
}

// stepGJR is advance for first-order GARCH and GJR with no lags in the mean.
func stepGJR(returns, variances, states []float64, mu, omega, beta float64, slopes *[2]float64) (check float64) {
	variances = variances[:len(returns)]
	for i, z := range returns {
		h := omega + states[2*i]
		e := math.Sqrt(h) * z
		states[2*i] = slopes[math.Float64bits(e)>>63]*e*e + beta*h
		returns[i], variances[i] = mu+e, h
		check += (mu+e)*(mu+e) + h
	}
	return check
}
