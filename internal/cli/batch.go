package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/pkg/fault"
)

// WithDatabase runs work on a service that has the database, takes jobs and knows these files.
type WithDatabase func(ctx context.Context, files map[string]*dataset.Dataset, work func(*service.Service) error) error

// exitIncomplete is for a batch in which some portfolios failed.
const exitIncomplete = exitDoubtful + 1

type batchFlags struct {
	files                  fileFlags
	model                  specFlags
	req                    contract.BatchRequest
	stress                 contract.BatchPeriod
	positions, actual, out string
	strict                 bool
}

// BatchCommand returns the one command of this package that uses the database.
func BatchCommand(open WithDatabase) *cobra.Command {
	f := new(batchFlags)
	cmd := &cobra.Command{
		Use:   "batch [FILE]... --positions FILE",
		Short: "Run the regulatory batch of one day, and write its reports",
		Long: `Run the regulatory batch of one day on files of prices or returns, and write its
reports to a folder. The batch is stored in the database of RISKD_DATA_DIR or
RISKD_DATABASE_URL, where the next night finds it as its history.

Exit codes: 0 complete; 5 incomplete, as some portfolios failed; 4 complete, but
the fit did not converge or --strict found a warning; 1, 2 and 3 failed, for a
file or the database, a flag, and refused data.`,
		Example: "  riskd batch prices.csv --positions positions.csv --actual pnl.csv --as-of 2024-06-28 --out reports",
		RunE: func(cmd *cobra.Command, paths []string) error {
			return explain(f.run(cmd, paths, open), cmd.Flags())
		},
	}
	flags := cmd.Flags()
	r := &f.req
	date := textOf("date")
	file := textOf("file")
	flags.SortFlags = false
	flags.Var(file.into(&f.positions), "positions", "rows of portfolio, asset and amount, as CSV or xlsx (required)")
	flags.Var(file.into(&f.actual), "actual", "the actual P&L of each portfolio, by date")
	flags.Var(date.into(&r.AsOf), "as-of", "the day of the batch (default the last of the data)")
	flags.StringVar(&f.out, "out", ".", "the `folder` for the reports")
	flags.Var(enum[contract.BatchBasis]().into(&r.Basis), "basis",
		"the VaR behind capital: larger (default), model or historical")
	flags.Var(whole.optional(&r.Window), "window", "days of the historical VaR (default 250)")
	flags.Var(whole.optional(&r.RefitEvery), "refit-every",
		"days between the fits behind recomputed history (default 250)")
	flags.Var(whole.optional(&r.Paths), "paths", "simulated paths (default 10000)")
	flags.Var(seed.optional(&r.Seed), "seed", "of the simulation (default 0)")
	flags.Var(number.optional(&r.Multiplier), "multiplier", "that of a green backtest (default 3)")
	flags.Var(date.into(&f.stress.From), "stress-from",
		"the first day of the stress period (default each portfolio's worst)")
	flags.Var(date.into(&f.stress.To), "stress-to", "its last day (default after 250 trading days)")
	flags.StringToIntVar(&r.LiquidityHorizons, "liquidity-horizons", nil,
		"`class=days` pairs for positions without their own, such as equity=20,commodity=60")
	flags.BoolVar(&r.AllowStale, "allow-stale", false, "accept data without the day of --as-of, and old positions")
	flags.BoolVar(&r.IgnoreEarlier, "ignore-earlier", false,
		"recompute all history, even where there are earlier batches")
	flags.BoolVar(&f.strict, "strict", false, "exit with 4 if the batch has any warning")
	f.model.addChoices(flags)
	flags.Var(parser[contract.Spec]{"json", parseSpec}.into(&f.model.base), "spec",
		"a spec of the REST API, or @file; the flags above change it")
	f.files.add(flags)
	flags.Lookup("liquidity-horizons").DefValue = ""
	flags.Lookup("missing").
		Usage = "for gaps: fill, drop or error (default fill an asset's holidays, but not the day of --as-of)"
	// A batch refuses these, with the reason.
	for _, name := range []string{"since-last-break", "time-zone", "open", "close", "interval", "period", "overnight"} {
		flags.Lookup(name).Hidden = true
	}
	return cmd
}

