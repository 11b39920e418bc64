package batch

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/service/document"
)

// valuation is what the chunks of a batch, or of its verification, share once the models are fitted.
type valuation struct {
	plan *regulatory.Plan
	// models has one for each of the fits.
	fits   []document.BatchFit
	models []*regulatory.Model
	// earlier gives the batch that has each portfolio's history.
	earlier map[string]uuid.UUID
}

// newValuation loads the models of the fits.
func (s *Service) newValuation(
	ctx context.Context, plan *regulatory.Plan, fits []document.BatchFit, earlier []document.EarlierBatch,
) (*valuation, error) {
	v := &valuation{plan: plan, fits: fits, earlier: make(map[string]uuid.UUID)}
	for _, batch := range earlier {
		for _, name := range batch.Portfolios {
			v.earlier[name] = batch.ID
		}
	}
	for _, fit := range fits {
		fitted, err := s.loadModel(ctx, fit)
		if err != nil {
			return nil, err
		}
		v.models = append(v.models, fitted)
	}
	return v, nil
}

// pathsStage simulates the paths once for all replicas. valuationOf gives nil if there is nothing to value.
func pathsStage[I any](
	s *Service, valuationOf func(context.Context, *jobs.Input[I]) (*valuation, error),
) jobs.Stage[I] {
	plan := func(ctx context.Context, in *jobs.Input[I]) ([]scenario.PathRange, error) {
		v, err := valuationOf(ctx, in)
		if err != nil || v == nil {
			return nil, err
		}
		return v.plan.PathRanges(), nil
	}
	simulate := func(ctx context.Context, in *jobs.Input[I], r scenario.PathRange) ([]byte, error) {
		v, err := valuationOf(ctx, in)
		if err != nil || v == nil {
			return nil, err
		}
		paths, err := jobs.Shared(ctx, in, pathsKey(r), func() (*scenario.Paths, error) {
			return v.plan.Simulate(ctx, v.models, r, s.env.Spread)
		})
		if err != nil {
			return nil, err
		}
		return paths.Encode(), nil
	}
	return jobs.NewStage("paths", plan, simulate)
}

// pathsKey is that under which a replica keeps a piece of paths, whether it made or read it.
func pathsKey(r scenario.PathRange) string { return fmt.Sprint("paths ", r) }

// gatherPaths returns all paths of a job's pathsStage. It reads only those that other replicas made.
func gatherPaths[I any](
	ctx context.Context, in *jobs.Input[I], plan *regulatory.Plan, stage int,
) (all []*scenario.Paths, err error) {
	for i, r := range plan.PathRanges() {
		paths, err := jobs.Shared(ctx, in, pathsKey(r), func() (*scenario.Paths, error) {
			output, err := in.Output(ctx, stage, i)
			if err != nil {
				return nil, err
			}
			return plan.DecodePaths(r, output)
		})
		if err != nil {
			return nil, err
		}
		all = append(all, paths)
	}
	return all, nil
}

// value returns the results of a chunk of portfolios. pathsAt is the place of the job's pathsStage.
func value[I any](
	ctx context.Context, s *Service, in *jobs.Input[I], v *valuation, pathsAt int, chunk regulatory.Chunk,
) ([]*regulatory.Result, error) {
	prepared, err := jobs.Shared(ctx, in, "market", func() (*regulatory.Market, error) {
		paths, err := gatherPaths(ctx, in, v.plan, pathsAt)
		if err != nil {
			return nil, err
		}
		return v.plan.Prepare(ctx, v.models, paths, s.env.Spread)
	})
	if err != nil {
		return nil, err
	}
	past, err := s.loadHistories(ctx, v.earlier, v.plan.Names(chunk))
	if err != nil {
		return nil, err
	}
	return prepared.Run(ctx, chunk, past)
}
