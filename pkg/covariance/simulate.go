package covariance

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// SimulateOptions say what to simulate.
type SimulateOptions struct {
	// Horizon counts the steps of each path. It and Paths must be 1 or more.
	Horizon, Paths int
	// FirstPath, a multiple of volatility.BlockPaths, leaves out the paths before it and changes no other.
	FirstPath int
	// Seed fixes the result. A path's first steps do not depend on Horizon.
	Seed uint64
	// HoldMatrix keeps the next day's correlation matrix for all steps, while the margins' variances move.
	// A model of covariances keeps its covariance matrix. A step then costs n² in place of n³.
	// It is implied above MaxFactored assets.
	HoldMatrix bool
	// Regressors hold the values to come of the margins' regressors.
	Regressors []volatility.Regressor
	// Draw, if set, fills u in place of the model's distribution: one row for each of Model.Assets,
	// one column a path. Whole days of Series.Decorrelated give filtered historical simulation.
	// It must take all its randomness from rng, and calls may overlap.
	Draw   func(rng *rand.Rand, u [][]float64)
	Runner volatility.Runner
}

// Block is one step of a run of consecutive paths. Its slices are reused after the visit.
type Block struct {
	// FirstPath and Step count from 0.
	FirstPath, Step int
	// Returns and Variances have one row for each of Model.Assets, and one column a path.
	Returns, Variances [][]float64
}

// Simulate continues the model along random paths and shows visit each step of each block of
// paths. A block's steps come in order; different blocks may be visited at the same time.
// Memory does not grow with the horizon or the paths. For a few of many assets, take a Subset first.
func (m *Model) Simulate(ctx context.Context, options SimulateOptions, visit func(Block)) ([]fault.Warning, error) {
	s, err := m.newSimulation(options)
	if err != nil {
		return nil, err
	}
	var repaired atomic.Int64 // paths
	runBlock := func(ctx context.Context, from, to int) error {
		b := s.newBlock(s.FirstPath+from, s.FirstPath+to)
		err := b.run(ctx, visit)
		for _, state := range b.states {
			if s.health.repairs(state) > s.health.repairs(m.State) {
				repaired.Add(1)
			}
		}
		return err
	}
	if err := parallel.Ranges(ctx, options.Runner, s.Paths-s.FirstPath, s.blockPaths, runBlock); err != nil {
		return nil, err
	}
	if !s.HoldMatrix || s.Constant || s.Horizon == 1 {
		return s.health.repairWarnings(int(repaired.Load()), "paths"), nil
	}
	held := "correlations"
	if s.ModelsVariances {
		held = "covariances"
	}
	return []fault.Warning{fault.Warnf(HeldMatrix,
		"the %s stay at those of the next day on every path, so they neither rise after a shock nor drift. "+
			"Up to %d assets can be simulated exactly", held, MaxFactored)}, nil
}

// simulation is what all blocks of one call of Simulate share. Its options have Draw and HoldMatrix filled in.
type simulation struct {
	*checkedModel
	SimulateOptions
	// blockPaths is the most paths in a block.
	blockPaths int
	// root is the Cholesky factor of the next day's matrix, and packedRoot the same laid out for products.
	root       linalg.Lower
	packedRoot linalg.Packed
}

// newSimulation checks the options, and makes the blocks smaller where their paths would take much memory.
func (m *Model) newSimulation(options SimulateOptions) (*simulation, error) {
	const fewestBlockPaths, mostBlockNumbers = 64, 1 << 22
	c, err := m.check()
	if err != nil {
		return nil, err
	}
	s := &simulation{checkedModel: c, SimulateOptions: options, blockPaths: volatility.BlockPaths}
	s.HoldMatrix = s.HoldMatrix || c.Constant || c.n > MaxFactored
	if err := cmp.Or(s.checkSize(c.n, len(m.State)), m.checkRegressors(options.Regressors)); err != nil {
		return nil, err
	}
	pathNumbers := 5 * c.n
	if !s.HoldMatrix {
		pathNumbers += len(m.State)
	}
	for s.blockPaths > fewestBlockPaths && s.blockPaths*pathNumbers > mostBlockNumbers {
		s.blockPaths /= 2
	}
	if s.Draw == nil {
		normal, err := dist.Normal.New(nil)
		if err != nil {
			return nil, err
		}
		s.Draw = func(rng *rand.Rand, u [][]float64) { s.draw(normal, rng, u) }
	}
	s.root, err = c.resume().root(m.Order)
	if err != nil {
		return nil, err
	}
	s.packedRoot = s.root.Pack()
	return s, nil
}

// Validate reports the first fault in the size of a simulation that no model of so many assets could run.
// A model whose matrix moves along the paths may allow fewer.
func (o SimulateOptions) Validate(assets int) error {
	o.HoldMatrix = true
	return o.checkSize(max(assets, 1), 0)
}

// checkSize refuses too many steps or paths. Unless the matrix is held, each path keeps state numbers for it.
func (o SimulateOptions) checkSize(assets, state int) error {
	const maxWork = 1e12 // multiplications: a minute or two of one core
	if err := checkHorizon(o.Horizon); err != nil {
		return err
	}
	switch {
	case o.Paths < 1:
		return fault.Errorf(fault.InvalidValue, "paths", "must be 1 or more")
	case o.FirstPath < 0 || o.FirstPath >= o.Paths || o.FirstPath%volatility.BlockPaths != 0:
		return fault.Errorf(fault.InvalidValue, "first_path", "must be a multiple of %d below the number of paths",
			volatility.BlockPaths)
	}
	n := float64(assets)
	pathWork := (n*n/2 + 200*n) * float64(o.Horizon)
	advice := ""
	if !o.HoldMatrix && o.Horizon > 1 {
		pathWork += (n*n*n/3 + 10*n*n + 10*float64(state)) * float64(o.Horizon-1)
		advice = ", or hold the matrix"
	}
	most := min(int(maxWork/pathWork), volatility.MaxPaths, volatility.MaxPathSteps/o.Horizon)
	if o.Paths > most {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"for %d steps of %d assets the limit is %d paths, and there are %d: use fewer paths, steps or assets%s",
			o.Horizon, assets, most, o.Paths, advice)
	}
	return nil
}

// draw fills u with uncorrelated errors of variance 1. Those of the t share a scale on each path.
func (s *simulation) draw(normal dist.Distribution, rng *rand.Rand, u [][]float64) {
	for _, i := range s.model.Order {
		normal.Sample(rng, u[i])
	}
	if !s.student {
		return
	}
	nu := s.nu(s.theta)
	scales := make([]float64, len(u[0]))
	chiSquared := distuv.ChiSquared{K: nu, Src: rng}
	for p := range scales {
		scales[p] = math.Sqrt((nu - 2) / chiSquared.Rand())
	}
	for _, row := range u {
		kernel.Combine(row, 1, row, scales, 0, row)
	}
}
