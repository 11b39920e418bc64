package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/pkg/fault"
)

// WithDatabase runs work on a service that has the database, takes jobs and knows these files.
type WithDatabase func(ctx context.Context, files map[string]*dataset.Dataset, work func(*service.Service) error) error

// batchFlags are the fields of a batch's request, and the paths of its files.
type batchFlags struct {
	files                  fileFlags
	model                  specFlags
	req                    contract.BatchRequest
	stress                 contract.BatchPeriod
	positions, actual, out string
	// positionsFile and actualFile have the options that each file has for itself.
	positionsFile, actualFile contract.BatchFile
	strict                    bool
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
	f.add(cmd.Flags())
	return cmd
}

// add adds the flags.
func (f *batchFlags) add(flags *pflag.FlagSet) {
	r := &f.req
	date := textOf("date")
	file := textOf("file")
	flags.SortFlags = false
	flags.Var(file.into(&f.positions), "positions", "rows of portfolio, asset and amount, as CSV or xlsx (required)")
	flags.StringToStringVar(&f.positionsFile.Columns, "positions-columns", nil,
		"`kind=heading` pairs for its columns, such as asset=Code,amount=Worth or quantity=Position")
	flags.Var(textOf("name").into(&f.positionsFile.Sheet), "positions-sheet", "its sheet, if several hold positions")
	flags.Var(file.into(&f.actual), "actual", "the actual P&L of each portfolio, by date")
	flags.Var(textOf("name").into(&f.actualFile.Sheet), "actual-sheet", "its sheet, if several hold numbers")
	flags.Var(date.into(&r.AsOf), "as-of", "the day of the batch (default the last of the data)")
	flags.StringVar(&f.out, "out", ".", "the `folder` for the reports")
	flags.Var(enum[contract.BatchBasis]().into(&r.Basis), "basis",
		"the VaR behind capital: larger (default), model or historical")
	flags.Var(integer.optional(&r.Window), "window", "days of the historical VaR (default 250)")
	flags.Var(integer.optional(&r.RefitEvery), "refit-every",
		"days between the fits behind recomputed history (default 250)")
	flags.Var(integer.optional(&r.Paths), "paths", "simulated paths (default 10000)")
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
	borrow(flags, f.model.addOptions, "spec")
	f.files.add(flags)
	flags.Lookup("liquidity-horizons").DefValue = ""
	flags.Lookup("positions-columns").DefValue = ""
	flags.Lookup("missing").Usage = "for gaps: fill, drop or error " +
		"(default fill an asset's holidays, but not the day of --as-of)"
	// A batch refuses these, with the reason.
	for _, name := range []string{"since-last-break", "time-zone", "open", "close", "interval", "period", "overnight"} {
		flags.Lookup(name).Hidden = true
	}
}

// run runs the batch, writes its reports and prints its account.
func (f *batchFlags) run(cmd *cobra.Command, paths []string, open WithDatabase) error {
	if f.positions == "" {
		return Usage(errors.New("--positions is required"))
	}
	in, err := f.files.read(cmd.Context(), paths, cmd.InOrStdin(), new(progress))
	if err != nil {
		return err
	}
	req, err := f.request(in)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.out, 0o750); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var batch contract.Batch
	var written []string
	err = open(ctx, in.files, func(s *service.Service) (err error) {
		batch, err = runBatch(ctx, s, req)
		if err != nil {
			return f.nameFile(err)
		}
		written, err = writeReports(ctx, s, batch.ID, f.out)
		return err
	})
	if err != nil {
		return err
	}

	p := &page{flags: cmd.Flags()}
	p.batch(batch, written)
	if _, err := p.WriteTo(cmd.OutOrStdout()); err != nil {
		return err
	}
	if failed := len(batch.Failed); failed > 0 {
		message := fmt.Sprintf("the batch is incomplete: %d of %d portfolios failed", failed, batch.PortfolioCount)
		return &exitError{exitIncomplete, message}
	}
	return doubtfulExit("batch", !lastModel(batch).Converged, f.strict && len(batch.Warnings) > 0)
}

// request completes the batch's request with its data, and its files of positions and P&L.
func (f *batchFlags) request(in input) (req contract.BatchRequest, err error) {
	req = f.req
	req.Data = in.data
	req.Spec = f.model.spec()
	if f.stress != (contract.BatchPeriod{}) {
		req.StressPeriod = &f.stress
	}
	req.PositionsFile, err = f.load(f.positions, f.positionsFile)
	if err == nil && f.actual != "" {
		req.ActualPnlFile, err = f.load(f.actual, f.actualFile)
	}
	return req, err
}

// load reads a file, and adds to its own options those that concern how all text is written.
func (f *batchFlags) load(path string, file contract.BatchFile) (*contract.BatchFile, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if len(content) == 0 {
		return nil, &inFileError{path, fault.Errorf(fault.InvalidValue, "", "the file is empty")}
	}
	file.Base64 = content
	file.Decimal = f.files.options.Decimal
	file.Encoding = f.files.options.Encoding
	file.DateOrder = f.files.options.DateOrder
	return &file, nil
}

// nameFile adds to a refusal of the positions or the P&L the path of their file.
func (f *batchFlags) nameFile(err error) error {
	if _, _, found := faults.Under(err, fault.PathOf("positions_file")); found {
		return &inFileError{f.positions, err}
	}
	if _, _, found := faults.Under(err, fault.PathOf("actual_pnl_file")); found {
		return &inFileError{f.actual, err}
	}
	return err
}

// runBatch submits a batch, and waits for it.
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

// lastModel is the one behind the day's figures. The others are behind recomputed history.
func lastModel(b contract.Batch) contract.BatchModel {
	return b.Manifest.Models[len(b.Manifest.Models)-1]
}

// batch writes the account of a batch, with the paths of its reports.
func (p *page) batch(b contract.Batch, written []string) {
	recorded := 0
	for _, earlier := range b.Manifest.EarlierBatches {
		recorded += len(earlier.Portfolios)
	}
	facts := grid{
		{"Batch", b.ID},
		{"Status", string(b.Status)},
		{"Figures of", b.Date},
		{"Model", lastModel(b).Description},
		{"Portfolios", fmt.Sprintf("%d, of which %d failed and %d had an earlier batch",
			b.PortfolioCount, len(b.Failed), recorded)},
		{"Backtests", fmt.Sprintf("%d green, %d yellow, %d red", b.Zones.Green, b.Zones.Yellow, b.Zones.Red)},
		{"VaR and limit breaches", fmt.Sprint(b.FindingCount)},
	}
	for _, path := range written {
		facts.add("Wrote", path)
	}
	p.facts(facts)
	var failures grid
	for _, failed := range b.Failed {
		failures.add("failed", failed.Name, failed.Code, failed.Message)
	}
	if failures != nil {
		p.table(4, failures)
	}
	p.warnings(b.Warnings)
}
