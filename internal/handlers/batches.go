package handlers

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

func (s *server) CreateBatch(
	ctx context.Context, req contract.CreateBatchRequestObject,
) (contract.CreateBatchResponseObject, error) {
	job, err := s.Service.Batches.Submit(ctx, *req.Body, req.Params.IdempotencyKey)
	return contract.CreateBatch202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
}

func (s *server) VerifyBatch(
	ctx context.Context, req contract.VerifyBatchRequestObject,
) (contract.VerifyBatchResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.Batches.SubmitVerification(ctx, req.ID)
		return contract.VerifyBatch202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	verdict, err := s.Service.Batches.Verify(ctx, req.ID)
	return contract.VerifyBatch200JSONResponse(verdict), err
}

func (s *server) GetBatch(
	ctx context.Context, req contract.GetBatchRequestObject,
) (contract.GetBatchResponseObject, error) {
	batch, err := s.Service.Batches.Get(ctx, req.ID)
	return contract.GetBatch200JSONResponse(batch), err
}

func (s *server) ListBatches(
	ctx context.Context, req contract.ListBatchesRequestObject,
) (contract.ListBatchesResponseObject, error) {
	page, err := s.Service.Batches.List(ctx, req.Params)
	return contract.ListBatches200JSONResponse(page), err
}

func (s *server) DeleteBatch(
	ctx context.Context, req contract.DeleteBatchRequestObject,
) (contract.DeleteBatchResponseObject, error) {
	return contract.DeleteBatch204Response{}, s.Service.Batches.Delete(ctx, req.ID)
}

func (s *server) ListBatchResults(
	ctx context.Context, req contract.ListBatchResultsRequestObject,
) (contract.ListBatchResultsResponseObject, error) {
	if req.Params.Format == contract.FormatCsv {
		return s.batchFigures(ctx, req)
	}
	page, err := s.Service.Batches.Results(ctx, req.ID, req.Params)
	return contract.ListBatchResults200JSONResponse(page), err
}

// batchFigures gives the results as CSV, which is the batch's export in its default layout.
func (s *server) batchFigures(
	ctx context.Context, req contract.ListBatchResultsRequestObject,
) (contract.ListBatchResultsResponseObject, error) {
	if req.Params.Limit != nil || req.Params.Cursor != "" {
		return nil, fault.Errorf(fault.UnusedOption, "format", "a CSV has every result, and takes no limit or cursor")
	}
	batch, err := s.Service.Batches.Get(ctx, req.ID)
	if err != nil {
		return nil, err
	}
	params := contract.ExportBatchParams{Format: contract.BatchFormatCsv, Portfolio: req.Params.Portfolio}
	file, err := makeBatchFile(ctx, s.Service.Batches.Export, req.ID, params)
	file.warnings = batch.Warnings
	return file, err
}

func (s *server) ExportBatch(
	ctx context.Context, req contract.ExportBatchRequestObject,
) (contract.ExportBatchResponseObject, error) {
	return makeBatchFile(ctx, s.Service.Batches.Export, req.ID, req.Params)
}

func (s *server) ReviewBatch(
	ctx context.Context, req contract.ReviewBatchRequestObject,
) (contract.ReviewBatchResponseObject, error) {
	return makeBatchFile(ctx, s.Service.Batches.Review, req.ID, req.Params)
}
