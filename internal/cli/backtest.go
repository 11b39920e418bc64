package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/internal/service"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// backtestCommand is riskd backtest.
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
	flags.Var(integer.optional(&req.Window), "window", "returns in each fit (default 1000, or half of fewer than 1250)")
	flags.BoolVar(&req.Expanding, "expanding", false, "keep the old returns as the window moves on")
	flags.Var(integer.optional(&req.RefitEvery), "refit-every", "days from one fit to the next (default 1)")
	borrow(flags, risk.add, "confidence", "horizon", "method", "weights", "positions", "side",
		"sqrt-time", "paths", "seed", "tail-fraction")
	flags.Lookup("weights").Usage = "a portfolio as signed shares, or the word equal"
	flags.Lookup("side").Usage = "long (default) or short"
	flags.Var(integer.optional(&req.Lags), "lags", "lagged breaches in the dynamic quantile test (default 1)")
	flags.Var(integer.optional(&req.Simulations), "simulations", "draws behind each simulated p-value (default 2000)")
	model.addChoices(flags)
	model.addOptions(flags)
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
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
			body:     unstored{Backtest: report.Backtest},
			text:     func(p *page) { p.backtest(report.Backtest) },
			csv:      func(w io.Writer) error { return tabular.BacktestDays(w, report.Series) },
			warnings: report.Backtest.Warnings,
		}, err
	}
	frame := fileCommand{Command: cmd, model: &model, doing: "backtesting", hasCSV: true, task: task}
	return frame.build(setup)
}

// unstored hides the members that only a stored backtest has.
type unstored struct {
	contract.Backtest
	ID        string `json:"id,omitzero"`
	CreatedAt string `json:"created_at,omitzero"`
}

// backtest writes the breaches and the tests, with a column for each confidence.
func (p *page) backtest(b contract.Backtest) {
	p.facts(aboutBacktest(b))
	var breaches, tests grid
	for _, r := range b.Results {
		level := percentage(r.Confidence)
		counts := grid{
			{"confidence", level},
			{"days with a VaR", thousands(r.Observations)},
			{"breaches", strconv.Itoa(r.Breaches)},
			{"expected", fixed(&r.ExpectedBreaches, 1)},
			{"traffic light", string(r.TrafficLight.Zone)},
		}
		if b.Results[0].LastYear != nil {
			counts.add("last 250 days", fmt.Sprintf("%d, %s", r.LastYear.Breaches, r.LastYear.Zone))
		}
		breaches.addColumn(counts)
		tests.addColumn(grid{
			{"p-value (low rejects the model)", level},
			{"Kupiec", pValue(r.Tests.Kupiec)},
			{"independence", pValue(r.Tests.Independence)},
			{"conditional coverage", pValue(r.Tests.ConditionalCoverage)},
			{"dynamic quantile", pValue(r.Tests.DynamicQuantile)},
			{"duration", pValue(r.Tests.Duration)},
			{"McNeil-Frey", pValue(r.Tests.McNeilFrey)},
			{"Acerbi-Székely Z1", pValue(r.Tests.AcerbiSzekelyZ1)},
			{"Acerbi-Székely Z2", pValue(r.Tests.AcerbiSzekelyZ2)},
			{"Du-Escanciano", pValue(r.Tests.DuEscanciano)},
			{"Du-Escanciano conditional", pValue(r.Tests.DuEscancianoConditional)},
		})
	}
	p.table(1, breaches)
	p.table(1, tests)
	p.failedDays("failed refits", b.FailedRefits)
	p.failedDays("no forecast", b.Gaps)
}

// addColumn adds the texts of some facts as a column. The first facts bring their labels too.
func (g *grid) addColumn(facts grid) {
	if *g == nil {
		*g = facts
		return
	}
	for i, fact := range facts {
		(*g)[i] = append((*g)[i], fact[1])
	}
}

func pValue(test *contract.BacktestTest) string {
	if test == nil {
		return "-"
	}
	return fixed(&test.PValue, 4)
}

// aboutBacktest lists the facts of what was forecast, how, and for which days.
func aboutBacktest(b contract.Backtest) grid {
	var assets []string
	for _, held := range b.Weights {
		assets = append(assets, held.Name)
	}
	facts := aboutSeries(assets, b.Data, b.Window+b.Days+b.Horizon-1)
	window := "the last " + thousands(b.Window) + " returns"
	if b.Expanding {
		window = "expanding from " + thousands(b.Window) + " returns"
	}
	if valueatrisk.Method(b.Method).NeedsModel() {
		facts.add("Model", describeSpec(b.Spec))
		window += fmt.Sprintf("; %s fits, %d failed", thousands(b.Refits), b.FailedRefitCount)
	}
	facts.add("Window", window)

	method := fmt.Sprintf("%s, horizon %d", words(b.Method), b.Horizon)
	if b.Side != "" {
		method += ", " + string(b.Side)
	}
	if b.SqrtTime {
		method += ", scaled by the square root of time"
	}
	if b.Paths > 0 {
		method += fmt.Sprintf(", %s paths, seed %d", thousands(b.Paths), b.Seed)
	}
	facts.add("Method", method)

	tested := thousands(b.Days) + " days"
	if b.FirstDate != "" {
		tested += ", " + b.FirstDate + " to " + b.LastDate
	}
	facts.add("Tested", tested)
	return facts
}

// failedDays writes the first few runs of days that failed. It joins neighbours that have one code.
func (p *page) failedDays(heading string, spans []contract.FailedDays) {
	const most = 10
	name := func(day int, date string) string { return cmp.Or(date, "day "+strconv.Itoa(day)) }
	rows := grid{{heading + " from", "to", "reason"}}
	for i, span := range spans {
		if i > 0 && spans[i-1].Code == span.Code && spans[i-1].LastDay+1 == span.FirstDay {
			rows[len(rows)-1][1] = name(span.LastDay, span.LastDate)
			continue
		}
		if len(rows) > most {
			rows.add("and more; see --json")
			break
		}
		rows.add(name(span.FirstDay, span.FirstDate), name(span.LastDay, span.LastDate), span.Code)
	}
	if len(rows) > 1 {
		p.table(3, rows)
	}
}
