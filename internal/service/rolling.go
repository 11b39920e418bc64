package service

import (
	"context"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/pkg/backtest"
)

// chunkTime is the cost to aim at in the chunks of work of this cost: enough of them for many
// workers, each worth the trip to the database, and well within the limit on their number.
func chunkTime(total time.Duration) time.Duration {
	return max(min(total/16, time.Second), 200*time.Millisecond, 3*total/jobs.MaxChunks)
}

// pack gathers neighbouring items into chunks that cost size or more, but for the last.
func pack[T any](items []T, size time.Duration, cost func(T) time.Duration) (chunks [][]T) {
	var filled time.Duration
	first := 0
	for i, item := range items {
		filled += cost(item)
		if filled >= size || i == len(items)-1 {
			chunks = append(chunks, items[first:i+1])
			first = i + 1
			filled = 0
		}
	}
	return chunks
}

// rolling is the two stages of a job that make the forecasts of some backtests: all the days,
// then those that carry parameters from an earlier chunk.
type rolling[R any] struct {
	// first is the number of stages before these.
	first int
	plans func(context.Context, *jobs.Input[R]) ([]*backtest.Plan, error)
}

// piece is some days of one plan. It has its Part once it has been run.
type piece struct {
	Plan  int            `json:"plan"`
	Chunk backtest.Chunk `json:"chunk"`
	Part  *backtest.Part `json:"part,omitzero"`
}

func (r rolling[R]) stages() []jobs.Stage[R] {
	return []jobs.Stage[R]{jobs.NewStage("forecasts", r.split, r.run),
		jobs.NewStage("carried_forecasts", r.pending, r.run)}
}

func (r rolling[R]) split(ctx context.Context, in *jobs.Input[R]) ([][]piece, error) {
	plans, err := r.plans(ctx, in)
	return packPieces(plans, func(i int, size time.Duration) []backtest.Chunk { return plans[i].Chunks(size) }), err
}

func (r rolling[R]) pending(ctx context.Context, in *jobs.Input[R]) ([][]piece, error) {
	plans, err := r.plans(ctx, in)
	if err != nil {
		return nil, err
	}
	parts, err := r.gather(ctx, in, len(plans), 1)
	return packPieces(plans, func(i int, _ time.Duration) []backtest.Chunk { return plans[i].Pending(parts[i]) }), err
}

func packPieces(plans []*backtest.Plan, chunksOf func(plan int, size time.Duration) []backtest.Chunk) [][]piece {
	var total time.Duration
	perDay := make([]time.Duration, len(plans))
	for i, plan := range plans {
		cost := plan.Cost()
		total = total + cost
		perDay[i] = cost / time.Duration(plan.Days())
	}
	size := chunkTime(total)
	var pieces []piece
	for i := range plans {
		for _, chunk := range chunksOf(i, size) {
			pieces = append(pieces, piece{Plan: i, Chunk: chunk})
		}
	}
	return pack(pieces, size/2, func(p piece) time.Duration {
		return perDay[p.Plan] * time.Duration(p.Chunk.To-p.Chunk.From)
	})
}

func (r rolling[R]) run(ctx context.Context, in *jobs.Input[R], pieces []piece) ([]byte, error) {
	plans, err := r.plans(ctx, in)
	for i := 0; err == nil && i < len(pieces); i++ {
		pieces[i].Part, err = plans[pieces[i].Plan].RunChunk(ctx, pieces[i].Chunk)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(pieces)
}

// parts returns all those of each of so many plans, once both stages are done.
func (r rolling[R]) parts(ctx context.Context, in *jobs.Input[R], plans int) ([][]*backtest.Part, error) {
	return r.gather(ctx, in, plans, 2)
}

func (r rolling[R]) gather(
	ctx context.Context, in *jobs.Input[R], plans, stages int,
) (parts [][]*backtest.Part, err error) {
	parts = make([][]*backtest.Part, plans)
	for stage := 0; err == nil && stage < stages; stage++ {
		err = in.EachOutput(ctx, r.first+stage, func(chunk int, output []byte) error {
			var pieces []piece
			if err := json.Unmarshal(output, &pieces); err != nil {
				return fmt.Errorf("decode the forecasts of chunk %d: %w", chunk, err)
			}
			for _, p := range pieces {
				parts[p.Plan] = append(parts[p.Plan], p.Part)
			}
			return nil
		})
	}
	return parts, err
}
