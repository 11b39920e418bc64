package handlers

import (
	"io"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/contract/tabular"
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
