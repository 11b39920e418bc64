package handlers

import (
	"context"
	"net/http"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

func (*server) GetHealth(context.Context, contract.GetHealthRequestObject) (contract.GetHealthResponseObject, error) {
	return contract.GetHealth200JSONResponse{Status: "ok"}, nil
}

func (s *server) GetReadiness(
	ctx context.Context, _ contract.GetReadinessRequestObject,
) (contract.GetReadinessResponseObject, error) {
	select {
	case <-s.Stopping:
		return nil, fault.Errorf(shuttingDown, "", "this replica is shutting down")
	default:
		return contract.GetReadiness200JSONResponse{Status: "ok"}, s.Service.Ready(ctx)
	}
}

// onlyProbes keeps a worker from serving the API.
func (s *server) onlyProbes(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/healthz", "/readyz", "/metrics":
			next.ServeHTTP(w, r)
		default:
			s.fail(w, r, fault.Errorf(routeNotFound, "",
				"this address is a worker's or RISKD_PROBE_ADDR, and serves only /healthz, /readyz and /metrics"))
		}
	})
}
