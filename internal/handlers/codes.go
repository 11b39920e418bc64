package handlers

import (
	"context"
	"errors"
	"net/http"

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
	case portfolios.PreconditionFailed:
		return http.StatusPreconditionFailed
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

// knownErrors are the errors of the platform and the store, each with what the caller is told of it.
// The first that matches counts.
var knownErrors = []struct {
	cause   error
	code    fault.Code
	field   string
	message string
}{
	{
		cause:   memory.ErrFull,
		code:    memoryFull,
		message: "other requests hold the memory that this one needs; try again shortly",
	}, {
		cause:   pool.ErrFull,
		code:    queueFull,
		message: "all workers are busy and the queue is full; try again shortly",
	}, {
		cause:   store.ErrBacklogFull,
		code:    queueFull,
		message: "as many jobs are unfinished as RISKD_JOB_BACKLOG allows; try again later, or cancel some",
	}, {
		cause:   jobs.ErrStopped,
		code:    shuttingDown,
		message: "this replica began to shut down before the work was done; try again",
	}, {
		cause:   store.ErrKeyConflict,
		code:    idempotencyConflict,
		field:   "Idempotency-Key",
		message: "was first used with a different request; use a new key for a new request",
	}, {
		cause:   store.ErrUnavailable,
		code:    databaseUnavailable,
		message: "the database does not answer. A write may still have been made, so retry it with its Idempotency-Key",
	}, {
		cause:   context.DeadlineExceeded,
		code:    timedOut,
		message: "the work, with its wait for a worker, took longer than RISKD_REQUEST_TIMEOUT",
	}, {
		cause:   context.Canceled,
		code:    canceled,
		message: "the connection closed before the work was done",
	},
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
	for _, known := range knownErrors {
		if errors.Is(err, known.cause) {
			return &fault.Error{Code: known.code, Field: known.field, Message: known.message}
		}
	}
	return &fault.Error{
		Code:    internalError,
		Message: "riskd failed on this request; its log has the cause under this request_id",
	}
}
