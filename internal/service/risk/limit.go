package risk

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of warnings on a portfolio's limit.
const (
	// LimitBreach: the VaR, now or after the trade, is above the limit.
	LimitBreach fault.Code = "limit_breach"
	// LimitNotChecked: the request has no result at the limit's confidence and horizon.
	LimitNotChecked fault.Code = "limit_not_checked"
)

// checkLimit holds the VaR of a reply against a limit.
func checkLimit(reply *contract.Risk, atRisk []AtRisk, limit *portfolio.Limit) {
	i := slices.IndexFunc(reply.Results, func(r contract.RiskResult) bool {
		return r.Confidence == limit.Confidence && r.Horizon == limit.Horizon
	})
	if i < 0 {
		reply.Warnings = append(reply.Warnings, fault.Warnf(LimitNotChecked,
			"the portfolio's limit is for a confidence of %v and a horizon of %d; ask for those to check it",
			limit.Confidence, limit.Horizon))
		return
	}
	share := func(amount *float64) *float64 {
		if amount == nil {
			return nil
		}
		return new(*amount / limit.Amount)
	}
	now := atRisk[i].Now
	reply.Limit = &contract.LimitUse{
		Amount:            limit.Amount,
		Confidence:        limit.Confidence,
		Horizon:           limit.Horizon,
		VarAmount:         now.Stated,
		Utilization:       now.Stated / limit.Amount,
		Breached:          now.ForLimit() > limit.Amount,
		VarAmountExact:    now.Exact,
		UtilizationExact:  share(now.Exact),
		VarAmountEstimate: now.Estimate,
	}
	if reply.Limit.Breached {
		reply.Warnings = append(reply.Warnings, fault.Warnf(LimitBreach,
			"the VaR of %.2f is above the portfolio's limit of %.2f", now.ForLimit(), limit.Amount))
	}
	after := atRisk[i].AfterTrade
	if after == nil {
		return
	}
	reply.Limit.UtilizationAfterTrade = share(&after.Stated)
	reply.Limit.UtilizationAfterTradeExact = share(after.Exact)
	if after.ForLimit() > limit.Amount {
		reply.Warnings = append(reply.Warnings, fault.Warnf(LimitBreach,
			"after the trade the VaR of %.2f would be above the portfolio's limit of %.2f",
			after.ForLimit(), limit.Amount))
	}
}
