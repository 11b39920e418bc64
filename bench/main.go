// Bench times riskd beside other GARCH software in one run, and prints the ratios.
//
//	go run ./bench
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/riskd/riskd/internal/kernel"
)

// contender is something to time. A round returns the mean time of one fit, and its estimates
// of omega, alpha and beta if it is the Gaussian GARCH(1,1).
type contender struct {
	name  string
	round func(ctx context.Context, span time.Duration) (result, error)
	best  result
}

type result struct {
	each      time.Duration
	estimates []float64
}

func main() {
	rounds := flag.Int("rounds", 7, "rounds of every contender; the fastest counts")
	span := flag.Duration("span", 200*time.Millisecond, "length of a round")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *rounds, *span); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, rounds int, span time.Duration) error {
	runtime.GOMAXPROCS(1)
	returns, source, err := loadReturns(ctx)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "riskd-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	peers, err := installedPeers(out, dir, returns)
	if err != nil {
		return err
	}
	if len(peers) == 0 {
		return errors.New("no peer is installed: apt-get install gretl r-cran-tseries")
	}
	own := ownFits(returns)
	// Rounds take turns, so that a busy spell of the machine does not fall on one contender.
	for range max(rounds, 1) {
		for _, c := range slices.Concat(peers, own) {
			r, err := c.round(ctx, span)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			if c.best.each == 0 || r.each < c.best.each {
				c.best = r
			}
		}
	}
	fmt.Fprintf(out, "%s, one core, %s/%s, kernels %v\n\n", source, runtime.GOOS, runtime.GOARCH, kernel.Available())
	return report(out, peers, own)
}

func report(out io.Writer, peers, own []*contender) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "fit\tµs")
	for _, peer := range peers {
		fmt.Fprintf(table, "\t× %s", peer.name)
	}
	fmt.Fprintf(table, "\tlargest gap to %s's estimates\n", peers[0].name)
	for _, c := range slices.Concat(peers, own) {
		fmt.Fprintf(table, "%s\t%.1f", c.name, c.best.each.Seconds()*1e6)
		for _, peer := range peers {
			fmt.Fprintf(table, "\t%.1f", peer.best.each.Seconds()/c.best.each.Seconds())
		}
		if c.best.estimates == nil {
			fmt.Fprintln(table, "\tanother model")
			continue
		}
		gap := 0.0
		for i, estimate := range c.best.estimates {
			gap = max(gap, math.Abs(estimate/peers[0].best.estimates[i]-1))
		}
		fmt.Fprintf(table, "\t%.2g%%\n", 100*gap)
	}
	return table.Flush()
}
