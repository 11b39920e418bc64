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

// simulation is a checked request for paths. Its Draw is set.
type simulation struct {
	*origin
	SimulateOptions
	ownErrors bool // The caller did not set Draw.
}

// newSimulation checks the options against the limits.
func (m *Model) newSimulation(options SimulateOptions) (*simulation, error) {
	o, err := m.origin(options.Horizon, MaxSteps, options.Regressors)
	if err != nil {
		return nil, err
	}
	const maxPathStepLags = 100 * MaxPathSteps
	paths := options.Paths
	size := o.dynamics.size(o.horizon)
	switch {
	case paths < 1:
		return nil, fault.Errorf(fault.InvalidValue, "paths", "must be 1 or more")
	case paths > MaxPaths:
		return nil, fault.Errorf(fault.LimitExceeded, "paths", "%d paths are above the limit of %d", paths, MaxPaths)
	case paths > MaxPathSteps/o.horizon:
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps are above the limit of %d", paths, o.horizon, MaxPathSteps)
	case paths*o.horizon > maxPathStepLags/size:
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths × %d steps × %d lags are above the limit of %d", paths, o.horizon, size-1, maxPathStepLags)
	}
	s := &simulation{origin: o, SimulateOptions: options, ownErrors: options.Draw == nil}
	if s.ownErrors {
		z, err := m.errors()
		if err != nil {
			return nil, err
		}
		s.Draw = z.Sample
	}
	return s, nil
}

func (s *simulation) blocks() int { return (s.Paths + BlockPaths - 1) / BlockPaths }

// pathBlock is a run of paths with a generator of its own, so that no result depends on who runs it.
type pathBlock struct {
	*simulation
	Block
	rng           *rand.Rand
	means, states []float64 // the memory of each path, one after another
}

// newBlock returns block i before its first step.
func (s *simulation) newBlock(i int) *pathBlock {
	n := min(BlockPaths, s.Paths-i*BlockPaths)
	// A block's generator is seeded from another, so that neighbouring seeds and blocks are unrelated.
	seeds := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15*uint64(i+1))
	b := &pathBlock{
		simulation: s,
		Block: Block{
			FirstPath: i * BlockPaths,
			Step:      -1,
			Returns:   make([]float64, n),
			Variances: make([]float64, n),
		},
		rng:    rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())),
		means:  slices.Repeat(s.mean, n),
		states: slices.Repeat(s.state[:s.dynamics.size(s.horizon)], n),
	}
	if s.Volatility.Realized != "" {
		b.Realized = make([]float64, n)
	}
	return b
}

// advance moves every path on by a step.
func (b *pathBlock) advance(ctx context.Context) error {
	b.Step++
	b.Draw(b.rng, b.Returns)
	mu, omega := b.intercepts(&b.future, b.Step)
	var squares float64
	if b.family.kernel == fusedKernel && b.stateLags() == 1 && len(b.ar) == 0 && b.Mean.InMean == "" &&
		b.future.factors == nil {
		squares = b.stepGJR(mu, omega)
	} else {
		squares = b.step(mu, omega)
	}
	if !(squares < 1e290) {
		return errOverflow(b.Step)
	}
	return ctx.Err()
}

// step turns the draws of z in Returns into returns, given the step's intercepts. It returns Σ r² + h,
// which shows an overflow on any path.
func (b *pathBlock) step(mu, omega float64) (squares float64) {
	p := b.process
	means, states := b.means, b.states
	size := len(states) / len(b.Returns)
	factor := b.future.factor(b.Step)
	random, isRandom := p.dynamics.(randomDynamics)
	day := new(observation) // escapes, so there is one for all paths
	for i, z := range b.Returns {
		s := omega + states[0]
		sigma := p.link.deviation(s)
		*day = observation{s: s, e: sigma * z, z: z}
		if isRandom {
			random.draw(b.rng, states[:size], day, b.ownErrors)
		} else {
			p.dynamics.remember(states[:size], *day)
		}
		sigma *= factor
		r := mu + means[0] + p.premium(sigma) + factor*day.e
		p.rememberMean(means, r, factor*day.e)
		b.Returns[i], b.Variances[i] = r, sigma*sigma
		if b.Realized != nil {
			b.Realized[i] = day.realized
		}
		squares += r*r + sigma*sigma
		means = means[len(p.ar)+1:]
		states = states[size:]
	}
	return squares
}

// stepGJR is step for first-order GARCH and GJR with no lags in the mean.
func (b *pathBlock) stepGJR(mu, omega float64) (squares float64) {
	alpha := at(b.values.alpha, 0)
	beta := at(b.values.beta, 0)
	slopes := [2]float64{alpha, alpha + at(b.values.gamma, 0)} // by the sign bit of e
	returns, states := b.Returns, b.states
	variances := b.Variances[:len(returns)]
	for i, z := range returns {
		h := omega + states[2*i]
		e := math.Sqrt(h) * z
		states[2*i] = slopes[math.Float64bits(e)>>63]*e*e + beta*h
		returns[i], variances[i] = mu+e, h
		squares += (mu+e)*(mu+e) + h
	}
	return squares
}

func errOverflow(step int) error {
	return fault.Errorf(fault.NumericalFailure, "horizon",
		"the variance overflows at step %d: the model is explosive. Use a shorter horizon, or gjr in place of egarch",
		step+1)
}
