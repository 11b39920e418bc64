package batch

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
)

// batchFinding is a finding on its way from a chunk to the join.
type batchFinding struct {
	Type      store.EventType `json:"type"`
	Portfolio string          `json:"portfolio"`
	Data      document.Event  `json:"data"`
}

func (f batchFinding) finding() activity.Finding {
	return activity.Finding{Type: f.Type, Subject: f.Portfolio, Occasion: batchOccasion(f.Data), Event: f.Data}
}

// batchFindings puts those of a report in the terms of events.
func batchFindings(batch uuid.UUID, report *regulatory.Report, limit *regulatory.VaRLimit) (all []batchFinding) {
	for _, f := range report.Findings {
		data := document.Event{
			BatchID:    batch.String(),
			Date:       f.Date,
			Rule:       f.Rule,
			Message:    f.Message,
			Confidence: request.UsualConfidence,
			Horizon:    1,
		}
		switch f.Rule {
		case regulatory.RuleVaRLimit:
			data.VaR, data.Limit = f.Value, &f.Limit
			data.Confidence, data.Horizon = limit.Confidence, limit.Horizon
		// The finding has ratios, and an event has money.
		case regulatory.RuleFundAbsolute, regulatory.RuleFundRelative:
			const fundDays = 20
			data.VaR, data.Horizon = report.Fund.VaR.Used, fundDays
			data.Limit = new(data.VaR / f.Value * f.Limit)
		case regulatory.RuleDesk99:
			data.Breaches, data.Limit = int(f.Value), &f.Limit
		case regulatory.RuleDesk975:
			data.Breaches = int(f.Value)
			data.Limit = &f.Limit
			data.Confidence = 0.975
		default:
			data.VaR, data.Loss = f.Limit, &f.Value
		}
		all = append(all, batchFinding{store.EventType(f.Type), f.Portfolio, data})
	}
	return all
}

// batchOccasion is the same in a rerun of the date, unless that changes a figure by more than rounding.
func batchOccasion(d document.Event) string {
	return fmt.Sprintf("batch %s %s %.6g %.6g %.6g %d",
		d.Date, d.Rule, d.VaR, request.ValueOr(d.Loss, 0), request.ValueOr(d.Limit, 0), d.Breaches)
}
