package cli

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service"
)

func diagnoseCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnose [FILE]...",
		Short: "Test a file's returns, and date the breaks in their variance",
		Long: "Test returns before a fit, and date the breaks in their variance. --json adds the\nautocorrelations " +
			"and, for several series, Granger causality.",
		Example: `  riskd diagnose prices.csv
  riskd diagnose prices.csv --break-search bai_perron --break-count 3`,
	}
	var req contract.DiagnosticsRequest
	flags := cmd.Flags()
	flags.Var(enum[contract.BreakSearch]().into(&req.BreakSearch), "break-search",
		"icss (default), or bai_perron as in --since-last-break")
	flags.Var(whole.optional(&req.MaxBreaks), "max-breaks", "the most that bai_perron looks for (default 5)")
	flags.Var(whole.optional(&req.BreakCount), "break-count",
		"the number that it is to date, in place of its own choice")
	flags.Var(whole.optional(&req.MinSegment), "min-segment",
		"the fewest returns between its breaks (default a tenth, from 20 to 250)")
	flags.Var(whole.optional(&req.LjungBoxLags), "ljung-box-lags", "lags of both Ljung-Box tests (default 10)")
	flags.Var(whole.optional(&req.ArchLmLags), "arch-lm-lags", "lags of the ARCH-LM test (default 5)")
	flags.Var(whole.optional(&req.GrangerLags), "granger-lags",
		"lags of the Granger tests (default 1); 0 leaves them out")
	return newFileCommand(cmd, setup, nil, "testing", false,
		func(ctx context.Context, s *service.Service, in input) (result, error) {
			req.Data = in.data
			found, _, err := s.Statistics.Diagnose(ctx, req)
			return result{body: found, warnings: found.Warnings, converged: true, text: func(p *page) {
				for _, one := range found.Series {
					p.tests(one)
					if len(found.Series) > 1 {
						p.warnings(one.Warnings)
					}
				}
			}}, err
		})
}

func (p *page) tests(s contract.SeriesDiagnostics) {
	m := s.Moments
	p.facts(append([][2]string{{"Series", s.Name}}, aboutData(s.Data, m.Nobs)...)...)
	p.table(0, [][]string{
		{"mean", "std. deviation", "skewness", "excess kurtosis", "least", "most"},
		{figure(m.Mean), figure(m.StdDev), figure(m.Skewness), figure(m.ExcessKurtosis), figure(m.Min), figure(m.Max)},
	})
	rows := [][]string{{"test", "conclusion", "statistic", "p-value"}}
	for _, test := range s.Tests {
		rows = append(rows, []string{strings.ReplaceAll(test.Name, "_", " "), test.Value.Conclusion,
			figure(test.Value.Statistic), fixed(&test.Value.PValue, 4)})
	}
	for _, skipped := range s.Skipped {
		rows = append(rows, []string{strings.ReplaceAll(skipped.Name, "_", " "), "skipped: " + skipped.Value.Code})
	}
	p.table(2, rows)
	if len(s.Breaks) == 0 {
		p.facts([2]string{"Variance breaks", "none found"})
		return
	}
	rows = [][]string{{"variance break", "volatility before", "after"}}
	for _, b := range s.Breaks {
		rows = append(rows, []string{cmp.Or(b.Date, "return "+strconv.Itoa(b.Index)),
			figure(b.VolatilityBefore), figure(b.VolatilityAfter)})
	}
	p.table(1, rows)
}
