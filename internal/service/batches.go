package service

import (
	"cmp"
	"context"
	"errors"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors on batches.
const (
	// BatchNotFound: no finished batch has the id.
	BatchNotFound fault.Code = "batch_not_found"
	// BatchUnfinished: its job is queued or running.
	BatchUnfinished fault.Code = "batch_unfinished"
	// InputDeleted: something that a batch was to use was deleted at the same moment.
	InputDeleted fault.Code = "input_deleted"
)

// GetBatch returns a finished batch.
func (s *Service) GetBatch(ctx context.Context, id string) (contract.Batch, error) {
	rec, err := s.loadBatch(ctx, id)
	if err != nil {
		return contract.Batch{}, err
	}
	return rec.show(), nil
}

func (s *Service) loadBatch(ctx context.Context, id string) (*batchRecord, error) {
	parsed, _ := parseID(id)
	row, err := s.store.GetBatch(ctx, parsed)
	if err != nil {
		return nil, s.nameMissingBatch(ctx, err, id)
	}
	rec, err := decodeStored[batchRecord]("batch "+id, row.Document)
	return &rec, err
}

// nameMissingBatch says what has become of the batch's job, if there is one.
func (s *Service) nameMissingBatch(ctx context.Context, err error, id string) error {
	if !errors.Is(err, store.ErrNoBatch) {
		return err
	}
	parsed, _ := parseID(id)
	switch job, err := s.store.Job(ctx, parsed); {
	case err != nil || job.Kind != batchJobKind:
	case !job.State.Finished():
		return fault.Errorf(BatchUnfinished, "id", "the batch is %s; follow it at /v1/jobs/%s", job.State, id)
	case job.State != store.JobSucceeded:
		return fault.Errorf(BatchNotFound, "id", "there is no such batch, because its job is %s; see /v1/jobs/%s",
			job.State, id)
	default: // It has been deleted, or has finished this instant.
		if _, err := s.store.GetBatch(ctx, parsed); err == nil {
			return fault.Errorf(BatchUnfinished, "id", "the batch was still running; ask again")
		}
	}
	return fault.Errorf(BatchNotFound, "id", "no batch has the id %s", faults.Quote(id))
}

// DeleteBatch deletes a batch from which no other has its history.
func (s *Service) DeleteBatch(ctx context.Context, id string) error {
	parsed, _ := parseID(id)
	return s.nameMissingBatch(ctx, s.store.DeleteBatch(ctx, parsed), id)
}

// ListBatches returns a page of the finished batches that pass the filters, the last submitted first.
func (s *Service) ListBatches(
	ctx context.Context, params contract.ListBatchesParams,
) (page contract.BatchPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("status", params.Status), checkDay("date", params.Date)); err != nil {
		return page, err
	}
	rows, next, err := s.store.ListBatches(ctx, store.BatchQuery{
		Date:   params.Date,
		Status: string(params.Status),
		Page:   wanted,
	})
	page = contract.BatchPage{Batches: make([]contract.BatchEntry, len(rows)), NextCursor: next}
	for i := 0; err == nil && i < len(rows); i++ {
		page.Batches[i], err = decodeStored[contract.BatchEntry]("batch "+rows[i].ID.String(), rows[i].Listing)
	}
	return page, blameCursor(err, "batches")
}

// checkDay accepts a date, or nothing.
func checkDay(field, text string) error {
	if text != "" && !isDay(text) {
		return fault.Errorf(fault.InvalidValue, field, "%s is not a date of the form YYYY-MM-DD", faults.Quote(text))
	}
	return nil
}
