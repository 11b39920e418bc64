package export

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
)

var figuresForm = &form{
	layout: Figures,
	title:  "Figures",
	columns: slices.Concat(
		named("scope", "class"),
		// Those of figureCells.
		measured("var_1d"), measured("var_10d"), measured("var_10d_direct"), named("stressed_var_10d"),
		measured("es_10d"), measured("es_liquidity_adjusted"), named("stressed_es_liquidity_adjusted"),
		named("multiplier", "mean_var_10d", "mean_stressed_var_10d", "capital_charge", "risk_exposure_amount"),
		named("breaches", "zone"),
		// Those of portfolioCells, which are empty for a class.
		named("breaches_97_5", "breaches_hypothetical", "breaches_actual", "missing_days"),
		named("frtb_multiplier", "desk_passed", "stress_from", "stress_to", "stress_found", "history", "look_ahead"),
		named("var_limit", "var_limit_value"),
		named("fund_var_20d", "fund_share_of_net_assets", "fund_times_reference", "fund_passed"),
		named("warnings"),
	),
	rows: figureRows,
}

// measured returns the three columns of a Measure.
func measured(name string) []column { return named(name, name+"_model", name+"_historical") }

// figureRows returns the row of the total, and then one for each class.
func figureRows(result *regulatory.Result) [][]cell {
	r := result.Report
	total := figureCells("total", totalOf(r))
	rows := [][]cell{append(total, portfolioCells(r)...)}
	for _, class := range r.Classes {
		rows = append(rows, figureCells("class", class))
	}
	return rows
}

// totalOf returns the figures of a whole portfolio as those of a class without a name.
func totalOf(r *regulatory.Report) regulatory.ClassFigures {
	return regulatory.ClassFigures{Figures: r.Total, Breaches: r.Backtest.Breaches, Zone: r.Backtest.Zone}
}

// figureCells returns the cells that the total and the classes have alike.
func figureCells(scope string, f regulatory.ClassFigures) []cell {
	three := func(m regulatory.Measure) []cell {
		return []cell{number(m.Used), number(m.Model), number(m.Historical)}
	}
	c := f.Capital
	return slices.Concat(
		[]cell{text(scope), text(f.Class)},
		three(f.OneDay), three(f.TenDay), three(f.TenDayDirect), []cell{number(f.Stressed)},
		three(f.Shortfall), three(f.Liquidity), []cell{number(f.StressedLiquidity)},
		[]cell{number(c.Multiplier), number(c.MeanVaR), number(c.MeanStressed), number(c.Charge), number(c.Exposure)},
		[]cell{number(f.Breaches), text(f.Zone)},
	)
}

// portfolioCells returns the cells that only the total has.
func portfolioCells(r *regulatory.Report) []cell {
	b := r.Backtest
	var actual cell
	missing := b.Hypothetical.Missing
	if b.Actual != nil {
		actual = number(b.Actual.At99)
		missing = max(missing, b.Actual.Missing)
	}
	limit := make([]cell, 2)
	if r.VaRLimit != nil {
		limit = []cell{number(r.VaRLimit.Limit), number(r.VaRLimit.Value)}
	}
	fund := make([]cell, 4)
	if f := r.Fund; f != nil {
		fund = []cell{number(f.VaR.Used), testedValue(f.Absolute), testedValue(f.Relative), flag(f.Passed)}
	}
	var codes []string
	for _, w := range r.Warnings {
		codes = append(codes, string(w.Code))
	}
	return slices.Concat(
		[]cell{
			number(b.Breaches975), number(b.Hypothetical.At99), actual, number(missing),
			number(b.FRTBMultiplier), flag(b.DeskPassed),
			text(r.StressPeriod.From), text(r.StressPeriod.To), flag(r.StressPeriod.Found),
			text(r.Provenance.Source), flag(r.Provenance.LookAhead),
		},
		limit,
		fund,
		[]cell{text(strings.Join(slices.Compact(codes), " "))},
	)
}

// testedValue returns the figure that was set against a limit, or an empty cell without one.
func testedValue(l *portfolio.LimitTest) cell {
	if l == nil {
		return cell{}
	}
	return number(l.Value)
}

var findingsForm = &form{
	layout:  Findings,
	title:   "Findings",
	columns: named("type", "rule", "day", "value", "limit", "message"),
	rows:    findingRows,
}

// findingRows returns a row for each finding, and then for each warning.
func findingRows(r *regulatory.Result) (rows [][]cell) {
	for _, f := range r.Report.Findings {
		row := []cell{text(f.Type), text(f.Rule), text(f.Date), number(f.Value), number(f.Limit), text(f.Message)}
		rows = append(rows, row)
	}
	for _, w := range r.Report.Warnings {
		rows = append(rows, []cell{text("warning"), text(w.Code), {}, {}, {}, text(w.Message)})
	}
	return rows
}
