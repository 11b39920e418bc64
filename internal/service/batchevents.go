package service

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/store"
)

// batchFinding is a finding on its way from a chunk to the join.
type batchFinding struct {
	Type      store.EventType    `json:"type"`
	Portfolio string             `json:"portfolio"`
	Data      contract.EventData `json:"data"`
}

func (f batchFinding) finding() finding {
	return finding{kind: f.Type, subject: f.Portfolio, occasion: batchOccasion(f.Data), data: f.Data}
}

// batchFindings puts those of a report in the terms of events.
func batchFindings(batch uuid.UUID, report *regulatory.Report, limit *regulatory.VaRLimit) (all []batchFinding) {
	for _, f := range report.Findings {
		data := contract.EventData{
			BatchID:    batch.String(),
			Date:       f.Date,
			Rule:       f.Rule,
			Message:    f.Message,
			Confidence: usualConfidence,
			Horizon:    1,
		}
		switch f.Rule {
		case regulatory.RuleVaRLimit:
			data.Var, data.Limit = f.Value, &f.Limit
			data.Confidence, data.Horizon = limit.Confidence, limit.Horizon
		// The finding has ratios, and an event has money.
		case regulatory.RuleFundAbsolute, regulatory.RuleFundRelative:
			const fundDays = 20
			data.Var, data.Horizon = report.Fund.VaR.Used, fundDays
			data.Limit = new(data.Var / f.Value * f.Limit)
		case regulatory.RuleDesk99:
			data.Breaches, data.Limit = int(f.Value), &f.Limit
		case regulatory.RuleDesk975:
			data.Breaches = int(f.Value)
			data.Limit = &f.Limit
			data.Confidence = 0.975
		default:
			data.Var, data.Loss = f.Limit, &f.Value
		}
		all = append(all, batchFinding{store.EventType(f.Type), f.Portfolio, data})
	}
	return all
}

// batchOccasion is the same in a rerun of the date, unless that changes a figure by more than rounding.
func batchOccasion(d contract.EventData) string {
	return fmt.Sprintf("batch %s %s %.6g %.6g %.6g %d",
		d.Date, d.Rule, d.Var, valueOr(d.Loss, 0), valueOr(d.Limit, 0), d.Breaches)
}
