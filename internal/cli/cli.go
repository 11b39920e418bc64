// Package cli holds the commands that work on a file, without a server. Each turns its flags into a
// request of the contract, and hands that to the service. A refusal comes back in the contract's words, and
// explain.go puts it in those of the flags.
//
// It may import the use cases, the contract and all below them. Only cmd/riskd imports it.
package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mattn/go-isatty"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/pkg/fault"
)

// Setup reads the process's settings, and returns how many workers may compute at once.
type Setup func() (workers int, err error)

// Commands returns those that need no database.
func Commands(setup Setup) []*cobra.Command {
	return []*cobra.Command{
		fitCommand(setup), varCommand(setup), selectCommand(setup), backtestCommand(setup), volatilityCommand(setup),
		diagnoseCommand(setup),
	}
}

// result is what a command prints, in each form that it has.
type result struct {
	// body is what the REST API would send.
	body     any
	text     func(*page)
	csv      func(io.Writer) error
	warnings []fault.Warning
	// unconverged says that the result rests on a fit that did not converge.
	unconverged bool
}

// fileCommand is the frame of a command: it reads the files, runs a task and prints the result.
type fileCommand struct {
	*cobra.Command
	// model is nil if the command fits none.
	model *specFlags
	// doing is shown as the progress of the task.
	doing  string
	hasCSV bool
	task   func(ctx context.Context, s *service.Service, in input) (result, error)

	files             fileFlags
	json, csv, strict bool
}

const filesHelp = `
FILE holds prices or returns as CSV, TSV, xlsx or JSON, gzipped or not. Without
one, or with -, standard input is read. Several files are aligned by date, and a
file with one series then gives it the file's name.

` + exitHelp

// build adds the shared flags after those that the command already has, and returns it ready to run.
func (c *fileCommand) build(setup Setup) *cobra.Command {
	flags := c.Flags()
	flags.SortFlags = false
	c.files.add(flags)
	flags.BoolVar(&c.json, "json", false, "print what the REST API would")
	if c.hasCSV {
		flags.BoolVar(&c.csv, "csv", false, "print the table as CSV, and the warnings on standard error")
	}
	flags.BoolVar(&c.strict, "strict", false, "exit with 4 if the result has any warning")
	c.Long += "\n" + filesHelp
	c.RunE = func(cmd *cobra.Command, paths []string) error {
		if c.json && c.csv {
			return Usage(errors.New("give --json or --csv, not both"))
		}
		if c.model != nil {
			c.files.model = *c.model
		}
		out, err := c.compute(cmd.Context(), setup, paths)
		if err != nil {
			return explain(err, flags)
		}
		if err := c.print(out); err != nil {
			return err
		}
		return doubtfulExit("result", out.unconverged, c.strict && len(out.warnings) > 0)
	}
	return c.Command
}

// compute reads the files, and runs the task on a service without a database.
func (c *fileCommand) compute(ctx context.Context, setup Setup, paths []string) (result, error) {
	count, err := setup()
	if err != nil {
		return result{}, err
	}
	limits := pool.Limits{Workers: count}
	workers, err := pool.New(pool.Config{Quick: limits, Long: limits})
	if err != nil {
		return result{}, err
	}
	meter := new(progress)
	if isTerminal(c.ErrOrStderr()) {
		erase := meter.show(c.ErrOrStderr())
		defer erase()
	}
	in, err := c.files.read(ctx, paths, c.InOrStdin(), meter)
	if err != nil {
		return result{}, err
	}
	meter.start(c.doing)
	useCases := service.New(service.Config{
		Pool:     workers,
		Metrics:  metrics.New(prometheus.NewRegistry(), workers, "", ""), // Nothing reads them.
		Files:    in.files,
		Progress: meter.count,
	})
	return c.task(ctx, useCases, in)
}

// print writes a result in the form that the flags ask for, or nothing if that fails.
func (c *fileCommand) print(out result) (err error) {
	p := &page{flags: c.Flags()}
	var text []byte
	switch {
	case c.json:
		text, err = contract.Codec{}.Marshal(out.body)
	case c.csv:
		var table bytes.Buffer
		err = out.csv(&table)
		text = table.Bytes()
		p.warnings(out.warnings)
		fmt.Fprint(c.ErrOrStderr(), p.String())
	default:
		out.text(p)
		p.warnings(out.warnings)
		text = p.Bytes()
	}
	if err != nil {
		return err
	}
	// An escape means the same in JSON, but would change a name in a file of CSV.
	if c.json || c.csv && isTerminal(c.OutOrStdout()) {
		text = []byte(escapeControls(string(text), "\n"))
	}
	_, err = c.OutOrStdout().Write(text)
	return err
}

// isTerminal reports whether a reader or a writer is a terminal.
func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && isatty.IsTerminal(file.Fd())
}
