package batch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/export"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// findEarlier settles the batch from which each of the named portfolios has its history, and warns where that
// history may be out of date.
func (s *Service) findEarlier(ctx context.Context, input *document.BatchInput, names []string) error {
	day, _ := calendar.Parse(input.Date) // The plan has checked it.
	yearBefore := day.AddDate(-1, 0, 0).Format(time.DateOnly)
	found, err := s.env.Store.Predecessors(ctx, names, yearBefore, input.Date)
	if err != nil {
		return err
	}
	slices.SortFunc(found, func(a, b store.Predecessor) int { return cmp.Compare(a.Portfolio, b.Portfolio) })
	var overtaken []string
	places := make(map[uuid.UUID]int)
	for _, p := range found {
		if _, ok := places[p.Batch]; !ok {
			places[p.Batch] = len(input.Earlier)
			input.Earlier = append(input.Earlier, document.EarlierBatch{ID: p.Batch, Date: p.Date})
		}
		earlier := &input.Earlier[places[p.Batch]]
		earlier.Portfolios = append(earlier.Portfolios, p.Portfolio)
		if p.Overtaken {
			overtaken = append(overtaken, p.Portfolio)
		}
	}
	if overtaken != nil {
		input.Warnings = append(input.Warnings, fault.Warnf(StaleHistory,
			"the history of %s lacks a run for an earlier date, which finished after the batch that the history "+
				"comes from was submitted. Run the dates that follow that run again, in order", faults.List(overtaken)))
	}

	open, err := s.env.Store.OpenBatchBefore(ctx, input.Date)
	switch {
	case errors.Is(err, store.ErrNoBatch):
		return nil
	case err != nil:
		return err
	}
	input.Warnings = append(input.Warnings, fault.Warnf(StaleHistory,
		"batch %s, for an earlier date, had not finished when this one was submitted, and gave it no history", open))
	return nil
}

// loadHistories returns the History of each of the named portfolios that has an earlier batch.
func (s *Service) loadHistories(
	ctx context.Context, earlier map[string]uuid.UUID, names []string,
) (map[string]*regulatory.History, error) {
	byBatch := make(map[uuid.UUID][]string)
	for _, name := range names {
		if batch, ok := earlier[name]; ok {
			byBatch[batch] = append(byBatch[batch], name)
		}
	}
	histories := make(map[string]*regulatory.History)
	for batch, names := range byBatch {
		found, err := s.namedResults(ctx, batch, names)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if found[name] == nil || found[name].History == nil {
				return nil, document.Unreadable("batch "+batch.String(), "it has no history of "+faults.Quote(name))
			}
			histories[name] = found[name].History
		}
	}
	return histories, nil
}

// historiesBack returns as few of a portfolio's earlier histories as cover the period of a review. Batches that
// came after this one play no part, so its review does not change as they are added.
func (s *Service) historiesBack(
	ctx context.Context, batch *document.Batch, name, from, to string,
) (all []*regulatory.History, err error) {
	runs, err := s.env.Store.PortfolioRuns(ctx, name, batch.Summary.Date, batch.ID) // the latest first
	if err != nil {
		return nil, err
	}
	own, err := s.historyIn(ctx, batch.ID, name)
	if err != nil || own == nil || from == "" {
		return nil, err
	}
	covered := own.Dates[0] // Every day after it is in hand, or not wanted.
	for covered >= from && len(runs) > 0 && len(all) < export.MaxEarlier {
		covered = min(covered, cmp.Or(to, covered))
		// Take the earliest run that leaves no gap, or else the latest.
		for len(runs) > 1 && runs[1].Date >= covered {
			runs = runs[1:]
		}
		history, err := s.historyIn(ctx, runs[0].Batch, name)
		if err != nil {
			return nil, err
		}
		runs = runs[1:]
		if history != nil {
			all = append(all, history)
			covered = history.Dates[0]
		}
	}
	return all, nil
}

// historyIn returns a portfolio's History in a batch, or nil if it has none there.
func (s *Service) historyIn(ctx context.Context, batch uuid.UUID, name string) (*regulatory.History, error) {
	found, err := s.namedResults(ctx, batch, []string{name})
	if err != nil || found[name] == nil {
		return nil, err
	}
	return found[name].History, nil
}
