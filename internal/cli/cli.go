// Package cli holds the commands that work on a file, without a server. Each turns its flags into a
// request of the contract, and hands that to the service.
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
	body      any
	text      func(*page)
	csv       func(io.Writer) error
	warnings  []fault.Warning
	converged bool
}

// task is the part of a command that differs from the others.
type task func(ctx context.Context, s *service.Service, in input) (result, error)

// fileCommand is the frame of a command: it reads the files, runs a task and prints the result.
type fileCommand struct {
	*cobra.Command
	files             fileFlags
	json, csv, strict bool
	// doing is shown as the progress of the task.
	doing string
}

const filesHelp = `
FILE holds prices or returns as CSV, TSV, xlsx or JSON, gzipped or not. Without
one, or with -, standard input is read. Several files are aligned by date, and a
file with one series then gives it the file's name.

` + exitHelp

// newFileCommand adds the shared flags after those that the command already has. The model may be nil.
func newFileCommand(
	cmd *cobra.Command, setup Setup, model *specFlags, doing string, hasCSV bool, run task,
) *cobra.Command {
	c := &fileCommand{Command: cmd, doing: doing}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.files.add(flags)
	flags.BoolVar(&c.json, "json", false, "print what the REST API would")
	if hasCSV {
		flags.BoolVar(&c.csv, "csv", false, "print the table as CSV, and the warnings on standard error")
	}
	flags.BoolVar(&c.strict, "strict", false, "exit with 4 if the result has any warning")
	cmd.Long += "\n" + filesHelp
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if c.json && c.csv {
			return Usage(errors.New("give --json or --csv, not both"))
		}
		if model != nil {
			c.files.model = *model
		}
		out, err := c.compute(cmd.Context(), setup, paths, run)
		if err != nil {
			return explain(err, flags)
		}
		return c.print(out)
	}
	return cmd
}

func (c *fileCommand) compute(ctx context.Context, setup Setup, paths []string, run task) (result, error) {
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
		defer meter.show(c.ErrOrStderr())()
	}
	in, err := c.files.read(ctx, paths, c.InOrStdin(), meter)
	if err != nil {
		return result{}, err
	}
	meter.start(c.doing)
	unseen := metrics.New(prometheus.NewRegistry(), workers, "", "")
	return run(ctx, service.New(service.Config{
		Pool:     workers,
		Metrics:  unseen,
		Files:    in.files,
		Progress: meter.count,
	}), in)
}

func (c *fileCommand) print(out result) (err error) {
	p := &page{flags: c.Flags()}
	var text []byte
	switch {
	case c.json:
		text, err = contract.Codec{}.Marshal(out.body)
		text = []byte(escapeControls(string(text), "\n"))
	case c.csv:
		var table bytes.Buffer
		err = out.csv(&table)
		text = table.Bytes()
		if isTerminal(c.OutOrStdout()) {
			text = []byte(escapeControls(table.String(), "\n"))
		}
		p.warnings(out.warnings)
		fmt.Fprint(c.ErrOrStderr(), p.String())
	default:
		out.text(p)
		p.warnings(out.warnings)
		text = p.Bytes()
	}
	if err == nil {
		_, err = c.OutOrStdout().Write(text)
	}
	switch {
	case err != nil:
		return err
	case !out.converged:
		return &exitError{exitDoubtful, "the fit did not converge, so its figures may be wrong"}
	case c.strict && len(out.warnings) > 0:
		return &exitError{exitDoubtful, "the result has warnings, and --strict is set"}
	}
	return nil
}

// isTerminal takes a reader or a writer.
func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && isatty.IsTerminal(file.Fd())
}
