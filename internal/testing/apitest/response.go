package apitest

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
)

// Response is an answer that has been read to its end. Its methods end the test if it is not of the kind that
// they expect.
type Response struct {
	Status int
	Header http.Header
	Body   []byte

	tb      testing.TB
	request *http.Request
}

// String gives the call and the start of its answer, for the message of a failure.
func (r Response) String() string {
	return fmt.Sprintf("%s %s → %d %s", r.request.Method, r.request.URL.RequestURI(), r.Status,
		faults.Shorten(string(r.Body), 1500))
}

// Want checks the status.
func (r Response) Want(status int) Response {
	r.tb.Helper()
	if r.Status != status {
		r.tb.Fatalf("%s; want status %d", r, status)
	}
	return r
}

// CSV reads a table as its columns, by heading.
func (r Response) CSV() map[string][]string {
	r.tb.Helper()
	r.Want(http.StatusOK)
	rows, err := csv.NewReader(bytes.NewReader(r.Body)).ReadAll()
	if err != nil || !strings.HasPrefix(r.Header.Get("Content-Type"), "text/csv") {
		r.tb.Fatalf("%s; want CSV (%v)", r, err)
	}
	columns := make(map[string][]string)
	for _, row := range rows[1:] {
		for i, cell := range row {
			columns[rows[0][i]] = append(columns[rows[0][i]], cell)
		}
	}
	return columns
}

// Problem checks an error's status, code and field, and that its detail has each phrase.
func (r Response) Problem(status int, code, field string, phrases ...string) contract.Problem {
	r.tb.Helper()
	p := decode[contract.Problem](r, status)
	if p.Status != status || p.Code != code || p.Field != field {
		r.tb.Errorf("%s; want code %q and field %q", r, code, field)
	}
	if p.RequestID == "" || p.RequestID != r.Header.Get("X-Request-Id") {
		r.tb.Errorf("%s; want the request_id of the header, %q", r, r.Header.Get("X-Request-Id"))
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.Detail, phrase) {
			r.tb.Errorf("%s; want the detail to say %q", r, phrase)
		}
	}
	return p
}

// decode wants a status, and reads the body into a type that must know all its members.
func decode[T any](r Response, status int) T {
	r.tb.Helper()
	r.Want(status)
	var v T
	if err := json.Unmarshal(r.Body, &v, json.RejectUnknownMembers(true)); err != nil {
		r.tb.Fatalf("%s: %v", r, err)
	}
	return v
}
