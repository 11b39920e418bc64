package export

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/regulatory"
)

var figuresForm = &form{
	layout: Figures, title: "Figures", rows: figureRows,
	columns: slices.Concat(
		named("scope", "class"),
		measured("var_1d"), measured("var_10d"), measured("var_10d_direct"), named("stressed_var_10d"),
		measured("es_10d"), measured("es_liquidity_adjusted"),
		named("stressed_es_liquidity_adjusted", "multiplier", "mean_var_10d", "mean_stressed_var_10d", "capital_charge",
			"risk_exposure_amount", "breaches", "zone"),
		// The rest are empty for a class.
		named("breaches_97_5", "breaches_hypothetical", "breaches_actual", "missing_days",
			"frtb_multiplier", "desk_passed",
			"stress_from", "stress_to", "stress_found", "history", "look_ahead", "var_limit", "var_limit_value",
			"fund_var_20d", "fund_share_of_net_assets", "fund_times_reference", "fund_passed", "warnings"),
	),
}

func measured(name string) []column { return named(name, name+"_model", name+"_historical") }

func figureCells(f regulatory.Figures) []cell {
	three := func(m regulatory.Measure) []cell {
		return []cell{number(m.Used), number(m.Model), number(m.Historical)}
	}
	c := f.Capital
	return slices.Concat(three(f.OneDay), three(f.TenDay), three(f.TenDayDirect), []cell{number(f.Stressed)},
		three(f.Shortfall), three(f.Liquidity),
		[]cell{number(f.StressedLiquidity), number(c.Multiplier), number(c.MeanVaR), number(c.MeanStressed),
			number(c.Charge), number(c.Exposure)})
}

func figureRows(result *regulatory.Result) [][]cell {
	r, b := result.Report, result.Report.Backtest
	var actual cell
	missing := b.Hypothetical.Missing
	if b.Actual != nil {
		actual = number(b.Actual.At99)
		missing = max(missing, b.Actual.Missing)
	}
	var codes []string
	for _, w := range r.Warnings {
		codes = append(codes, string(w.Code))
	}
	rows := [][]cell{slices.Concat([]cell{text("total"), {}}, figureCells(r.Total), []cell{
		number(b.Breaches), text(b.Zone), number(b.Breaches975), number(b.Hypothetical.At99), actual, number(missing),
		number(b.FRTBMultiplier), flag(b.DeskPassed), text(r.StressPeriod.From),
		text(r.StressPeriod.To), flag(r.StressPeriod.Found),
		text(r.Provenance.Source), flag(r.Provenance.LookAhead),
	}, limitCells(r), []cell{text(strings.Join(slices.Compact(codes), " "))})}
	for _, c := range r.Classes {
		rows = append(rows, slices.Concat([]cell{text("class"), text(c.Class)}, figureCells(c.Figures),
			[]cell{number(c.Breaches), text(c.Zone)}))
	}
	return rows
}

func limitCells(r *regulatory.Report) []cell {
	value := func(l *regulatory.Limit) cell {
		if l == nil {
			return cell{}
		}
		return number(l.Value)
	}
	cells := make([]cell, 6)
	if l := r.VaRLimit; l != nil {
		cells[0], cells[1] = number(l.Limit), value(l)
	}
	if f := r.Fund; f != nil {
		copy(cells[2:], []cell{number(f.VaR.Used), value(f.Absolute), value(f.Relative), flag(f.Passed)})
	}
	return cells
}

var findingsForm = &form{
	layout: Findings, title: "Findings", columns: named("type", "rule", "day", "value", "limit", "message"),
	rows: func(r *regulatory.Result) (rows [][]cell) {
		for _, f := range r.Report.Findings {
			rows = append(rows,
				[]cell{text(f.Type), text(f.Rule), text(f.Date), number(f.Value), number(f.Limit), text(f.Message)})
		}
		for _, w := range r.Report.Warnings {
			rows = append(rows, []cell{text("warning"), text(w.Code), {}, {}, {}, text(w.Message)})
		}
		return rows
	},
}
