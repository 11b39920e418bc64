package handlers

import (
	"context"
	"io"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/tabular"
	"github.com/riskd/riskd/pkg/fault"
)

func (s *server) CreateBatch(ctx context.Context, req contract.CreateBatchRequestObject) (contract.CreateBatchResponseObject, error) {
	job, err := s.Service.SubmitBatch(ctx, *req.Body, req.Params.IdempotencyKey)
	return contract.CreateBatch202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
}

func (s *server) VerifyBatch(ctx context.Context, req contract.VerifyBatchRequestObject) (contract.VerifyBatchResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.SubmitVerification(ctx, req.ID)
		return contract.VerifyBatch202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	verdict, err := s.Service.VerifyBatch(ctx, req.ID)
	return contract.VerifyBatch200JSONResponse(verdict), err
}

func (s *server) GetBatch(ctx context.Context, req contract.GetBatchRequestObject) (contract.GetBatchResponseObject, error) {
	batch, err := s.Service.GetBatch(ctx, req.ID)
	return contract.GetBatch200JSONResponse(batch), err
}

func (s *server) ListBatches(ctx context.Context, req contract.ListBatchesRequestObject) (contract.ListBatchesResponseObject, error) {
	page, err := s.Service.ListBatches(ctx, req.Params)
	return contract.ListBatches200JSONResponse(page), err
}

func (s *server) DeleteBatch(ctx context.Context, req contract.DeleteBatchRequestObject) (contract.DeleteBatchResponseObject, error) {
	return contract.DeleteBatch204Response{}, s.Service.DeleteBatch(ctx, req.ID)
}

func (s *server) ListBatchResults(ctx context.Context, req contract.ListBatchResultsRequestObject) (contract.ListBatchResultsResponseObject, error) {
	if req.Params.Format == contract.FormatCsv {
		return s.batchFigures(ctx, req)
	}
	page, err := s.Service.BatchResults(ctx, req.ID, req.Params)
	return contract.ListBatchResults200JSONResponse(page), err
}

// batchFigures is the results as CSV.
func (s *server) batchFigures(ctx context.Context, req contract.ListBatchResultsRequestObject) (contract.ListBatchResultsResponseObject, error) {
	if req.Params.Limit != nil || req.Params.Cursor != "" {
		return nil, fault.Errorf(fault.UnusedOption, "format", "a CSV has every result, and takes no limit or cursor")
	}
	batch, err := s.Service.GetBatch(ctx, req.ID)
	if err != nil {
		return nil, err
	}
	params := contract.ExportBatchParams{Format: contract.BatchFormatCsv, Portfolio: req.Params.Portfolio}
	f, err := makeBatchFile(func(w io.Writer) (string, error) { return s.Service.ExportBatch(ctx, w, req.ID, params) })
	f.warnings = batch.Warnings
	return f, err
}

func (s *server) ExportBatch(ctx context.Context, req contract.ExportBatchRequestObject) (contract.ExportBatchResponseObject, error) {
	return makeBatchFile(func(w io.Writer) (string, error) { return s.Service.ExportBatch(ctx, w, req.ID, req.Params) })
}

func (s *server) ReviewBatch(ctx context.Context, req contract.ReviewBatchRequestObject) (contract.ReviewBatchResponseObject, error) {
	return makeBatchFile(func(w io.Writer) (string, error) { return s.Service.ReviewBatch(ctx, w, req.ID, req.Params) })
}

// reviewPolicy lets the page have its own styles, and nothing else: no script, request, form or frame.
const reviewPolicy = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox"

var batchMediaTypes = map[string]string{
	".json": "application/json",
	".csv":  "text/csv; charset=utf-8",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	".html": "text/html; charset=utf-8",
}

type batchFile struct {
	name     string
	content  spool
	warnings []fault.Warning
}

func makeBatchFile(write func(io.Writer) (name string, err error)) (f *batchFile, err error) {
	f = new(batchFile)
	if f.name, err = write(&f.content); err != nil {
		f.content.close()
	}
	return f, err
}

func (f *batchFile) send(w http.ResponseWriter, disposition string) error {
	defer f.content.close()
	w.Header().Set("Content-Type", batchMediaTypes[path.Ext(f.name)])
	w.Header().Set("Content-Length", strconv.FormatInt(f.content.size, 10))
	w.Header().Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": f.name}))
	_, err := io.Copy(w, f.content.reader())
	return err
}

func (f *batchFile) VisitListBatchResultsResponse(w http.ResponseWriter) error {
	if len(f.warnings) > 0 {
		w.Header().Set("Riskd-Warnings", strings.Join(tabular.Codes(f.warnings), ", "))
	}
	return f.VisitExportBatchResponse(w)
}

func (f *batchFile) VisitExportBatchResponse(w http.ResponseWriter) error {
	w.Header().Add("Vary", "Accept")
	return f.send(w, "attachment")
}

func (f *batchFile) VisitReviewBatchResponse(w http.ResponseWriter) error {
	w.Header().Set("Content-Security-Policy", reviewPolicy)
	return f.send(w, "inline")
}
