package tabular

import (
	"cmp"
	"io"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/contract"
)

// riskRow is one pair of a VaR and a CVaR.
type riskRow struct {
	result        contract.RiskResult
	measure, name string
	contract.Figures
}

// Risk writes a row for each confidence, and below it one for each further VaR of the result.
func Risk(to io.Writer, risk contract.Risk) error {
	var rows []riskRow
	add := func(result contract.RiskResult, measure, name string, f *contract.Figures) {
		if f != nil {
			rows = append(rows, riskRow{result: result, measure: measure, name: name, Figures: *f})
		}
	}
	addParts := func(result contract.RiskResult, prefix, name string, c contract.Contribution) {
		add(result, prefix+"component", name, c.Component)
		add(result, prefix+"marginal", name, c.Marginal)
		add(result, prefix+"incremental", name, c.Incremental)
		add(result, prefix+"stand_alone", name, c.StandAlone)
	}
	for _, r := range risk.Results {
		add(r, "total", "", new(r.Total()))
		for _, c := range r.Contributions {
			addParts(r, "", c.Asset, c)
		}
		for _, c := range r.Classes {
			addParts(r, "class_", string(c.Class), c)
		}
		add(r, "undiversified", "", r.Undiversified)
		add(r, "diversification", "", r.Diversification)
		if r.Trade != nil {
			add(r, "trade_after", "", &r.Trade.After)
			add(r, "trade_change", "", &r.Trade.Change)
		}
	}
	for _, stress := range risk.Stress {
		for _, r := range stress.Results {
			add(r, "stress", stress.Name, new(r.Total()))
		}
	}
	return writeRecords(to, rows, func(r *record, row riskRow) {
		r.number("confidence", row.result.Confidence)
		r.number("horizon", float64(row.result.Horizon))
		r.number("var", row.Var)
		r.number("cvar", row.Cvar)
		r.number("var_amount", orBlank(row.VarAmount))
		r.number("cvar_amount", orBlank(row.CvarAmount))
		r.text("measure", row.measure)
		r.text("name", row.name)
		r.text("units", string(risk.Units))
		r.text("method", string(risk.Method))
		r.text("as_of", risk.AsOf)
		r.text("for_date", row.result.ForDate)
	})
}

// Selection writes a row for each ranked candidate.
func Selection(to io.Writer, selection contract.Selection) error {
	untested := &contract.BacktestTest{Statistic: math.NaN(), PValue: math.NaN()}
	return writeRecords(to, selection.Ranking, func(r *record, c contract.RankedCandidate) {
		r.number("rank", float64(c.Rank))
		r.text("mean", string(c.Spec.Mean.Type))
		r.number("ar", orBlank(c.Spec.Mean.Ar))
		r.number("ma", orBlank(c.Spec.Mean.Ma))
		r.text("volatility", string(c.Spec.Volatility.Type))
		r.number("arch", orBlank(c.Spec.Volatility.Arch))
		r.number("asym", orBlank(c.Spec.Volatility.Asym))
		r.number("garch", orBlank(c.Spec.Volatility.Garch))
		r.text("distribution", string(c.Spec.Distribution))
		r.number("loglik", c.Loglik)
		r.number("aic", c.Aic)
		r.number("bic", c.Bic)
		r.number("hannan_quinn", c.HannanQuinn)
		if selection.Backtest != nil {
			r.number("loss", orBlank(c.Loss))
			test := cmp.Or(c.DieboldMariano, untested)
			r.number("diebold_mariano", test.Statistic)
			r.number("diebold_mariano_p_value", test.PValue)
		}
		r.number("delta", c.Delta)
		r.number("persistence", c.Persistence)
		r.text("warnings", strings.Join(Codes(c.Warnings), " "))
	})
}
