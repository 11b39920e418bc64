package batch

import (
	"cmp"
	"context"
	"errors"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors on batches.
const (
	// NotFound: no finished batch has the id.
	NotFound fault.Code = "batch_not_found"
	// Unfinished: its job is queued or running.
	Unfinished fault.Code = "batch_unfinished"
	// InputDeleted: something that a batch was to use was deleted at the same moment.
	InputDeleted fault.Code = "input_deleted"
)

// Get returns a finished batch.
func (s *Service) Get(ctx context.Context, id string) (contract.Batch, error) {
	rec, err := s.loadBatch(ctx, id)
	if err != nil {
		return contract.Batch{}, err
	}
	return rec.show(), nil
}

func (s *Service) loadBatch(ctx context.Context, id string) (*batchRecord, error) {
	parsed, _ := request.ParseID(id)
	row, err := s.env.Store.GetBatch(ctx, parsed)
	if err != nil {
		return nil, s.nameMissingBatch(ctx, err, id)
	}
	rec, err := document.Decode[batchRecord]("batch "+id, row.Document)
	return &rec, err
}

// nameMissingBatch says what has become of the batch's job, if there is one.
func (s *Service) nameMissingBatch(ctx context.Context, err error, id string) error {
	if !errors.Is(err, store.ErrNoBatch) {
		return err
	}
	parsed, _ := request.ParseID(id)
	switch job, err := s.env.Store.Job(ctx, parsed); {
	case err != nil || job.Kind != batchJobKind:
	case !job.State.Finished():
		return fault.Errorf(Unfinished, "id", "the batch is %s; follow it at /v1/jobs/%s", job.State, id)
	case job.State != store.JobSucceeded:
		return fault.Errorf(NotFound, "id", "there is no such batch, because its job is %s; see /v1/jobs/%s",
			job.State, id)
	default: // It has been deleted, or has finished this instant.
		if _, err := s.env.Store.GetBatch(ctx, parsed); err == nil {
			return fault.Errorf(Unfinished, "id", "the batch was still running; ask again")
		}
	}
	return fault.Errorf(NotFound, "id", "no batch has the id %s", faults.Quote(id))
}

// Delete deletes a batch from which no other has its history.
func (s *Service) Delete(ctx context.Context, id string) error {
	parsed, _ := request.ParseID(id)
	return s.nameMissingBatch(ctx, s.env.Store.DeleteBatch(ctx, parsed), id)
}

// List returns a page of the finished batches that pass the filters, the last submitted first.
func (s *Service) List(
	ctx context.Context, params contract.ListBatchesParams,
) (page contract.BatchPage, err error) {
	wanted, err := request.Page(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("status", params.Status), checkDay("date", params.Date)); err != nil {
		return page, err
	}
	rows, next, err := s.env.Store.ListBatches(ctx, store.BatchQuery{
		Date:   params.Date,
		Status: string(params.Status),
		Page:   wanted,
	})
	page.NextCursor = next
	page.Batches, err = request.Entries("batches", rows, err, func(row store.Batch) (contract.BatchEntry, error) {
		return document.Decode[contract.BatchEntry]("batch "+row.ID.String(), row.Listing)
	})
	return page, err
}

// checkDay accepts a date, or nothing.
func checkDay(field, text string) error {
	if text != "" && !calendar.IsDay(text) {
		return fault.Errorf(fault.InvalidValue, field, "%s is not a date of the form YYYY-MM-DD", faults.Quote(text))
	}
	return nil
}
