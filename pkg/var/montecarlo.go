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
	return j.simulate(ctx, nil)
}

// simulate fills in the results from paths of the model whose innovations come from draw, or
// from its own law if that is nil. It keeps one number a path.
func (j *job) simulate(ctx context.Context, draw func(rng *rand.Rand, z []float64)) error {
	options := volatility.SimulateOptions{
		Horizon:    j.steps(),
		Paths:      j.Paths,
		Seed:       j.seed(),
		Regressors: j.Regressors,
		Draw:       draw,
		Runner:     j.Runner,
	}
	totals := make([]float64, j.Paths)
	err := j.model.Simulate(ctx, options, func(b volatility.Block) {
		j.extend(totals[b.FirstPath:][:len(b.Returns)], b.Returns)
	})
	if err != nil {
		return err
	}
	j.report.Simulation = &Simulation{Paths: j.Paths, Seed: options.Seed}
	return j.fromReturns(totals)
}
