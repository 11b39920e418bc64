package tabular

import (
	"io"
	"math"
	"slices"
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
			rows = append(rows, riskRow{result, measure, name, *f})
		}
	}
	whole := func(r contract.RiskResult) *contract.Figures {
		return &contract.Figures{Var: r.Var, Cvar: r.Cvar, VarAmount: r.VarAmount, CvarAmount: r.CvarAmount}
	}
	for _, r := range risk.Results {
		add(r, "total", "", whole(r))
		for i, c := range slices.Concat(r.Contributions, r.Classes) {
			prefix, name := "", c.Asset
			if i >= len(r.Contributions) {
				prefix = "class_"
				name = string(c.Class)
			}
			add(r, prefix+"component", name, c.Component)
			add(r, prefix+"marginal", name, c.Marginal)
			add(r, prefix+"incremental", name, c.Incremental)
			add(r, prefix+"stand_alone", name, c.StandAlone)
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
			add(r, "stress", stress.Name, whole(r))
		}
	}
	var s sheet
	s.number("confidence", func(i int) float64 { return rows[i].result.Confidence })
	s.count("horizon", func(i int) int { return rows[i].result.Horizon })
	s.number("var", func(i int) float64 { return rows[i].Var })
	s.number("cvar", func(i int) float64 { return rows[i].Cvar })
	s.number("var_amount", func(i int) float64 { return orBlank(rows[i].VarAmount) })
	s.number("cvar_amount", func(i int) float64 { return orBlank(rows[i].CvarAmount) })
	s.text("measure", func(i int) string { return rows[i].measure })
	s.text("name", func(i int) string { return rows[i].name })
	s.text("units", func(int) string { return string(risk.Units) })
	s.text("method", func(int) string { return string(risk.Method) })
	s.text("as_of", func(int) string { return risk.AsOf })
	s.text("for_date", func(i int) string { return rows[i].result.ForDate })
	return s.write(to, len(rows))
}

// Selection writes a row for each ranked candidate.
func Selection(to io.Writer, selection contract.Selection) error {
	var s sheet
	ranking := selection.Ranking
	s.count("rank", func(i int) int { return ranking[i].Rank })
	s.text("mean", func(i int) string { return string(ranking[i].Spec.Mean.Type) })
	s.number("ar", func(i int) float64 { return orBlank(ranking[i].Spec.Mean.Ar) })
	s.number("ma", func(i int) float64 { return orBlank(ranking[i].Spec.Mean.Ma) })
	s.text("volatility", func(i int) string { return string(ranking[i].Spec.Volatility.Type) })
	s.number("arch", func(i int) float64 { return orBlank(ranking[i].Spec.Volatility.Arch) })
	s.number("asym", func(i int) float64 { return orBlank(ranking[i].Spec.Volatility.Asym) })
	s.number("garch", func(i int) float64 { return orBlank(ranking[i].Spec.Volatility.Garch) })
	s.text("distribution", func(i int) string { return string(ranking[i].Spec.Distribution) })
	s.number("loglik", func(i int) float64 { return ranking[i].Loglik })
	s.number("aic", func(i int) float64 { return ranking[i].Aic })
	s.number("bic", func(i int) float64 { return ranking[i].Bic })
	s.number("hannan_quinn", func(i int) float64 { return ranking[i].HannanQuinn })
	if selection.Backtest != nil {
		s.number("loss", func(i int) float64 { return orBlank(ranking[i].Loss) })
		s.number("diebold_mariano", func(i int) float64 { return orUntested(ranking[i].DieboldMariano).Statistic })
		s.number("diebold_mariano_p_value", func(i int) float64 { return orUntested(ranking[i].DieboldMariano).PValue })
	}
	s.number("delta", func(i int) float64 { return ranking[i].Delta })
	s.number("persistence", func(i int) float64 { return ranking[i].Persistence })
	s.text("warnings", func(i int) string { return strings.Join(Codes(ranking[i].Warnings), " ") })
	return s.write(to, len(ranking))
}

func orUntested(test *contract.BacktestTest) contract.BacktestTest {
	if test == nil {
		return contract.BacktestTest{Statistic: math.NaN(), PValue: math.NaN()}
	}
	return *test
}
