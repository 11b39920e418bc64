package batch

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
)

// findingsOf puts the findings of a report in the terms of events. limit is the portfolio's VaR limit, or nil.
func findingsOf(batch uuid.UUID, report *regulatory.Report, limit *portfolio.Limit) (all []document.BatchFinding) {
	for _, f := range report.Findings {
		event := document.Event{
			BatchID:    batch.String(),
			Date:       f.Date,
			Rule:       f.Rule,
			Message:    f.Message,
			Confidence: basel25.Confidence,
			Horizon:    1,
		}
		switch f.Rule {
		case regulatory.RuleHypothetical, regulatory.RuleActual:
			event.VaR, event.Loss = f.Limit, &f.Value
		case regulatory.RuleVaRLimit:
			event.VaR, event.Limit = f.Value, &f.Limit
			event.Confidence, event.Horizon = limit.Confidence, limit.Horizon
		case regulatory.RuleFundAbsolute, regulatory.RuleFundRelative:
			event.VaR, event.Horizon = report.Fund.VaR.Used, funds.HoldingDays
			event.Limit = new(event.VaR / f.Value * f.Limit) // The finding has ratios, and an event has money.
		case regulatory.RuleDesk99:
			event.Breaches, event.Limit = int(f.Value), &f.Limit
		case regulatory.RuleDesk975:
			event.Breaches, event.Limit = int(f.Value), &f.Limit
			event.Confidence = frtb.Confidence
		}
		all = append(all, document.BatchFinding{Type: store.EventType(f.Type), Portfolio: f.Portfolio, Event: event})
	}
	return all
}

// withOccasion readies a finding to be recorded. Its occasion is the same in a rerun of the date, which then
// raises no second event, unless that changes a figure by more than rounding.
func withOccasion(f document.BatchFinding) activity.Finding {
	e := f.Event
	occasion := fmt.Sprintf("batch %s %s %.6g %.6g %.6g %d",
		e.Date, e.Rule, e.VaR, request.ValueOr(e.Loss, 0), request.ValueOr(e.Limit, 0), e.Breaches)
	return activity.Finding{Type: f.Type, Subject: f.Portfolio, Occasion: occasion, Event: e}
}

// nameVersions adds to each finding on a stored portfolio the version that the batch used.
func (s *Service) nameVersions(ctx context.Context, findings []activity.Finding, uses []store.Use) error {
	used := make(map[string]store.PortfolioRef)
	for _, use := range uses {
		if use.Kind == store.KindPortfolio {
			used[use.Ref] = store.PortfolioRef{Name: use.Ref, Version: use.Version}
		}
	}
	wanted := make(map[store.PortfolioRef]bool)
	for _, f := range findings {
		if ref, isStored := used[f.Subject]; isStored {
			wanted[ref] = true
		}
	}
	rows, err := s.env.Store.GetPortfolios(ctx, slices.Collect(maps.Keys(wanted)))
	for i, f := range findings {
		if row, found := rows[used[f.Subject]]; found {
			findings[i].Event.Portfolio = portfolios.IdentityOf(row)
		}
	}
	return err
}
