package main

import (
	"context"
	"fmt"
	"io"
)

// growthCase is work whose size n can be set.
type growthCase struct {
	// dimension says what n counts.
	title, dimension string
	// usual is the smaller of the two sizes that are measured.
	usual int
	// need is the factor by which the mathematics lets time and allocated memory grow when n grows tenfold.
	need    float64
	prepare preparer
}

// preparer makes the work of size n. What it does itself is not measured.
type preparer func(ctx context.Context, n int) (work, error)

// allowance covers caches that the larger size outgrows, logarithms and noise.
const allowance = 2

// runGrowth measures each case at its usual size and at ten times that, and prints the table.
func runGrowth(ctx context.Context, out io.Writer, o options, cases []growthCase) error {
	fmt.Fprintf(out, "simulated data, one core, %s; growth above %d times the need is marked\n", o.paths[0], allowance)
	lines := []string{"work\ttenfold\tfrom\ttime\tthen\tgrows\tallocated\tthen\tgrows\tneed\t"}
	for _, c := range cases {
		var costs []cost
		for _, n := range []int{c.usual, 10 * c.usual} {
			best, err := c.measure(ctx, o, n)
			if err != nil {
				return fmt.Errorf("%s with %d %s: %w", c.title, n, c.dimension, err)
			}
			costs = append(costs, best)
		}
		lines = append(lines, c.line(costs[0], costs[1]))
	}
	printTable(out, lines)
	return nil
}

// measure returns the cost of the fastest round at size n. Work that takes over five spans gets no further round.
func (c growthCase) measure(ctx context.Context, o options, n int) (best cost, err error) {
	w, err := c.prepare(ctx, n)
	if err != nil {
		return best, err
	}
	for range o.rounds {
		round, err := measure(ctx, w, o.paths[0], 1, o.span)
		if err != nil {
			return best, err
		}
		best = best.faster(round)
		if round.time > 5*o.span {
			break
		}
	}
	return best, nil
}

// line is the case's line of the table.
func (c growthCase) line(small, large cost) string {
	inTime := float64(large.time) / float64(small.time)
	inMemory := float64(large.bytes) / float64(max(1, small.bytes))
	verdict := ""
	if max(inTime, inMemory) > allowance*c.need {
		verdict = "TOO STEEP"
	}
	return fmt.Sprintf("%s\t%s\t%d\t%s\t%s\t×%s\t%s\t%s\t×%s\t×%s\t%s", c.title, c.dimension, c.usual,
		formatTime(small.time), formatTime(large.time), formatNumber(inTime),
		formatBytes(small.bytes), formatBytes(large.bytes), formatNumber(inMemory), formatNumber(c.need), verdict)
}
