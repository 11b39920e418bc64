// Package parallel spreads items of work over a caller's runner, if there is one.
package parallel

import "context"

// Item is one of n pieces of work.
type Item = func(ctx context.Context, i int) error

// Each calls item for each i below n through run or, if that is nil, in turn until one fails.
func Each(ctx context.Context, run func(ctx context.Context, n int, item Item) error, n int, item Item) error {
	if run != nil {
		return run(ctx, n, item)
	}
	for i := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := item(ctx, i); err != nil {
			return err
		}
	}
	return nil
}
