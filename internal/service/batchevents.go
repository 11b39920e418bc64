package service

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/store"
)

// batchFindings puts those of a report in the terms of events. A rerun of the date gives the same occasions.
func batchFindings(batch uuid.UUID, report *regulatory.Report, limit *regulatory.VaRLimit) (all []finding) {
	for _, f := range report.Findings {
		data := contract.EventData{BatchID: batch.String(), Date: f.Date, Rule: f.Rule, Message: f.Message, Confidence: usualConfidence, Horizon: 1}
		switch f.Rule {
		case "var_limit":
			data.Var, data.Limit = f.Value, &f.Limit
			data.Confidence, data.Horizon = cmp.Or(limit.Confidence, usualConfidence), cmp.Or(limit.Horizon, 1)
		case "fund_absolute", "fund_relative": // The finding has ratios, and an event has money.
			const fundDays = 20
			data.Var, data.Horizon = report.Fund.VaR.Used, fundDays
			data.Limit = new(data.Var / f.Value * f.Limit)
		case "desk_99":
			data.Breaches, data.Limit = int(f.Value), &f.Limit
		case "desk_97_5":
			data.Breaches, data.Limit, data.Confidence = int(f.Value), &f.Limit, 0.975
		default:
			data.Var, data.Loss = f.Limit, &f.Value
		}
		all = append(all, finding{kind: store.EventType(f.Type), subject: f.Portfolio, occasion: "batch " + f.Date + " " + f.Rule, data: data})
	}
	return all
}
