package handlers

import (
	"context"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) SimulateModel(ctx context.Context, req contract.SimulateModelRequestObject) (contract.SimulateModelResponseObject, error) {
	result, took, err := s.Service.SimulateModel(ctx, req.Ref, orEmpty(req.Body))
	return streamedPaths{result, took}, err
}

func (s *server) SimulateSpec(ctx context.Context, req contract.SimulateSpecRequestObject) (contract.SimulateSpecResponseObject, error) {
	result, took, err := s.Service.SimulateSpec(ctx, *req.Body)
	return streamedPaths{result, took}, err
}

// streamedPaths is written as it is encoded. The generated responses would first hold all the
// text, which is several times the size of the numbers.
type streamedPaths struct {
	body contract.Simulation
	took time.Duration
}

func (p streamedPaths) VisitSimulateModelResponse(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Server-Timing", serverTiming(p.took))
	return json.MarshalWrite(w, p.body)
}

func (p streamedPaths) VisitSimulateSpecResponse(w http.ResponseWriter) error {
	return p.VisitSimulateModelResponse(w)
}
