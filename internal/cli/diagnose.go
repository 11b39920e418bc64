package cli

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service"
)

// diagnoseCommand is riskd diagnose.
func diagnoseCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnose [FILE]...",
		Short: "Test a file's returns, and date the breaks in their variance",
		Long: "Test returns before a fit, and date the breaks in their variance. --json adds the\n" +
			"autocorrelations and, for several series, Granger causality.",
		Example: `  riskd diagnose prices.csv
  riskd diagnose prices.csv --break-search bai_perron --break-count 3`,
	}
	var req contract.DiagnosticsRequest
	flags := cmd.Flags()
	flags.Var(enum[contract.BreakSearch]().into(&req.BreakSearch), "break-search",
		"icss (default), or bai_perron as in --since-last-break")
	flags.Var(integer.optional(&req.MaxBreaks), "max-breaks", "the most that bai_perron looks for (default 5)")
	flags.Var(integer.optional(&req.BreakCount), "break-count",
		"the number that it is to date, in place of its own choice")
	flags.Var(integer.optional(&req.MinSegment), "min-segment",
		"the fewest returns between its breaks (default a tenth, from 20 to 250)")
	flags.Var(integer.optional(&req.LjungBoxLags), "ljung-box-lags", "lags of both Ljung-Box tests (default 10)")
	flags.Var(integer.optional(&req.ArchLmLags), "arch-lm-lags", "lags of the ARCH-LM test (default 5)")
	flags.Var(integer.optional(&req.GrangerLags), "granger-lags",
		"lags of the Granger tests (default 1); 0 leaves them out")
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
		req.Data = in.data
		found, _, err := s.Statistics.Diagnose(ctx, req)
		return result{body: found, text: func(p *page) { p.diagnostics(found) }, warnings: found.Warnings}, err
	}
	frame := fileCommand{Command: cmd, doing: "testing", task: task}
	return frame.build(setup)
}

// diagnostics writes the findings of each series. The warnings of a lone one are those of the result.
func (p *page) diagnostics(found contract.Diagnostics) {
	for _, s := range found.Series {
		m := s.Moments
		p.facts(append(grid{{"Series", s.Name}}, aboutData(s.Data, m.Nobs)...))
		moments := grid{{"mean", "std. deviation", "skewness", "excess kurtosis", "least", "most"}}
		moments.add(figure(m.Mean), figure(m.StdDev), figure(m.Skewness), figure(m.ExcessKurtosis),
			figure(m.Min), figure(m.Max))
		p.table(0, moments)
		p.tests(s)
		p.breaks(s)
		if len(found.Series) > 1 {
			p.warnings(s.Warnings)
		}
	}
}

// tests gives a row to each test of a series, and to each that was skipped.
func (p *page) tests(s contract.SeriesDiagnostics) {
	rows := grid{{"test", "conclusion", "statistic", "p-value"}}
	for _, test := range s.Tests {
		rows.add(words(test.Name), test.Value.Conclusion, figure(test.Value.Statistic), fixed(&test.Value.PValue, 4))
	}
	for _, skipped := range s.Skipped {
		rows.add(words(skipped.Name), "skipped: "+skipped.Value.Code)
	}
	p.table(2, rows)
}

// breaks gives a row to each break in the variance of a series.
func (p *page) breaks(s contract.SeriesDiagnostics) {
	if len(s.Breaks) == 0 {
		p.facts(grid{{"Variance breaks", "none found"}})
		return
	}
	rows := grid{{"variance break", "volatility before", "after"}}
	for _, b := range s.Breaks {
		rows.add(cmp.Or(b.Date, "return "+strconv.Itoa(b.Index)), figure(b.VolatilityBefore), figure(b.VolatilityAfter))
	}
	p.table(1, rows)
}
