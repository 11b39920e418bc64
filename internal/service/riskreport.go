package service

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// showReport gives amounts unless value is nil.
func (r *record) showReport(report *valueatrisk.Report, value *float64) contract.Risk {
	risk := contract.Risk{
		Method:       contract.Method(report.Method),
		Side:         contract.Side(report.Side),
		Value:        value,
		Results:      r.showResults(report.Results, value != nil),
		Observations: report.Observations,
		Scenarios:    report.Scenarios,
		Warnings:     report.Warnings,
	}
	if used := report.Simulation; used != nil {
		risk.Paths, risk.Seed = used.Paths, &used.Seed
	}
	if m := report.Moments; m != nil {
		risk.Moments = &contract.ResidualMoments{Skewness: m.Skewness, ExcessKurtosis: m.ExcessKurtosis}
	}
	for _, tail := range report.Tails {
		risk.Tails = append(risk.Tails, contract.Tail{
			Side:        contract.Side(tail.Side),
			Threshold:   tail.Threshold,
			Exceedances: tail.Exceedances,
			Shape:       tail.Shape,
			Scale:       tail.Scale,
		})
	}
	return risk
}

// showResults takes results of one horizon.
func (r *record) showResults(results []valueatrisk.Result, money bool) []contract.RiskResult {
	if len(results) == 0 {
		return nil
	}
	horizon := results[0].Horizon
	date := r.following(horizon)[horizon-1]
	shown := make([]contract.RiskResult, len(results))
	for i, result := range results {
		shown[i] = contract.RiskResult{
			Confidence: result.Confidence, Horizon: horizon, ForDate: date, Var: result.VaR, Cvar: result.CVaR,
			VarAmount: orNull(result.VaRAmount, money), CvarAmount: orNull(result.CVaRAmount, money),
		}
		if e := result.StdErrors; e != nil {
			shown[i].StdErrors = &contract.RiskStdErrors{
				Var:        e.VaR,
				Cvar:       e.CVaR,
				VarAmount:  orNull(e.VaRAmount, money),
				CvarAmount: orNull(e.CVaRAmount, money),
			}
		}
	}
	return shown
}

func (r *record) showPortfolioReport(
	report *valueatrisk.PortfolioReport, kinds contract.ContributionKinds,
) contract.Risk {
	risk := r.showReport(&report.Report, report.Value)
	money := report.Value != nil
	for i, b := range report.Breakdowns {
		result := &risk.Results[i]
		result.Contributions = showContributions(b.Contributions, kinds, money)
		result.Classes = showContributions(b.Classes, kinds, money)
		result.Undiversified = showFigures(b.Undiversified, money)
		result.Diversification = showFigures(b.Diversification, money)
	}
	for i, trade := range report.Trade {
		risk.Results[i].Trade = &contract.TradeEffect{
			After:  *showFigures(&trade.After, money),
			Change: *showFigures(&trade.Change, money),
		}
	}
	outcome := func(o valueatrisk.StressOutcome) contract.StressOutcome {
		return contract.StressOutcome{
			Asset:     o.Asset,
			Return:    o.Return,
			Pnl:       o.Profit,
			PnlAmount: orNull(o.ProfitAmount, money),
		}
	}
	for _, stress := range report.Stresses {
		shown := contract.StressResult{Results: r.showResults(stress.Results, money)}
		if stress.Total != nil {
			shown.Total = new(outcome(*stress.Total))
		}
		for _, holding := range stress.Holdings {
			shown.Holdings = append(shown.Holdings, outcome(holding))
		}
		risk.Stress = append(risk.Stress, shown)
	}
	return risk
}

func showContributions(
	parts []valueatrisk.Contribution, kinds contract.ContributionKinds, money bool,
) (shown []contract.Contribution) {
	for _, part := range parts {
		c := contract.Contribution{
			Asset: part.Asset, Class: contract.AssetClass(part.Class), Weight: part.Weight,
			Incremental: showFigures(part.Incremental, money), StandAlone: showFigures(part.StandAlone, money),
		}
		if slices.Contains(kinds, contract.ContributionKindComponent) {
			c.Component = showFigures(part.Component, money)
		}
		if slices.Contains(kinds, contract.ContributionKindMarginal) {
			c.Marginal = showFigures(part.Marginal, money)
		}
		shown = append(shown, c)
	}
	return shown
}

func showFigures(f *valueatrisk.Figures, money bool) *contract.Figures {
	if f == nil {
		return nil
	}
	return &contract.Figures{
		Var:        f.VaR,
		Cvar:       f.CVaR,
		VarAmount:  orNull(f.VaRAmount, money),
		CvarAmount: orNull(f.CVaRAmount, money),
	}
}
