package handlers

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/backtests"
	"github.com/riskd/riskd/internal/service/batch"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of the problems that arise here, or from errors that have no code of their own.
const (
	malformedParameter   fault.Code = "malformed_parameter"
	unreadableBody       fault.Code = "unreadable_body"
	crossOrigin          fault.Code = "cross_origin"
	foreignHost          fault.Code = "foreign_host"
	routeNotFound        fault.Code = "route_not_found"
	methodNotAllowed     fault.Code = "method_not_allowed"
	bodyTimeout          fault.Code = "body_timeout"
	idempotencyConflict  fault.Code = "idempotency_conflict"
	modelInUse           fault.Code = "model_in_use"
	portfolioInUse       fault.Code = "portfolio_in_use"
	batchInUse           fault.Code = "batch_in_use"
	bodyTooLarge         fault.Code = "body_too_large"
	unsupportedMediaType fault.Code = "unsupported_media_type"
	queueFull            fault.Code = "queue_full"
	memoryFull           fault.Code = "memory_full"
	canceled             fault.Code = "canceled"
	internalError        fault.Code = "internal_error"
	databaseUnavailable  fault.Code = "database_unavailable"
	timedOut             fault.Code = "timeout"
	shuttingDown         fault.Code = "shutting_down"
)

// statusClientLeft is nginx's status for a request whose client has gone. It is for logs and metrics.
const statusClientLeft = 499

// statusOf is the one place where codes meet HTTP.
func statusOf(code fault.Code) int {
	switch code {
	case contract.MalformedJSON, malformedParameter, unreadableBody:
		return http.StatusBadRequest
	case access.Unauthenticated:
		return http.StatusUnauthorized
	case access.InsufficientScope, crossOrigin, foreignHost:
		return http.StatusForbidden
	case models.NotFound, batch.NotFound, datasets.NotFound, portfolios.NotFound,
		backtests.NotFound, activity.JobNotFound, routeNotFound:
		return http.StatusNotFound
	case methodNotAllowed:
		return http.StatusMethodNotAllowed
	case bodyTimeout:
		return http.StatusRequestTimeout
	case idempotencyConflict, request.NotLatest, activity.JobUnfinished, activity.JobCanceled,
		datasets.InUse, returns.DatesOverlap,
		batch.Unfinished, batch.InputDeleted, modelInUse, portfolioInUse, batchInUse:
		return http.StatusConflict
	case bodyTooLarge:
		return http.StatusRequestEntityTooLarge
	case unsupportedMediaType:
		return http.StatusUnsupportedMediaType
	case queueFull, memoryFull, access.RateLimited:
		return http.StatusTooManyRequests
	case canceled:
		return statusClientLeft
	case internalError:
		return http.StatusInternalServerError
	case databaseUnavailable, timedOut, shuttingDown, access.IssuerUnavailable:
		return http.StatusServiceUnavailable
	default:
		return http.StatusUnprocessableEntity
	}
}

// classify returns what the caller is told of err. The text of other errors is for the log alone.
func classify(err error) *fault.Error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal
	}
	if used, ok := errors.AsType[*store.UsedError](err); ok {
		return &fault.Error{
			Code:    fault.Code(used.Use.Kind + "_in_use"),
			Message: used.Error() + ", and stays for as long as that batch does",
		}
	}
	if tooLarge, ok := errors.AsType[*memory.TooLargeError](err); ok {
		return &fault.Error{Code: fault.LimitExceeded, Message: tooLarge.Error()}
	}
	switch {
	case errors.Is(err, memory.ErrFull):
		return &fault.Error{
			Code:    memoryFull,
			Message: "other requests hold the memory that this one needs; try again shortly",
		}
	case errors.Is(err, pool.ErrFull):
		return &fault.Error{Code: queueFull, Message: "all workers are busy and the queue is full; try again shortly"}
	case errors.Is(err, store.ErrBacklogFull):
		return &fault.Error{
			Code:    queueFull,
			Message: "as many jobs are unfinished as RISKD_JOB_BACKLOG allows; try again later, or cancel some",
		}
	case errors.Is(err, jobs.ErrStopped):
		return &fault.Error{
			Code:    shuttingDown,
			Message: "this replica began to shut down before the work was done; try again",
		}
	case errors.Is(err, store.ErrKeyConflict):
		return &fault.Error{Code: idempotencyConflict, Field: "Idempotency-Key",
			Message: "was first used with a different request; use a new key for a new request"}
	case errors.Is(err, store.ErrUnavailable):
		return &fault.Error{Code: databaseUnavailable,
			Message: "the database does not answer. A write may still have been made, " +
				"so retry it with its Idempotency-Key"}
	case errors.Is(err, context.DeadlineExceeded):
		return &fault.Error{
			Code:    timedOut,
			Message: "the work, with its wait for a worker, took longer than RISKD_REQUEST_TIMEOUT",
		}
	case errors.Is(err, context.Canceled):
		return &fault.Error{Code: canceled, Message: "the connection closed before the work was done"}
	default:
		return &fault.Error{
			Code:    internalError,
			Message: "riskd failed on this request; its log has the cause under this request_id",
		}
	}
}

// fail answers with the RFC 9457 problem for err, and notes err for the log.
func (*server) fail(w http.ResponseWriter, r *http.Request, err error) {
	x := exchangeOf(r.Context())
	if x.response.Status() != 0 {
		// The answer has begun, so the trouble is in sending it.
		x.notes = append(x.notes, slog.String("error", err.Error()))
		return
	}
	if memory.Refused(err) {
		discardBody(r)
	}
	refusal := classify(err)
	status := statusOf(refusal.Code)
	x.notes = append(x.notes, slog.String("code", string(refusal.Code)))
	if status >= http.StatusInternalServerError {
		x.notes = append(x.notes, slog.String("error", err.Error()))
	}
	if panicked, ok := errors.AsType[*pool.PanicError](err); ok {
		x.notes = append(x.notes, slog.String("stack", string(panicked.Stack)))
	}

	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="riskd"`)
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	// Neither step can fail in a way that the client could be told of.
	body, _ := contract.Codec{}.Marshal(contract.Problem{
		Type:      "about:blank",
		Title:     http.StatusText(status),
		Status:    status,
		Code:      string(refusal.Code),
		Field:     faults.Shorten(access.Mask(refusal.Field), maxFieldBytes),
		Detail:    faults.Shorten(access.Mask(refusal.Error()), maxDetailBytes),
		RequestID: x.id,
	})
	_, _ = w.Write(body)
}

// Whatever a message quotes of the request, a problem stays small.
const (
	maxFieldBytes  = 200
	maxDetailBytes = 1000
)
