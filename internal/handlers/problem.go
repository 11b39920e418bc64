package handlers

import (
	"errors"
	"net/http"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/pkg/fault"
)

// Whatever a message quotes of the request, a problem stays small.
const (
	maxFieldBytes  = 200
	maxDetailBytes = 1000
)

// fail answers with the RFC 9457 problem for err, and notes err for the log.
func (*server) fail(w http.ResponseWriter, r *http.Request, err error) {
	x := exchangeOf(r.Context())
	if x.response.Status() != 0 {
		// The answer has begun, so the trouble is in sending it.
		x.note("error", err.Error())
		return
	}
	if memory.Refused(err) {
		discardBody(r)
	}
	problem := contract.ProblemOf(classify(err))
	complete(&problem, x.id)

	x.note("code", problem.Code)
	if problem.Status >= http.StatusInternalServerError {
		x.note("error", err.Error())
	}
	if panicked, ok := errors.AsType[*pool.PanicError](err); ok {
		x.note("stack", string(panicked.Stack))
	}

	switch problem.Status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="riskd"`)
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(problem.Status)
	_ = contract.Codec{}.MarshalWrite(w, problem) // It cannot fail in a way that the client could be told of.
}

// complete gives a problem the members that belong to HTTP, masks any API key in its texts, and cuts them to size.
func complete(problem *contract.Problem, requestID string) {
	problem.Type = "about:blank"
	problem.Status = statusOf(fault.Code(problem.Code))
	problem.Title = http.StatusText(problem.Status)
	problem.RequestID = requestID
	problem.Detail = faults.Shorten(access.Mask(problem.Detail), maxDetailBytes)
	replaceField(problem, faults.Shorten(access.Mask(problem.Field), maxFieldBytes))
}

// replaceField puts a masked or shortened field in a problem. If that differs, the path goes,
// since it would give away what was taken out.
func replaceField(problem *contract.Problem, field string) {
	if field != problem.Field {
		problem.Field = field
		problem.Path = nil
	}
}
