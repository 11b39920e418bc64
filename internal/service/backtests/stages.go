package backtests

import (
	"context"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/backtest"
)

// Forecasts is the two stages of a job that make the forecasts of some backtests: all the days,
// then those that carry parameters from an earlier chunk. I is the job's input.
type Forecasts[I any] struct {
	// First is the number of stages before these.
	First int
	Plans func(context.Context, *jobs.Input[I]) ([]*backtest.Plan, error)
}

// piece is some days of one plan. It has its Part once it has been run. Its JSON is stored.
type piece struct {
	Plan  int            `json:"plan"`
	Chunk backtest.Chunk `json:"chunk"`
	Part  *backtest.Part `json:"part,omitzero"`
}

// Stages returns both, in order.
func (f Forecasts[I]) Stages() []jobs.Stage[I] {
	return []jobs.Stage[I]{
		jobs.NewStage("forecasts", f.splitAllDays, f.run),
		jobs.NewStage("carried_forecasts", f.splitCarriedDays, f.run),
	}
}

func (f Forecasts[I]) splitAllDays(ctx context.Context, job *jobs.Input[I]) ([][]piece, error) {
	plans, err := f.Plans(ctx, job)
	if err != nil {
		return nil, err
	}
	return packPieces(plans, func(i int, size time.Duration) []backtest.Chunk { return plans[i].Chunks(size) }), nil
}

func (f Forecasts[I]) splitCarriedDays(ctx context.Context, job *jobs.Input[I]) ([][]piece, error) {
	plans, err := f.Plans(ctx, job)
	if err != nil {
		return nil, err
	}
	parts, err := f.gather(ctx, job, len(plans), 1)
	if err != nil {
		return nil, err
	}
	return packPieces(plans, func(i int, _ time.Duration) []backtest.Chunk { return plans[i].Pending(parts[i]) }), nil
}

// packPieces gathers the days that chunksOf gives for each plan into a job's chunks of about equal cost.
func packPieces(plans []*backtest.Plan, chunksOf func(plan int, size time.Duration) []backtest.Chunk) [][]piece {
	var total time.Duration
	perDay := make([]time.Duration, len(plans))
	for i, plan := range plans {
		cost := plan.Cost()
		total += cost
		perDay[i] = cost / time.Duration(plan.Days())
	}
	size := work.ChunkTime(total)
	var pieces []piece
	for i := range plans {
		for _, chunk := range chunksOf(i, size) {
			pieces = append(pieces, piece{Plan: i, Chunk: chunk})
		}
	}
	cost := func(p piece) time.Duration { return perDay[p.Plan] * time.Duration(p.Chunk.To-p.Chunk.From) }
	return work.Pack(pieces, size/2, cost)
}

// run makes the forecasts of one chunk.
func (f Forecasts[I]) run(ctx context.Context, job *jobs.Input[I], pieces []piece) ([]byte, error) {
	plans, err := f.Plans(ctx, job)
	if err != nil {
		return nil, err
	}
	for i, p := range pieces {
		if pieces[i].Part, err = plans[p.Plan].RunChunk(ctx, p.Chunk); err != nil {
			return nil, err
		}
	}
	return json.Marshal(pieces)
}

// Parts returns all those of each of so many plans, once both stages are done.
func (f Forecasts[I]) Parts(ctx context.Context, job *jobs.Input[I], plans int) ([][]*backtest.Part, error) {
	return f.gather(ctx, job, plans, 2)
}

// gather returns, by plan, the parts that the first so many stages have made.
func (f Forecasts[I]) gather(ctx context.Context, job *jobs.Input[I], plans, stages int) ([][]*backtest.Part, error) {
	parts := make([][]*backtest.Part, plans)
	for stage := range stages {
		pieces, err := work.Outputs[piece](ctx, job, f.First+stage)
		if err != nil {
			return nil, err
		}
		for _, p := range pieces {
			parts[p.Plan] = append(parts[p.Plan], p.Part)
		}
	}
	return parts, nil
}
