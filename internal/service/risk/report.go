package risk

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// reporter puts the library's figures in the contract's terms.
type reporter struct {
	model *models.Model
	// value is that of the holding. Without one there are no amounts of money.
	value *float64
}

func (r reporter) amount(x float64) *float64 { return request.Optional(x, r.value != nil) }

// risk reports the figures of any holding, and how they were made.
func (r reporter) risk(report *valueatrisk.Report) contract.Risk {
	reply := contract.Risk{
		Method:       contract.Method(report.Method),
		Side:         contract.Side(report.Side),
		Value:        r.value,
		Results:      r.results(report.Results),
		Observations: report.Observations,
		Scenarios:    report.Scenarios,
		Moments:      wire.ToResidualMoments(report.Moments),
		Tails:        wire.ToTails(report.Tails),
		Warnings:     report.Warnings,
	}
	if used := report.Simulation; used != nil {
		reply.Paths, reply.Seed = used.Paths, &used.Seed
	}
	return reply
}

// results takes those of one horizon.
func (r reporter) results(results []valueatrisk.Result) []contract.RiskResult {
	if len(results) == 0 {
		return nil
	}
	horizon := results[0].Horizon
	date := r.model.Following(horizon)[horizon-1]
	replies := make([]contract.RiskResult, len(results))
	for i, result := range results {
		replies[i] = contract.RiskResult{
			Confidence:      result.Confidence,
			Horizon:         horizon,
			ForDate:         date,
			Var:             result.VaR,
			Cvar:            result.CVaR,
			VarAmount:       r.amount(result.VaRAmount),
			CvarAmount:      r.amount(result.CVaRAmount),
			VarAmountExact:  result.VaRAmountExact,
			CvarAmountExact: result.CVaRAmountExact,
			StdErrors:       (*contract.RiskStdErrors)(r.figures(result.StdErrors)),
		}
	}
	return replies
}

func (r reporter) figures(f *valueatrisk.Figures) *contract.Figures {
	if f == nil {
		return nil
	}
	return &contract.Figures{
		Var:             f.VaR,
		Cvar:            f.CVaR,
		VarAmount:       r.amount(f.VaRAmount),
		CvarAmount:      r.amount(f.CVaRAmount),
		VarAmountExact:  f.VaRAmountExact,
		CvarAmountExact: f.CVaRAmountExact,
	}
}

// portfolioRisk adds a portfolio's contributions of the kinds asked for, its trade and its stresses.
func (r reporter) portfolioRisk(report *valueatrisk.PortfolioReport, kinds contract.ContributionKinds) contract.Risk {
	reply := r.risk(&report.Report)
	for i, b := range report.Breakdowns {
		result := &reply.Results[i]
		result.Contributions = r.contributions(b.Contributions, kinds)
		result.Classes = r.contributions(b.Classes, kinds)
		result.Undiversified = r.figures(b.Undiversified)
		result.Diversification = r.figures(b.Diversification)
	}
	for i, trade := range report.Trade {
		reply.Results[i].Trade = &contract.TradeEffect{
			After:  *r.figures(&trade.After),
			Change: *r.figures(&trade.Change),
		}
	}
	for _, stress := range report.Stresses {
		result := contract.StressResult{Results: r.results(stress.Results)}
		if stress.Total != nil {
			result.Total = new(r.outcome(*stress.Total))
		}
		for _, holding := range stress.Holdings {
			result.Holdings = append(result.Holdings, r.outcome(holding))
		}
		reply.Stress = append(reply.Stress, result)
	}
	return reply
}

func (r reporter) outcome(o valueatrisk.StressOutcome) contract.StressOutcome {
	return contract.StressOutcome{
		Asset:          o.Asset,
		Return:         o.Return,
		Pnl:            o.Profit,
		PnlAmount:      r.amount(o.ProfitAmount),
		PnlAmountExact: o.ProfitAmountExact,
	}
}

// contributions reports those that were asked for. The library gives components and marginals only together.
func (r reporter) contributions(
	parts []valueatrisk.Contribution, kinds contract.ContributionKinds,
) (replies []contract.Contribution) {
	for _, part := range parts {
		c := contract.Contribution{
			Asset:       part.Asset,
			Class:       part.Class,
			Weight:      part.Weight,
			Incremental: r.figures(part.Incremental),
			StandAlone:  r.figures(part.StandAlone),
		}
		if slices.Contains(kinds, contract.ContributionKindComponent) {
			c.Component = r.figures(part.Component)
		}
		if slices.Contains(kinds, contract.ContributionKindMarginal) {
			c.Marginal = r.figures(part.Marginal)
		}
		replies = append(replies, c)
	}
	return replies
}
