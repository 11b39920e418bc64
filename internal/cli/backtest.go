package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/pkg/backtest"
)

func backtestCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest [FILE]...",
		Short: "Test a model's value at risk against what then happened in a file",
		Long: "Roll a window through the data, forecast each next day's VaR and CVaR from the\n" +
			"days before it, and test those forecasts. --csv prints the daily series.",
		Example: `  riskd backtest prices.csv
  riskd backtest prices.csv --volatility gjr --window 500 --refit-every 5 --confidence 0.975,0.99
  riskd backtest market.csv --weights equal --refit-every 20 --csv > days.csv`,
	}
	var (
		req   contract.BacktestRequest
		risk  riskFlags
		model specFlags
	)
	flags := cmd.Flags()
	flags.Var(whole.optional(&req.Window), "window", "returns in each fit (default 1000, or half of fewer than 1250)")
	flags.BoolVar(&req.Expanding, "expanding", false, "keep the old returns as the window moves on")
	flags.Var(whole.optional(&req.RefitEvery), "refit-every", "days from one fit to the next (default 1)")
	borrow(flags, risk.add, "confidence", "horizon", "method", "weights", "positions", "side",
		"sqrt-time", "paths", "seed", "tail-fraction")
	flags.Lookup("weights").Usage, flags.Lookup("side").
		Usage = "a portfolio as signed shares, or the word equal", "long (default) or short"
	flags.Var(whole.optional(&req.Lags), "lags", "lagged breaches in the dynamic quantile test (default 1)")
	flags.Var(whole.optional(&req.Simulations), "simulations", "draws behind each simulated p-value (default 2000)")
	model.addChoices(flags)
	model.addOptions(flags)
	return newFileCommand(cmd, setup, &model, "backtesting", true,
		func(ctx context.Context, s *service.Service, in input) (result, error) {
			if err := risk.hold(in); err != nil {
				return result{}, err
			}
			req.Data = risk.Data
			req.Spec = model.spec()
			req.Weights = risk.Weights
			req.Positions = risk.Positions
			req.Side = risk.Side
			req.Confidence = risk.Confidence
			req.Horizon = risk.Horizon
			req.Method = risk.Method
			req.SqrtTime = risk.SqrtTime
			req.Paths = risk.Paths
			req.Seed = risk.Seed
			req.TailFraction = risk.TailFraction
			report, _, err := s.Backtests.Run(ctx, req)
			return result{
				body: unstored{Backtest: report.Backtest}, warnings: report.Backtest.Warnings, converged: true,
				text: func(p *page) {
					p.backtest(report.Backtest)
				}, csv: func(w io.Writer) error { return tabular.BacktestDays(w, report.Series) },
			}, err
		})
}

// unstored hides the members that only a stored backtest has.
type unstored struct {
	contract.Backtest
	ID        string `json:"id,omitzero"`
	CreatedAt string `json:"created_at,omitzero"`
}

func (p *page) backtest(b contract.Backtest) {
	p.facts(aboutBacktest(b)...)
	var rows [][]string
	add := func(label string, cell func(contract.BacktestResult) string) {
		row := []string{label}
		for _, r := range b.Results {
			row = append(row, cell(r))
		}
		rows = append(rows, row)
	}
	add("confidence", func(r contract.BacktestResult) string { return fmt.Sprintf("%.10g%%", 100*r.Confidence) })
	add("days with a VaR", func(r contract.BacktestResult) string { return grouped(float64(r.Observations), 0) })
	add("breaches", func(r contract.BacktestResult) string { return strconv.Itoa(r.Breaches) })
	add("expected", func(r contract.BacktestResult) string { return fixed(&r.ExpectedBreaches, 1) })
	add("traffic light", func(r contract.BacktestResult) string { return string(r.TrafficLight.Zone) })
	if b.Results[0].LastYear != nil {
		add("last 250 days", func(r contract.BacktestResult) string {
			return fmt.Sprintf("%d, %s", r.LastYear.Breaches, r.LastYear.Zone)
		})
	}
	p.table(1, rows)

	rows = [][]string{append([]string{"p-value (low rejects the model)"}, rows[0][1:]...)}
	for k, name := range []string{
		"Kupiec", "independence", "conditional coverage", "dynamic quantile", "duration",
		"McNeil-Frey", "Acerbi-Székely Z1", "Acerbi-Székely Z2", "Du-Escanciano", "Du-Escanciano conditional",
	} {
		add(name, func(r contract.BacktestResult) string {
			t := r.Tests
			test := [...]*backtest.Test{t.Kupiec, t.Independence, t.ConditionalCoverage, t.DynamicQuantile, t.Duration,
				t.McNeilFrey, t.AcerbiSzekelyZ1, t.AcerbiSzekelyZ2, t.DuEscanciano, t.DuEscancianoConditional}[k]
			if test == nil {
				return "-"
			}
			return fixed(&test.PValue, 4)
		})
	}
	p.table(1, rows)
	p.failedDays("failed refits", b.FailedRefits)
	p.failedDays("no forecast", b.Gaps)
}

func aboutBacktest(b contract.Backtest) [][2]string {
	fit := contract.Fit{Data: b.Data, Spec: b.Spec, Converged: true, Nobs: b.Window + b.Days + b.Horizon - 1}
	for _, held := range b.Weights {
		fit.Assets = append(fit.Assets, held.Name)
	}
	facts := aboutFit(fit)
	window := "the last " + grouped(float64(b.Window), 0) + " returns"
	if b.Expanding {
		window = "expanding from " + grouped(float64(b.Window), 0) + " returns"
	}
	if b.Method == contract.MethodHistorical {
		facts = facts[:len(facts)-1]
	} else {
		window += fmt.Sprintf("; %s fits, %d failed", grouped(float64(b.Refits), 0), b.FailedRefitCount)
	}
	method := fmt.Sprintf("%s, horizon %d", strings.ReplaceAll(string(b.Method), "_", " "), b.Horizon)
	if b.Side != "" {
		method += ", " + string(b.Side)
	}
	if b.SqrtTime {
		method += ", scaled by the square root of time"
	}
	if b.Paths > 0 {
		method += fmt.Sprintf(", %s paths, seed %d", grouped(float64(b.Paths), 0), b.Seed)
	}
	tested := grouped(float64(b.Days), 0) + " days"
	if b.FirstDate != "" {
		tested += ", " + b.FirstDate + " to " + b.LastDate
	}
	return append(facts, [2]string{"Window", window}, [2]string{"Method", method}, [2]string{"Tested", tested})
}

// failedDays joins neighbours that have one code, and shows the first few runs.
func (p *page) failedDays(heading string, spans []contract.FailedDays) {
	const most = 10
	name := func(day int, date string) string {
		if date == "" {
			return "day " + strconv.Itoa(day)
		}
		return date
	}
	rows := [][]string{{heading + " from", "to", "reason"}}
	for i, span := range spans {
		if i > 0 && spans[i-1].Code == span.Code && spans[i-1].LastDay+1 == span.FirstDay {
			rows[len(rows)-1][1] = name(span.LastDay, span.LastDate)
			continue
		}
		if len(rows) > most {
			rows = append(rows, []string{"and more; see --json"})
			break
		}
		rows = append(rows, []string{name(span.FirstDay, span.FirstDate), name(span.LastDay, span.LastDate), span.Code})
	}
	if len(rows) > 1 {
		p.table(3, rows)
	}
}
