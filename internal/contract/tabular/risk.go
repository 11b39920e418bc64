package tabular

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/riskd/riskd/internal/contract"
)

// riskRow is one pair of a VaR and a CVaR, or else one profit under a stress.
type riskRow struct {
	measure, name string
	// result and figures are nil in the row of a profit, and outcome in any other.
	result  *contract.RiskResult
	figures *contract.Figures
	outcome *contract.StressOutcome
	// stdErrors are those of the figures, if they have any.
	stdErrors *contract.RiskStdErrors
	// stress is the test's place among those of the request, and replay its period.
	stress *int
	replay *contract.ReplayPeriod
}

// Risk writes a row for each confidence, below it one for each further VaR of the result, and then the stress tests.
// The columns of exact amounts, standard errors, the limit and profits are there if some row fills them.
func Risk(to io.Writer, risk contract.Risk) error {
	var rows []riskRow
	for _, result := range risk.Results {
		rows = append(rows, resultRows(result)...)
	}
	for i, stress := range risk.Stress {
		rows = append(rows, stressRows(i, stress)...)
	}
	hasExact := slices.ContainsFunc(rows, func(row riskRow) bool {
		return row.figures != nil && row.figures.VarAmountExact != nil
	})
	hasStdErrors := slices.ContainsFunc(rows, func(row riskRow) bool { return row.stdErrors != nil })
	return writeRecords(to, rows, func(r *record, row riskRow) {
		figures := cmp.Or(row.figures, noFigures)
		result := cmp.Or(row.result, &contract.RiskResult{})
		r.number("confidence", unlessZero(result.Confidence))
		r.number("horizon", unlessZero(result.Horizon))
		r.figures("", figures)
		r.text("measure", row.measure)
		r.text("name", row.name)
		r.text("units", string(risk.Units))
		r.text("method", string(risk.Method))
		r.text("as_of", risk.AsOf)
		r.text("for_date", result.ForDate)
		if hasExact {
			r.number("var_amount_exact", orBlank(figures.VarAmountExact))
			r.number("cvar_amount_exact", orBlank(figures.CvarAmountExact))
		}
		if hasStdErrors {
			r.figures("std_error_", cmp.Or((*contract.Figures)(row.stdErrors), noFigures))
		}
		if risk.Limit != nil {
			r.limit(risk.Limit, row)
		}
		if len(risk.Stress) > 0 {
			r.stress(row)
		}
	})
}

// noFigures gives empty cells.
var noFigures = &contract.Figures{Var: math.NaN(), Cvar: math.NaN()}

// resultRows lists the total at one confidence and all that goes with it.
func resultRows(result contract.RiskResult) []riskRow {
	var rows []riskRow
	add := func(row riskRow) {
		if row.figures != nil {
			row.result = &result
			rows = append(rows, row)
		}
	}
	addParts := func(prefix, name string, c contract.Contribution) {
		add(riskRow{measure: prefix + "component", name: name, figures: c.Component})
		add(riskRow{measure: prefix + "marginal", name: name, figures: c.Marginal})
		add(riskRow{measure: prefix + "incremental", name: name, figures: c.Incremental})
		add(riskRow{measure: prefix + "stand_alone", name: name, figures: c.StandAlone})
	}
	add(riskRow{measure: "total", figures: new(result.Total()), stdErrors: result.StdErrors})
	for _, c := range result.Contributions {
		addParts("", c.Asset, c)
	}
	for _, c := range result.Classes {
		addParts("class_", c.Class, c)
	}
	add(riskRow{measure: "undiversified", figures: result.Undiversified})
	add(riskRow{measure: "diversification", figures: result.Diversification})
	if result.Trade != nil {
		add(riskRow{measure: "trade_after", figures: &result.Trade.After})
		add(riskRow{measure: "trade_change", figures: &result.Trade.Change})
	}
	return rows
}

// stressRows lists the VaR under the i-th stress test, its profit, and the profit of each holding.
func stressRows(i int, stress contract.StressResult) []riskRow {
	var rows []riskRow
	add := func(row riskRow) {
		row.name = stress.Name
		row.stress, row.replay = &i, stress.Replay
		rows = append(rows, row)
	}
	for _, result := range stress.Results {
		add(riskRow{measure: "stress", result: &result, figures: new(result.Total()), stdErrors: result.StdErrors})
	}
	if stress.Total != nil {
		add(riskRow{measure: "stress_total", outcome: stress.Total})
	}
	for _, holding := range stress.Holdings {
		add(riskRow{measure: "stress_holding", outcome: &holding})
	}
	return rows
}

func (r *record) figures(prefix string, f *contract.Figures) {
	r.number(prefix+"var", f.Var)
	r.number(prefix+"cvar", f.Cvar)
	r.number(prefix+"var_amount", orBlank(f.VarAmount))
	r.number(prefix+"cvar_amount", orBlank(f.CvarAmount))
}

// limit adds the columns of a limit, which only the rows that were held against it fill.
func (r *record) limit(limit *contract.LimitUse, row riskRow) {
	var amount, used, usedExactly, estimate *float64
	var breached string
	checked := row.result != nil && row.result.Confidence == limit.Confidence
	switch {
	case checked && row.measure == "total":
		amount = &limit.Amount
		used, usedExactly = &limit.Utilization, limit.UtilizationExact
		estimate, breached = limit.VarAmountEstimate, strconv.FormatBool(limit.Breached)
	case checked && row.measure == "trade_after":
		amount = &limit.Amount
		used, usedExactly = limit.UtilizationAfterTrade, limit.UtilizationAfterTradeExact
	}
	r.number("limit", orBlank(amount))
	r.number("utilization", orBlank(used))
	r.number("utilization_exact", orBlank(usedExactly))
	r.number("var_amount_estimate", orBlank(estimate))
	r.text("breached", breached)
}

// stress adds the columns of stress tests.
func (r *record) stress(row riskRow) {
	outcome := cmp.Or(row.outcome, &contract.StressOutcome{Return: math.NaN(), Pnl: math.NaN()})
	replay := cmp.Or(row.replay, &contract.ReplayPeriod{})
	r.number("stress", orBlank(row.stress))
	r.text("asset", outcome.Asset)
	r.number("return", outcome.Return)
	r.number("pnl", outcome.Pnl)
	r.number("pnl_amount", orBlank(outcome.PnlAmount))
	r.number("pnl_amount_exact", orBlank(outcome.PnlAmountExact))
	r.text("from", replay.From)
	r.text("to", replay.To)
	r.number("first_index", orBlank(replay.FirstIndex))
	r.number("last_index", orBlank(replay.LastIndex))
}
