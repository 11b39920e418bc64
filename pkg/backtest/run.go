package backtest

import (
	"context"
	"sync"
	"time"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/volatility"
)

// RunOptions say how to work in one process.
type RunOptions struct {
	Runner volatility.Runner
	// Progress, if set, hears how many of all days are done. Its calls do not overlap, and the
	// count rises.
	Progress func(done, days int)
}

// Run makes the forecasts and evaluates them.
func (p *Plan) Run(ctx context.Context, options RunOptions) (*Result, error) {
	parts, err := runAll(ctx, []*Plan{p}, options)
	if err != nil {
		return nil, err
	}
	return p.Join(ctx, parts[0])
}

// runAll returns all the parts of each plan. The plans have the same days.
func runAll(ctx context.Context, plans []*Plan, options RunOptions) ([][]*Part, error) {
	type task struct {
		plan  int
		chunk Chunk
	}
	var mu sync.Mutex // guards parts and done
	parts := make([][]*Part, len(plans))
	done := 0
	// runRound runs some chunks of each plan, and gathers their parts.
	runRound := func(chunksOf func(plan int) []Chunk) error {
		var tasks []task
		for i := range plans {
			for _, chunk := range chunksOf(i) {
				tasks = append(tasks, task{i, chunk})
			}
		}
		return parallel.Each(ctx, options.Runner, len(tasks), func(ctx context.Context, k int) error {
			t := tasks[k]
			part, err := plans[t.plan].RunChunk(ctx, t.chunk)
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			parts[t.plan] = append(parts[t.plan], part)
			if t.chunk.Carry == nil && options.Progress != nil {
				done += t.chunk.To - t.chunk.From
				options.Progress(done, len(plans)*plans[0].days)
			}
			return nil
		})
	}
	// Many small chunks keep all workers busy to the end.
	err := runRound(func(i int) []Chunk {
		return plans[i].Chunks(min(max(plans[i].Cost()/64, 2*time.Millisecond), time.Second))
	})
	if err != nil {
		return nil, err
	}
	err = runRound(func(i int) []Chunk { return plans[i].Pending(parts[i]) })
	return parts, err
}
