package handlers

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"os"

	"github.com/go-chi/chi/v5"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
)

// checkBody does what the generated code leaves out: it refuses a body by its type or size.
func (s *server) checkBody(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > s.MaxBodyBytes {
			s.failBody(w, r, &http.MaxBytesError{Limit: s.MaxBodyBytes})
			return
		}
		if r.Method == http.MethodPost && chi.RouteContext(r.Context()).RoutePattern() == uploadRoute {
			s.acceptUpload(w, r, next)
			return
		}
		if r.ContentLength == 0 {
			next.ServeHTTP(w, r)
			return
		}
		if err := checkJSON(r.Header); err != nil {
			s.fail(w, r, err)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, s.MaxBodyBytes)
		next.ServeHTTP(w, r)
	})
}

// checkJSON refuses a body that is not declared as uncompressed JSON.
func checkJSON(header http.Header) error {
	given := header.Get("Content-Type")
	if !isJSON(given) {
		return fault.Errorf(unsupportedMediaType, "Content-Type",
			"must be application/json, not %s; with curl, add -H 'Content-Type: application/json'",
			faults.Quote(given))
	}
	if encoding := header.Get("Content-Encoding"); encoding != "" && encoding != "identity" {
		return fault.Errorf(unsupportedMediaType, "Content-Encoding",
			"is %s; send the body uncompressed", faults.Quote(encoding))
	}
	return nil
}

func isJSON(contentType string) bool {
	const plain = "application/json"
	if contentType == plain { // Parsing would allocate.
		return true
	}
	kind, _, err := mime.ParseMediaType(contentType)
	return err == nil && kind == plain
}

// failBody answers a request whose body could not be read or decoded.
func (s *server) failBody(w http.ResponseWriter, r *http.Request, err error) {
	discardBody(r)
	s.fail(w, r, s.bodyFault(err))
}

// bodyFault turns an error from reading a body into what its sender is told.
func (s *server) bodyFault(err error) error {
	tooLarge, neverFits := errors.AsType[*memory.TooLargeError](err)
	switch {
	case errors.As(err, new(*fault.Error)), errors.Is(err, memory.ErrFull):
		return err
	case neverFits:
		return errors.Join(fault.Errorf(bodyTooLarge, "", "%v", tooLarge), tooLarge)
	case errors.As(err, new(*http.MaxBytesError)):
		return fault.Errorf(bodyTooLarge, "", "the body is past the limit of %d bytes (RISKD_MAX_BODY_BYTES)",
			s.MaxBodyBytes)
	case errors.Is(err, io.EOF):
		return fault.Errorf(contract.MalformedJSON, "", "the body is empty; send a JSON object")
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fault.Errorf(bodyTimeout, "", "the body did not arrive within RISKD_READ_TIMEOUT")
	default:
		return fault.Errorf(unreadableBody, "", "the body broke off before its end")
	}
}

// orEmpty reads a body that may be left out.
func orEmpty[T any](body *T) (request T) {
	if body != nil {
		request = *body
	}
	return request
}
