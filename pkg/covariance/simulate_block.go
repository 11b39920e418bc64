package covariance

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/volatility"
)

// block is a run of paths with a generator of its own, so that no result depends on who runs it.
type block struct {
	*simulation
	Block
	// count is the number of paths.
	count int
	rng   *rand.Rand
	// draws and shocks hold u and x = L·u, one row an asset in the model's order. drawOf and shockOf
	// are the same rows by asset.
	draws, shocks   linalg.View
	drawOf, shockOf [][]float64

	// These serve paths whose matrices move. Each path has a state, and lanes get a batch's shocks.
	process process
	states  [][]float64
	batch   *linalg.Batch
	lanes   []linalg.Lanes
}

// newBlock returns the block of the paths in [from, to).
func (s *simulation) newBlock(from, to int) *block {
	// A block's generator is seeded from another, so that neighbouring seeds and blocks are unrelated.
	seeds := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15*uint64(from/s.blockPaths+1))
	count := to - from
	b := &block{
		simulation: s,
		count:      count,
		rng:        rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())),
		Block:      Block{FirstPath: from, Returns: make([][]float64, s.n), Variances: make([][]float64, s.n)},
		draws:      linalg.Zeros(s.n, count),
		shocks:     linalg.Zeros(s.n, count),
		drawOf:     make([][]float64, s.n),
		shockOf:    make([][]float64, s.n),
	}
	if s.ModelsVariances {
		b.Variances = zeros(s.n, count)
	}
	for k, i := range s.model.Order {
		b.drawOf[i], b.shockOf[i] = b.draws.Row(k), b.shocks.Row(k)
	}
	if !s.HoldMatrix && s.Horizon > 1 {
		b.process = s.equation.process(s.theta, s.model.Targets)
		b.states = lists.Cut(slices.Repeat(s.model.State, count), len(s.model.State))
		b.batch = linalg.NewBatch(s.model.Order)
		b.lanes = make([]linalg.Lanes, s.n)
	}
	return b
}

// run takes the paths through all steps. The margins simulate their own variances and means as coroutines,
// which each step resumes once it has their shocks.
func (b *block) run(ctx context.Context, visit func(Block)) error {
	ctx, cancel := context.WithCancel(ctx)
	margins := make([]func() (error, bool), b.n)
	for i := range margins {
		var stop func()
		margins[i], stop = iter.Pull(b.margin(ctx, i))
		defer stop()
	}
	defer cancel() // before the stops, so that the margins end at once

	mean := b.model.VectorAR
	var lagged [][]float64
	if mean != nil {
		lagged = mean.paths(b.count)
	}
	for b.Step = 0; b.Step < b.Horizon; b.Step++ {
		b.Draw(b.rng, b.drawOf)
		if b.Step == 0 || b.HoldMatrix {
			b.correlateByNextMatrix()
		} else if err := b.correlateByOwnMatrix(ctx); err != nil {
			return err
		}
		if overflows(b.shocks.Data) {
			return errOverflow(b.Step)
		}
		for i, step := range margins {
			err, _ := step()
			if err != nil {
				return ofAsset(err, b.assets[i], i)
			}
		}
		if mean != nil {
			mean.step(lagged, b.Returns)
			if slices.ContainsFunc(b.Returns, overflows) {
				return errOverflow(b.Step)
			}
		}
		visit(b.Block)
	}
	return nil
}

// overflows reports whether the squares of x have no finite sum.
func overflows(x []float64) bool { return !num.IsFinite(kernel.Dot(x, x)) }

// margin simulates an asset's own model on the block's shocks, and pauses after each step.
func (b *block) margin(ctx context.Context, i int) iter.Seq[error] {
	margin := b.model.Margins[i]
	scale := 1.0
	if b.ModelsVariances { // the margin multiplies by its constant deviation
		variance, _ := margin.LongRunVariance()
		scale = 1 / math.Sqrt(variance)
	}
	options := volatility.SimulateOptions{
		Horizon:    b.Horizon,
		Paths:      b.count,
		Regressors: regressorsOf(margin.Spec, b.Regressors, 0),
		Draw:       func(_ *rand.Rand, z []float64) { kernel.Mix(z, scale, b.shockOf[i], 0, b.shockOf[i]) },
	}
	return func(yield func(error) bool) {
		wanted := true
		err := margin.Simulate(ctx, options, func(own volatility.Block) {
			b.Returns[i] = own.Returns
			if !b.ModelsVariances {
				b.Variances[i] = own.Variances
			}
			wanted = wanted && yield(nil)
		})
		if err != nil && wanted {
			yield(err)
		}
	}
}

// correlateByNextMatrix turns the draws into shocks, with the next day's matrix on every path.
func (b *block) correlateByNextMatrix() {
	b.packedRoot.Multiply(b.shocks, b.draws)
	if !b.ModelsVariances {
		return
	}
	for k, i := range b.model.Order {
		variance := kernel.Dot(b.root.Row(k), b.root.Row(k))
		row := b.Variances[i]
		for p := range row {
			row[p] = variance
		}
	}
}

// correlateByOwnMatrix moves each path past its last shocks, and turns its draws into new ones by its own matrix.
func (b *block) correlateByOwnMatrix(ctx context.Context) error {
	x := make([]float64, b.n)
	for first := 0; first < b.count; first += linalg.Width {
		if err := ctx.Err(); err != nil {
			return err
		}
		lanes := min(linalg.Width, b.count-first)
		for l, state := range b.states[first:][:lanes] {
			for i, row := range b.shockOf {
				x[i] = row[first+l]
			}
			b.process.Observe(state, x)
			b.process.Matrix(state, b.batch.Packed[l])
		}
		b.batch.Unpack()
		b.batch.Factor()
		for k := range b.lanes {
			copy(b.batch.Vector[k][:], b.draws.Row(k)[first:])
		}
		b.batch.Multiply(b.lanes, b.batch.Vector)
		for k, i := range b.model.Order {
			for l, shock := range b.lanes[k][:lanes] {
				diagonal := b.batch.Packed[l][packed.Len(i)+i]
				if b.ModelsVariances {
					b.Variances[i][first+l] = diagonal
				} else {
					shock /= math.Sqrt(diagonal)
				}
				b.shockOf[i][first+l] = shock
			}
		}
	}
	return ctx.Err()
}
