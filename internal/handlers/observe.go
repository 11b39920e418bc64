package handlers

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/platform/access"
)

const requestIDHeader = "X-Request-Id"

// exchange is what is known of a request in flight.
type exchange struct {
	id       string
	response middleware.WrapResponseWriter
	// caller is zero on a public route, and for a credential that was refused.
	caller access.Caller
	// notes go on the request's line in the log.
	notes []slog.Attr
}

// note adds to the request's line in the log.
func (x *exchange) note(key, value string) { x.notes = append(x.notes, slog.String(key, value)) }

type exchangeKey struct{}

// exchangeOf returns the exchange of a request that has passed through observe.
func exchangeOf(ctx context.Context) *exchange {
	x, _ := ctx.Value(exchangeKey{}).(*exchange)
	return x
}

// observe gives each request an id, a line in the log and its metrics, and turns a panic into a 500.
func (s *server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := &exchange{id: requestID(r), response: middleware.NewWrapResponseWriter(w, r.ProtoMajor)}
		r = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, x))
		w.Header().Set(requestIDHeader, x.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		defer func() {
			if value := recover(); value != nil {
				x.note("stack", string(debug.Stack()))
				s.fail(x.response, r, fmt.Errorf("panic: %v", value))
			}
			s.record(r, x, time.Since(start))
		}()
		next.ServeHTTP(x.response, r)
	})
}

// record counts a finished request, and logs it.
func (s *server) record(r *http.Request, x *exchange, took time.Duration) {
	route := cmp.Or(chi.RouteContext(r.Context()).RoutePattern(), "unmatched")
	status := cmp.Or(x.response.Status(), http.StatusOK)
	s.Metrics.Request(route, r.Method, status, took)

	level := slog.LevelInfo
	switch {
	case status == http.StatusServiceUnavailable || status == http.StatusTooManyRequests:
		level = slog.LevelWarn
	case status >= http.StatusInternalServerError:
		level = slog.LevelError
	case status < http.StatusBadRequest && !strings.HasPrefix(route, "/v1/"):
		level = slog.LevelDebug // Probes and scrapes would drown the rest.
	}
	if !s.Logger.Enabled(r.Context(), level) {
		return
	}
	// The logger would walk the stack for a source line that is never shown.
	line := slog.NewRecord(time.Now(), level, "request", 0)
	line.AddAttrs(
		slog.String("request_id", x.id),
		slog.String("method", faults.Clip(r.Method)),
		slog.String("path", faults.Shorten(access.Mask(r.URL.Path), maxFieldBytes)),
		slog.Int("status", status),
		slog.Float64("duration_ms", float64(took.Microseconds())/1000),
		slog.String("remote", r.RemoteAddr),
	)
	if x.caller.ID != "" && x.caller.ID != access.Anonymous {
		line.AddAttrs(slog.String("caller", x.caller.ID))
	}
	line.AddAttrs(x.notes...)
	_ = s.Logger.Handler().Handle(r.Context(), line) // There is nowhere else to report it.
}

// requestID keeps the id that a caller or proxy gave, if it is a short, plain token.
func requestID(r *http.Request) string {
	const (
		maxLength = 128
		alphabet  = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_.:/=+"
	)
	id := r.Header.Get(requestIDHeader)
	if id != "" && len(id) <= maxLength && strings.Trim(id, alphabet) == "" {
		return access.Mask(id)
	}
	return rand.Text()
}
