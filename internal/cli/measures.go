package cli

import (
	"context"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/internal/service"
)

func volatilityCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "volatility [FILE]",
		Short: "Measure a file's historical and realized volatility",
		Long: "Measure rolling historical volatility, and from intraday prices each day's realized\nvariance and " +
			"bipower variation. The table has the last ten periods; --csv has all.",
		Example: `  riskd volatility prices.csv --window 60
  riskd volatility ticks.csv --time-zone America/New_York --open 09:30 --close 16:00 --csv`,
	}
	var req contract.VolatilityRequest
	cmd.Flags().Var(whole.optional(&req.Window), "window", "the returns behind each historical volatility (default 22)")
	cmd.Flags().Var(number.optional(&req.PeriodsPerYear), "periods-per-year",
		"for the annualized figure (default told from the dates)")
	return newFileCommand(cmd, setup, nil, "measuring", true,
		func(ctx context.Context, s *service.Service, in input) (result, error) {
			req.Data = in.data
			m, _, err := s.Statistics.MeasureVolatility(ctx, req)
			return result{
				body: m, warnings: m.Warnings, converged: true,
				text: func(p *page) { p.measures(m) }, csv: func(w io.Writer) error { return tabular.Measures(w, m) },
			}, err
		})
}

func (p *page) measures(m contract.VolatilityMeasures) {
	const shown = 10
	n := len(m.Returns)
	p.facts(append(aboutData(m.Data, n), [2]string{"Window", strconv.Itoa(m.Window) + " periods"})...)
	rows := [][]string{{"period"}}
	for t := max(n-shown, 0); t < n; t++ {
		rows = append(rows, []string{strconv.Itoa(t + 1)})
		if m.Dates != nil {
			rows[len(rows)-1][0] = m.Dates[t]
		}
	}
	add := func(name string, values []float64) {
		if values == nil {
			return
		}
		rows[0] = append(rows[0], name)
		for i, x := range values[max(n-shown, 0):] {
			rows[i+1] = append(rows[i+1], "")
			if !math.IsNaN(x) {
				rows[i+1][len(rows[0])-1] = figure(x)
			}
		}
	}
	add("return", m.Returns)
	add("historical volatility", m.HistoricalVolatility)
	add("annualized", m.AnnualizedVolatility)
	add("realized variance", m.RealizedVariance)
	add("bipower variation", m.BipowerVariation)
	p.table(1, rows)
}
