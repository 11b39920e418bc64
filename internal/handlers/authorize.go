package handlers

import (
	"context"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

// scopeOf returns what a route needs. The contract states the same in x-scope.
func scopeOf(method, route string) (needed access.Scope, public bool) {
	switch route {
	case "/healthz", "/readyz":
		return access.NoScope, true
	case "/v1/audit":
		return access.Admin, false
	case "/v1/var", "/v1/volatility", "/v1/diagnostics", "/v1/simulations", "/v1/backtests/evaluate",
		"/v1/models/{ref}/forecast", "/v1/models/{ref}/var", "/v1/models/{ref}/simulations":
		return access.Read, false // They are posted to, but store nothing.
	}
	switch method {
	case http.MethodGet, http.MethodHead:
		return access.Read, false
	case http.MethodPost, http.MethodPut:
		return access.Write, false
	default:
		return access.Admin, false
	}
}

// authorize refuses a caller who lacks the route's scope, and names the others for the audit log.
// It runs once the route is known, before any parameter or byte of the body is read.
func (s *server) authorize(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		needed, public := scopeOf(r.Method, chi.RouteContext(r.Context()).RoutePattern())
		if public || s.ProbesOnly {
			next.ServeHTTP(w, r)
			return
		}
		x := exchangeOf(r.Context())
		var err error
		x.caller, err = s.Gate.Admit(r.Context(), r.Header.Get("Authorization"), r.RemoteAddr)
		if err == nil {
			err = x.caller.Permit(needed)
		}
		if err != nil {
			s.fail(w, r, err)
			return
		}
		ctx := pool.WithCaller(r.Context(), x.caller.Party(r.RemoteAddr))
		if needed > access.Read {
			actor := store.Actor{Caller: x.caller.ID, Name: x.caller.Name, RequestID: x.id}
			ctx = store.WithActor(ctx, actor)
		}
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}

func (*server) GetCaller(
	ctx context.Context, _ contract.GetCallerRequestObject,
) (contract.GetCallerResponseObject, error) {
	caller := exchangeOf(ctx).caller
	return contract.GetCaller200JSONResponse{
		ID: caller.ID, Name: caller.Name, Scope: contract.Scope(caller.Scope.String()), ExpiresAt: caller.ExpiresAt,
	}, nil
}
