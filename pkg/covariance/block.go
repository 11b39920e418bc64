package covariance

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/volatility"
)

// block is a run of paths with a generator of its own, so that no result depends on who runs it.
type block struct {
	*simulation
	Block
	count int
	rng   *rand.Rand
	// draws and shocks hold u and x = L·u, one row an asset in the model's order. drawOf and shockOf
	// are the same rows by asset.
	draws, shocks   linalg.View
	drawOf, shockOf [][]float64

	// These serve paths whose matrices move.
	process process
	states  [][]float64
	batch   *linalg.Batch
	lanes   []linalg.Lanes
}

func (s *simulation) newBlock(from, to int) *block {
	// A block's generator is seeded from another, so that neighbouring seeds and blocks are unrelated.
	seeds := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15*uint64(from/s.blockPaths+1))
	count := to - from
	b := &block{
		simulation: s,
		count:      count,
		rng:        rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())),
		Block:      Block{FirstPath: from, Returns: make([][]float64, s.n), Variances: make([][]float64, s.n)},
		draws:      linalg.Dense(make([]float64, s.n*count), s.n, count),
		shocks:     linalg.Dense(make([]float64, s.n*count), s.n, count),
		drawOf:     make([][]float64, s.n),
		shockOf:    make([][]float64, s.n),
	}
	if !s.correlation {
		b.Variances = table(s.n, count)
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
			b.correlateAlike()
		} else if err := b.correlateEach(ctx); err != nil {
			return err
		}
		if !num.IsFinite(kernel.Dot(b.shocks.Data, b.shocks.Data)) {
			return errOverflow(b.Step)
		}
		for i, step := range margins {
			if err, _ := step(); err != nil {
				return blame(err, b.assets[i], i)
			}
		}
		if mean != nil {
			mean.step(lagged, b.Returns)
			if slices.ContainsFunc(b.Returns, func(r []float64) bool { return !num.IsFinite(kernel.Dot(r, r)) }) {
				return errOverflow(b.Step)
			}
		}
		visit(b.Block)
	}
	return nil
}

// margin simulates an asset's own model on the block's shocks, and pauses after each step.
func (b *block) margin(ctx context.Context, i int) iter.Seq[error] {
	margin, scale := b.model.Margins[i], 1.0
	options := volatility.SimulateOptions{
		Horizon: b.Horizon, Paths: b.count, Regressors: regressorsOf(margin.Spec, b.Regressors, 0),
		Draw: func(_ *rand.Rand, z []float64) { kernel.Mix(z, scale, b.shockOf[i], 0, b.shockOf[i]) },
	}
	return func(yield func(error) bool) {
		if !b.correlation { // the margin multiplies by its constant deviation
			variance, _ := margin.LongRunVariance()
			scale = 1 / math.Sqrt(variance)
		}
		wanted := true
		if err := margin.Simulate(ctx, options, func(own volatility.Block) {
			b.Returns[i] = own.Returns
			if b.correlation {
				b.Variances[i] = own.Variances
			}
			wanted = wanted && yield(nil)
		}); err != nil && wanted {
			yield(err)
		}
	}
}

// correlateAlike gives every path the next day's matrix.
func (b *block) correlateAlike() {
	b.packed.Multiply(b.shocks, b.draws)
	for k := 0; k < b.n && !b.correlation; k++ {
		variance := kernel.Dot(b.first.Row(k), b.first.Row(k))
		row := b.Variances[b.model.Order[k]]
		for p := range row {
			row[p] = variance
		}
	}
}

// correlateEach moves each path past its last shocks, and gives it its own matrix.
func (b *block) correlateEach(ctx context.Context) error {
	x := make([]float64, b.n)
	for first := 0; first < b.count && ctx.Err() == nil; first += width {
		lanes := min(width, b.count-first)
		for l, state := range b.states[first:][:lanes] {
			for i, row := range b.shockOf {
				x[i] = row[first+l]
			}
			b.process.observe(state, x)
			b.process.matrix(state, b.batch.Packed[l])
		}
		b.batch.Unpack()
		b.batch.Factor()
		for k := range b.lanes {
			copy(b.batch.Vector[k][:], b.draws.Row(k)[first:])
		}
		b.batch.Multiply(b.lanes, b.batch.Vector)
		for k, i := range b.model.Order {
			for l, shock := range b.lanes[k][:lanes] {
				if diagonal := b.batch.Packed[l][triangle(i)+i]; b.correlation {
					shock /= math.Sqrt(diagonal)
				} else {
					b.Variances[i][first+l] = diagonal
				}
				b.shockOf[i][first+l] = shock
			}
		}
	}
	return ctx.Err()
}
