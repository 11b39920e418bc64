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

// volatilityCommand is riskd volatility.
func volatilityCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "volatility [FILE]",
		Short: "Measure a file's historical and realized volatility",
		Long: "Measure rolling historical volatility, and from intraday prices each day's realized\n" +
			"variance and bipower variation. The table has the last ten periods; --csv has all.",
		Example: `  riskd volatility prices.csv --window 60
  riskd volatility ticks.csv --time-zone America/New_York --open 09:30 --close 16:00 --csv`,
	}
	var req contract.VolatilityRequest
	flags := cmd.Flags()
	flags.Var(integer.optional(&req.Window), "window", "the returns behind each historical volatility (default 22)")
	flags.Var(number.optional(&req.PeriodsPerYear), "periods-per-year",
		"for the annualized figure (default told from the dates)")
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
		req.Data = in.data
		m, _, err := s.Statistics.MeasureVolatility(ctx, req)
		return result{
			body:     m,
			text:     func(p *page) { p.measures(m) },
			csv:      func(w io.Writer) error { return tabular.Measures(w, m) },
			warnings: m.Warnings,
		}, err
	}
	frame := fileCommand{Command: cmd, doing: "measuring", hasCSV: true, task: task}
	return frame.build(setup)
}

// measures writes the last periods, with a column for each measure that the data give.
func (p *page) measures(m contract.VolatilityMeasures) {
	const shown = 10
	facts := aboutData(m.Data, len(m.Returns))
	facts.add("Window", strconv.Itoa(m.Window)+" periods")
	p.facts(facts)

	first := max(len(m.Returns)-shown, 0)
	rows := grid{{"period"}}
	for t := first; t < len(m.Returns); t++ {
		if m.Dates != nil {
			rows.add(m.Dates[t])
		} else {
			rows.add(strconv.Itoa(t + 1))
		}
	}
	addColumn := func(name string, values []float64) {
		if values == nil {
			return
		}
		rows[0] = append(rows[0], name)
		for i, x := range values[first:] {
			cell := ""
			if !math.IsNaN(x) {
				cell = figure(x)
			}
			rows[i+1] = append(rows[i+1], cell)
		}
	}
	addColumn("return", m.Returns)
	addColumn("historical volatility", m.HistoricalVolatility)
	addColumn("annualized", m.AnnualizedVolatility)
	addColumn("realized variance", m.RealizedVariance)
	addColumn("bipower variation", m.BipowerVariation)
	p.table(1, rows)
}
