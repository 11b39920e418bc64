// Package parallel spreads items of work over a caller's runner, if there is one.
package parallel

import "context"

// Item is one of n pieces of work.
type Item = func(ctx context.Context, i int) error

// Runner is what a volatility.Runner is made of, for the packages below that one.
type Runner = func(ctx context.Context, n int, item Item) error

// Each calls item for each i below n through run or, if that is nil, in turn until one fails.
func Each(ctx context.Context, run Runner, n int, item Item) error {
	if run != nil && n > 1 {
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

// Ranges is Each for runs of up to size numbers below n.
func Ranges(ctx context.Context, run Runner, n, size int, item func(ctx context.Context, from, to int) error) error {
	return Each(ctx, run, (n+size-1)/size, func(ctx context.Context, i int) error {
		return item(ctx, i*size, min((i+1)*size, n))
	})
}
