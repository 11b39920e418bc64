package batch

import (
	"cmp"
	"context"
	"errors"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Get returns a finished batch.
func (s *Service) Get(ctx context.Context, id string) (contract.Batch, error) {
	batch, err := s.load(ctx, id)
	if err != nil {
		return contract.Batch{}, err
	}
	return replyOf(batch), nil
}

// load reads a finished batch.
func (s *Service) load(ctx context.Context, id string) (*document.Batch, error) {
	parsed, _ := request.ParseID(id) // A malformed id is the nil one, which no batch has.
	row, err := s.env.Store.GetBatch(ctx, parsed)
	if err != nil {
		return nil, s.explainMissing(ctx, err, id)
	}
	batch, err := document.Decode[document.Batch]("batch "+id, row.Document)
	return &batch, err
}

// explainMissing turns store.ErrNoBatch into a refusal that says what has become of the batch's job, if there
// is one. It returns any other error as it is.
func (s *Service) explainMissing(ctx context.Context, err error, id string) error {
	if !errors.Is(err, store.ErrNoBatch) {
		return err
	}
	unknown := fault.Errorf(NotFound, "id", "no batch has the id %s", faults.Quote(id))
	parsed, _ := request.ParseID(id)
	job, err := s.env.Store.Job(ctx, parsed)
	switch {
	case err != nil || job.Kind != batchJobKind:
		return unknown
	case !job.State.Finished():
		return fault.Errorf(Unfinished, "id", "the batch is %s; follow it at /v1/jobs/%s", job.State, id)
	case job.State != store.JobSucceeded:
		return fault.Errorf(NotFound, "id", "there is no such batch, because its job is %s; see /v1/jobs/%s",
			job.State, id)
	}
	// The batch has been deleted, or has finished this instant.
	if _, err := s.env.Store.GetBatch(ctx, parsed); err != nil {
		return unknown
	}
	return fault.Errorf(Unfinished, "id", "the batch was still running; ask again")
}

// Delete deletes a batch from which no other has its history.
func (s *Service) Delete(ctx context.Context, id string) error {
	parsed, _ := request.ParseID(id)
	err := s.env.Store.DeleteBatch(ctx, parsed)
	return s.explainMissing(ctx, err, id)
}

// List returns a page of the finished batches that pass the filters, the last submitted first.
func (s *Service) List(ctx context.Context, params contract.ListBatchesParams) (page contract.BatchPage, err error) {
	wanted, err := request.Page(params.Limit, params.Cursor)
	if err := cmp.Or(err, contract.CheckEnum("status", params.Status), checkDay("date", params.Date)); err != nil {
		return page, err
	}
	query := store.BatchQuery{Date: params.Date, Status: string(params.Status), Page: wanted}
	rows, next, err := s.env.Store.ListBatches(ctx, query)
	page.NextCursor = next
	page.Batches, err = request.Entries("batches", rows, err, func(row store.Batch) (contract.BatchEntry, error) {
		listing, err := document.Decode[document.BatchListing]("batch "+row.ID.String(), row.Listing)
		return wire.ToBatchEntry(listing), err
	})
	return page, err
}
