package main

import (
	"context"
	"fmt"
	"io"
)

// growthCase is work whose size n can be set. Its need is the factor by which the mathematics lets
// time and allocated memory grow when n grows tenfold.
type growthCase struct {
	title, dimension string
	usual            int
	need             float64
	prepare          func(ctx context.Context, n int) (work, error)
}

// allowance covers caches that the larger size outgrows, logarithms and noise.
const allowance = 2

func runGrowth(ctx context.Context, out io.Writer, o options, cases []growthCase) error {
	fmt.Fprintf(out, "simulated data, one core, %s; growth above %d times the need is marked\n", o.paths[0], allowance)
	lines := []string{"work\ttenfold\tfrom\ttime\tthen\tgrows\tallocated\tthen\tgrows\tneed\t"}
	for _, c := range cases {
		var costs [2]cost
		for i, n := range []int{c.usual, 10 * c.usual} {
			w, err := c.prepare(ctx, n)
			for round := 0; round < o.rounds && err == nil; round++ {
				var one cost
				one, err = measure(ctx, w, o.paths[0], 1, o.span)
				costs[i] = costs[i].orFaster(one)
				if one.time > 5*o.span {
					break
				}
			}
			if err != nil {
				return fmt.Errorf("%s with %d %s: %w", c.title, n, c.dimension, err)
			}
		}
		lines = append(lines, c.line(costs[0], costs[1]))
	}
	printTable(out, lines)
	return nil
}

func (c growthCase) line(small, large cost) string {
	inTime := float64(large.time) / float64(small.time)
	inMemory := float64(large.bytes) / float64(max(1, small.bytes))
	verdict := ""
	if max(inTime, inMemory) > allowance*c.need {
		verdict = "TOO STEEP"
	}
	return fmt.Sprintf("%s\t%s\t%d\t%s\t%s\t×%s\t%s\t%s\t×%s\t×%s\t%s", c.title, c.dimension, c.usual,
		showTime(small.time), showTime(large.time), showNumber(inTime),
		showBytes(small.bytes), showBytes(large.bytes), showNumber(inMemory), showNumber(c.need), verdict)
}
