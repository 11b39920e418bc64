package valueatrisk

import (
	"context"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/volatility"
)

func (j *job) monteCarlo(ctx context.Context) error {
	z, err := j.model.Innovation()
	if err != nil {
		return err
	}
	j.warnOfUnboundedMean(fitted{z, j.Side}, fitted{z, j.Side.opposite()})
	return j.simulate(ctx, z.Sample)
}

// simulate fills in the results from paths of the model whose innovations come from draw.
// It keeps one number a path.
func (j *job) simulate(ctx context.Context, draw func(rng *rand.Rand, z []float64)) error {
	options := volatility.SimulationOptions{Horizon: j.steps(), Paths: j.Paths, Regressors: j.Regressors, Draw: draw, Runner: j.Runner}
	if j.Seed != nil {
		options.Seed = *j.Seed
	}
	totals, compounds, whole := make([]float64, j.Paths), j.compounds(), j.Units.whole()
	err := j.model.Simulate(ctx, options, func(b volatility.Block) {
		totals := totals[b.FirstPath:][:len(b.Returns)]
		if compounds {
			for i, r := range b.Returns {
				totals[i] = compound(totals[i], r, whole)
			}
			return
		}
		for i, r := range b.Returns {
			totals[i] += r
		}
	})
	if err != nil {
		return err
	}
	j.report.Simulation = &Simulation{Paths: j.Paths, Seed: options.Seed}
	return j.fromReturns(totals)
}
