package batch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// StaleHistory warns that a batch's history lacks a run for an earlier date.
const StaleHistory fault.Code = "stale_history"

// findEarlier settles the batch from which each portfolio has its history.
func (s *Service) findEarlier(ctx context.Context, order *batchOrder, names []string) error {
	day, _ := time.Parse(time.DateOnly, order.Date)
	found, err := s.env.Store.Predecessors(ctx, names, day.AddDate(-1, 0, 0).Format(time.DateOnly), order.Date)
	if err != nil {
		return err
	}
	slices.SortFunc(found, func(a, b store.Predecessor) int { return cmp.Compare(a.Portfolio, b.Portfolio) })
	var overtaken []string
	places := make(map[uuid.UUID]int)
	for _, p := range found {
		if _, seen := places[p.Batch]; !seen {
			places[p.Batch], order.Earlier = len(order.Earlier), append(order.Earlier,
				contract.EarlierBatch{ID: p.Batch.String(), Date: p.Date})
		}
		earlier := &order.Earlier[places[p.Batch]]
		earlier.Portfolios = append(earlier.Portfolios, p.Portfolio)
		if p.Overtaken {
			overtaken = append(overtaken, p.Portfolio)
		}
	}
	if overtaken != nil {
		order.Warnings = append(order.Warnings,
			fault.Warnf(StaleHistory, "the history of %s lacks a run for an earlier date, which finished "+
				"after the batch that the history comes from was submitted. Run the dates that follow that run "+
				"again, in order", faults.List(overtaken)))
	}
	open, err := s.env.Store.OpenBatchBefore(ctx, order.Date)
	if errors.Is(err, store.ErrNoBatch) {
		return nil
	}
	order.Warnings = append(order.Warnings, fault.Warnf(StaleHistory,
		"batch %s, for an earlier date, had not finished when this one was submitted, and gave it no history", open))
	return err
}
