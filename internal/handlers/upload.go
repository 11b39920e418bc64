package handlers

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// uploadRoute takes a file of any content type as the body of a POST.
const uploadRoute = "/v1/datasets"

// headBytes of a body are looked at before the rest is read.
const headBytes = 16 << 10

// upload reads the one file of a request, whether that is its body or in a form.
type upload struct {
	server  *server
	w       http.ResponseWriter
	request *http.Request

	file io.Reader
	// form is nil unless the body is multipart.
	form *multipart.Reader
}

type uploadKey struct{}

// uploadOf returns the upload of a request to uploadRoute, and nil for any other.
func uploadOf(ctx context.Context) *upload {
	u, _ := ctx.Value(uploadKey{}).(*upload)
	return u
}

// acceptUpload bounds the body of an upload, and leaves it unread for the route.
func (s *server) acceptUpload(w http.ResponseWriter, r *http.Request, next http.Handler) {
	r.Body = http.MaxBytesReader(w, r.Body, s.MaxBodyBytes)
	ctx := context.WithValue(r.Context(), uploadKey{}, &upload{server: s, w: w, request: r})
	next.ServeHTTP(w, r.WithContext(ctx))
}

// open finds the start of the file.
func (u *upload) open() error {
	body := bufio.NewReaderSize(u.request.Body, headBytes)
	head, err := body.Peek(headBytes)
	u.file = body
	if err != nil && !errors.Is(err, io.EOF) {
		return u.server.bodyFault(err)
	}
	kind, parameters, _ := mime.ParseMediaType(u.request.Header.Get("Content-Type"))
	encoding := strings.ToLower(u.request.Header.Get("Content-Encoding"))
	gzipped := encoding == "gzip" || encoding == "x-gzip"
	switch {
	case encoding != "" && encoding != "identity" && !gzipped:
		return fault.Errorf(unsupportedMediaType, "Content-Encoding",
			"is %s; send the body as gzip or uncompressed", faults.Quote(encoding))
	case kind == "application/x-www-form-urlencoded" && flattened(head):
		return fault.Errorf(sheet.MalformedFile, "",
			"the body has no line ends; with curl, use --data-binary, since -d removes them")
	case kind != "multipart/form-data":
		return nil // The reader of tables knows gzip by its content.
	case gzipped:
		unpacked, err := gzip.NewReader(body)
		if err != nil {
			return fault.Errorf(unreadableBody, "Content-Encoding", "is gzip, but the body is not")
		}
		u.file = http.MaxBytesReader(u.w, unpacked, u.server.MaxBodyBytes)
	}
	u.form = multipart.NewReader(u.file, parameters["boundary"])
	part, err := u.form.NextPart()
	switch {
	case err != nil:
		return fault.Errorf(unreadableBody, "", "the multipart body holds no file")
	case !isFile(part):
		return errExtraPart(part)
	}
	u.file = part
	return nil
}

func isFile(part *multipart.Part) bool { return part.FileName() != "" || part.FormName() == "file" }

// errExtraPart refuses a part of a form other than its one file.
func errExtraPart(part *multipart.Part) error {
	at := fault.Path{{Name: faults.Clip(part.FormName())}}
	if isFile(part) {
		return fault.ErrorAt(fault.InvalidValue, at, "is a second file; upload one at a time")
	}
	return fault.ErrorAt(contract.UnknownField, at,
		"is in the form, which takes only the file; options go in the query, as in ?holds=prices")
}

// Read reads the file, and at its end checks that a form has no more. Its errors are fit for the caller.
func (u *upload) Read(p []byte) (int, error) {
	n, err := u.file.Read(p)
	if err == io.EOF && u.form != nil {
		var part *multipart.Part
		part, err = u.form.NextPart()
		if err == nil {
			return n, errExtraPart(part)
		}
	}
	if err == nil || err == io.EOF { // A form that breaks off wraps io.EOF, and is no clean end.
		return n, err
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return n, u.server.bodyFault(err)
}

// flattened reports whether a body with curl's default type starts like a table without its line
// ends, which would be read as one long row.
func flattened(head []byte) bool {
	text := bytes.TrimLeft(head, "\ufeff ")
	return len(text) > 0 && !bytes.ContainsAny(text, "\r\n\x00") && text[0] != '[' && text[0] != '{'
}
