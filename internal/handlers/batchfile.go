package handlers

import (
	"context"
	"io"
	"mime"
	"net/http"
	"path"
	"strconv"

	"github.com/riskd/riskd/pkg/fault"
)

// reviewPolicy lets the page have its own styles, and nothing else: no script, request, form or frame.
const reviewPolicy = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; " +
	"frame-ancestors 'none'; sandbox"

var batchMediaTypes = map[string]string{
	".json": "application/json",
	".csv":  "text/csv; charset=utf-8",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	".html": "text/html; charset=utf-8",
}

// batchFile is an export or a review of a batch, ready to be sent once.
type batchFile struct {
	name     string
	content  spool
	warnings []fault.Warning
}

// makeBatchFile has a use case write a file of the batch with this id, and name it.
func makeBatchFile[Params any](
	ctx context.Context, write func(context.Context, io.Writer, string, Params) (string, error), id string, p Params,
) (*batchFile, error) {
	f := new(batchFile)
	var err error
	f.name, err = write(ctx, &f.content, id, p)
	if err != nil {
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
	setWarnings(w, f.warnings)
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