func (f *batchFlags) run(cmd *cobra.Command, paths []string, open WithDatabase) error {
	if f.positions == "" {
		return Usage(errors.New("--positions is required"))
	}
	in, err := f.files.read(cmd.Context(), paths, cmd.InOrStdin(), new(progress))
	if err != nil {
		return err
	}
	req := f.req
	req.Data = in.data
	req.Spec = f.model.spec()
	if f.stress != (contract.BatchPeriod{}) {
		req.StressPeriod = &f.stress
	}
	if req.PositionsFile, err = f.load(f.positions); err == nil && f.actual != "" {
		if req.ActualPnlFile, err = f.load(f.actual); err == nil {
			req.ActualPnlFile.DateOrder = f.files.options.DateOrder
		}
	}
	if err != nil {
		return err
	}
	req.PositionsFile.DateOrder = f.files.options.DateOrder
	if err := os.MkdirAll(f.out, 0o750); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var batch contract.Batch
	var written []string
	err = open(ctx, in.files, func(s *service.Service) (err error) {
		if batch, err = runBatch(ctx, s, req); err == nil {
			written, err = writeReports(ctx, s, batch.ID, f.out)
		}
		return f.blame(err)
	})
	if err != nil {
		return err
	}
	return f.report(cmd.OutOrStdout(), &page{flags: cmd.Flags()}, batch, written)
}

// load gives a file the options that concern how all text is written.
func (f *batchFlags) load(path string) (*contract.BatchFile, error) {
	content, err := os.ReadFile(path)
	if err == nil && len(content) == 0 {
		err = &inFileError{path, fault.Errorf(fault.InvalidValue, "", "the file is empty")}
	}
	return &contract.BatchFile{
		Base64:   content,
		Decimal:  f.files.options.Decimal,
		Encoding: f.files.options.Encoding,
	}, err
}

// blame lays a refusal on the file or the flag that its field came from.
func (f *batchFlags) blame(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	switch {
	case ok && strings.HasPrefix(refusal.Field, "positions_file"):
		return &inFileError{f.positions, err}
	case ok && strings.HasPrefix(refusal.Field, "actual_pnl_file"):
		return &inFileError{f.actual, err}
	case ok && strings.HasPrefix(refusal.Field, "stress_period"):
		flag := "stress_from"
		if strings.HasSuffix(refusal.Field, ".to") {
			flag = "stress_to"
		}
		return &fault.Error{Code: refusal.Code, Field: flag, Message: refusal.Message}
	}
	return err
}

func runBatch(ctx context.Context, s *service.Service, req contract.BatchRequest) (contract.Batch, error) {
	job, err := s.Batches.Submit(ctx, req, nil)
	if err == nil {
		_, err = s.Activity.AwaitJob(ctx, job.ID)
	}
	if err != nil {
		return contract.Batch{}, err
	}
	return s.Batches.Get(ctx, job.ID)
}

func (f *batchFlags) report(out io.Writer, p *page, b contract.Batch, written []string) error {
	recorded, models := 0, b.Manifest.Models
	for _, earlier := range b.Manifest.EarlierBatches {
		recorded += len(earlier.Portfolios)
	}
	facts := [][2]string{
		{"Batch", b.ID},
		{"Status", string(b.Status)},
		{"Figures of", b.Date},
		{"Model", models[len(models)-1].Description},
		{"Portfolios", fmt.Sprintf("%d, of which %d failed and %d had an earlier batch",
			b.PortfolioCount, len(b.Failed), recorded)},
		{"Backtests", fmt.Sprintf("%d green, %d yellow, %d red", b.Zones.Green, b.Zones.Yellow, b.Zones.Red)},
		{"VaR and limit breaches", fmt.Sprint(b.FindingCount)},
	}
	for _, path := range written {
		facts = append(facts, [2]string{"Wrote", path})
	}
	p.facts(facts...)
	var failures [][]string
	for _, failed := range b.Failed {
		failures = append(failures, []string{"failed", failed.Name, failed.Code, failed.Message})
	}
	if failures != nil {
		p.table(4, failures)
	}
	p.warnings(b.Warnings)
	switch _, err := out.Write(p.Bytes()); {
	case err != nil:
		return err
	case failures != nil:
		return &exitError{exitIncomplete,
			fmt.Sprintf("the batch is incomplete: %d of %d portfolios failed", len(failures), b.PortfolioCount)}
	case !models[len(models)-1].Converged:
		return &exitError{exitDoubtful, "the fit did not converge, so its figures may be wrong"}
	case f.strict && len(b.Warnings) > 0:
		return &exitError{exitDoubtful, "the batch has warnings, and --strict is set"}
	}
	return nil
}
