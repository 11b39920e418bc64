package scenario

import (
	"context"
	"sync"

	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
)

// DefaultPaths is the number of paths behind a VaR, unless a caller chooses.
const DefaultPaths = 100_000

// HoldsMatrix says whether paths of so many assets keep the next day's correlations, unless a caller chooses.
// Moving them costs a Cholesky factor for each path and day.
func HoldsMatrix(assets int) bool {
	const mostMoving = 50
	return assets > mostMoving
}

// Simulate runs a model over the paths from options.FirstPath up to options.Paths, as far as the layout's longest
// horizon. factors has the factor of each of the model's assets.
func Simulate(
	ctx context.Context, m model.Model, options covariance.SimulateOptions, layout Layout, factors []int,
) (*Paths, error) {
	// The paths take their memory only once the simulation has passed its own limits.
	paths := sync.OnceValue(func() *Paths {
		return NewPaths(layout, PathRange{From: options.FirstPath, To: options.Paths})
	})
	options.Horizon = layout.Horizons[len(layout.Horizons)-1]
	warnings, err := m.Simulate(ctx, options, func(block covariance.Block) {
		p := paths()
		for asset, returns := range block.Returns {
			p.Record(factors[asset], block.FirstPath, block.Step, returns)
		}
	})
	if err != nil {
		return nil, err
	}
	paths().Warnings = warnings
	return paths(), nil
}

// Stream returns a visitor of a simulation's steps, for a caller that does not keep all paths. It joins the days
// of each block of paths, and hands the block's scenarios to visit after the last. Visits may overlap in time.
func Stream(rule Compounding, days int, visit func(firstPath int, block Set)) func(covariance.Block) {
	var running sync.Map // the Set so far of each block under way, by its first path
	return func(block covariance.Block) {
		if block.Step == 0 {
			running.Store(block.FirstPath, NewSet(len(block.Returns), len(block.Returns[0])))
		}
		stored, _ := running.Load(block.FirstPath)
		totals := stored.(Set)
		for asset, returns := range block.Returns {
			rule.Extend(totals[asset], returns)
		}
		if block.Step == days-1 {
			running.Delete(block.FirstPath)
			visit(block.FirstPath, totals)
		}
	}
}
