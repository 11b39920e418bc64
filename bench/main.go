// Bench times riskd beside other GARCH software in one run, and holds each time against its target.
//
//	go run ./bench                  all rows
//	go run ./bench -rows garch,http some of them
//	go run ./bench -growth          how time and memory grow with ten times the input
//
// The peers and the load tool are optional: apt-get install gretl r-cran-tseries r-cran-fgarch wrk.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/num/kernel"
)

// cores is the number that the targets of parallel work assume.
const cores = 2

// options are the flags.
type options struct {
	// rows and paths name the rows of the table, and the kernel paths to run them on, fastest first.
	rows, paths []string
	rounds      int
	// span is the least length of a round, and load the length of an HTTP measurement.
	span, load        time.Duration
	connections       int
	everyPath, growth bool
	withoutPeers      bool
}

func main() {
	log.SetFlags(0)
	o, err := parseFlags(flag.CommandLine, os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err = run(ctx, os.Stdout, o)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// parseFlags declares the flags, and reads and checks the arguments.
func parseFlags(flags *flag.FlagSet, arguments []string) (o options, err error) {
	var rowNames []string
	for _, r := range speedRows {
		rowNames = append(rowNames, r.name)
	}
	rowNames = append(rowNames, "http")
	pathNames := kernelPaths()
	rows := flags.String("rows", strings.Join(rowNames, ","), "rows to run")
	paths := flags.String("paths", strings.Join(pathNames, ","), "kernel paths to run")
	flags.IntVar(&o.rounds, "rounds", 5, "rounds of each row and peer; the fastest counts")
	flags.DurationVar(&o.span, "span", 150*time.Millisecond, "least length of a round")
	flags.DurationVar(&o.load, "load", 5*time.Second, "length of each HTTP measurement, in whole seconds")
	flags.IntVar(&o.connections, "connections", 16, "connections that wrk keeps busy")
	flags.BoolVar(&o.everyPath, "every-path", false, "run the 1,000 assets on every path, not on the fastest alone")
	flags.BoolVar(&o.withoutPeers, "no-peers", false, "time riskd alone")
	flags.BoolVar(&o.growth, "growth", false,
		"in place of the rows, show how time and memory grow with ten times the input")
	if err := flags.Parse(arguments); err != nil {
		return o, err
	}
	switch {
	case flags.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q: select rows with -rows", flags.Arg(0))
	case o.rounds < 1 || o.connections < 1 || o.span <= 0:
		return o, fmt.Errorf("-rounds %d, -connections %d and -span %v must all be positive",
			o.rounds, o.connections, o.span)
	case o.load < time.Second || o.load%time.Second != 0:
		return o, fmt.Errorf("-load must be whole seconds, not %v", o.load)
	}
	o.rows, err = choose("-rows", *rows, rowNames)
	if err != nil {
		return o, err
	}
	o.paths, err = choose("-paths", *paths, pathNames)
	return o, err
}

// kernelPaths names the kernel paths that this processor has, fastest first.
func kernelPaths() (names []string) {
	for _, path := range kernel.Available() {
		names = append(names, path.String())
	}
	return names
}

// choose returns the known names that the list has, in their known order.
func choose(flagName, list string, known []string) ([]string, error) {
	asked := strings.Split(list, ",")
	for _, name := range asked {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s: %q is not one of %s", flagName, name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !slices.Contains(asked, name) }), nil
}

// run measures what the options select, and prints the tables.
func run(ctx context.Context, out io.Writer, o options) error {
	dir, err := os.MkdirTemp("", "riskd-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	describeMachine(out)
	if o.growth {
		return runGrowth(ctx, out, o, growthCases)
	}
	in, err := loadInputs()
	if err != nil {
		return err
	}
	if err := runSpeed(ctx, out, o, in, dir); err != nil {
		return err
	}
	if !slices.Contains(o.rows, "http") {
		return nil
	}
	return runHTTP(ctx, out, o, in.returns, dir)
}

func describeMachine(out io.Writer) {
	fmt.Fprintf(out, "%s %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, name := range []string{"avx512", "avx2"} {
		if !slices.Contains(kernelPaths(), name) {
			fmt.Fprintf(out, "without %s: this processor lacks it\n", name)
		}
	}
}
