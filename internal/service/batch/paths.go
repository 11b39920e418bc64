package batch

import (
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
)

// pathsStage simulates the paths once for all replicas. workOf gives nil if there is nothing to value.
func pathsStage[R any](s *Service, workOf func(context.Context, *jobs.Input[R]) (*batchWork, error)) jobs.Stage[R] {
	plan := func(ctx context.Context, in *jobs.Input[R]) ([]regulatory.PathRange, error) {
		work, err := workOf(ctx, in)
		if err != nil || work == nil {
			return nil, err
		}
		return work.plan.PathRanges(), nil
	}
	simulate := func(ctx context.Context, in *jobs.Input[R], r regulatory.PathRange) ([]byte, error) {
		work, err := workOf(ctx, in)
		if err != nil || work == nil {
			return nil, err
		}
		paths, err := jobs.Shared(ctx, in, pathsKey(r), func() (*regulatory.Paths, error) {
			return work.plan.Simulate(ctx, work.models, r, s.env.Spread)
		})
		if err != nil {
			return nil, err
		}
		return paths.Encode(), nil
	}
	return jobs.NewStage("paths", plan, simulate)
}

func pathsKey(r regulatory.PathRange) string { return fmt.Sprint("paths ", r) }

// gatherPaths reads the outputs of a pathsStage, but for those that this replica made.
func gatherPaths[R any](
	ctx context.Context, in *jobs.Input[R], plan *regulatory.Plan, stage int,
) (all []*regulatory.Paths, err error) {
	for i, r := range plan.PathRanges() {
		paths, err := jobs.Shared(ctx, in, pathsKey(r), func() (*regulatory.Paths, error) {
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
