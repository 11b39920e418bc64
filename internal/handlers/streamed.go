package handlers

import (
	"context"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) GetForecast(ctx context.Context, req contract.GetForecastRequestObject) (contract.GetForecastResponseObject, error) {
	p := req.Params
	return stream(s.Service.Forecast(ctx, req.Ref, contract.ForecastRequest{
		Assets: p.Assets, Horizon: p.Horizon, PeriodsPerYear: p.PeriodsPerYear, Bands: p.Bands, Paths: p.Paths, Seed: p.Seed,
	}))
}

func (s *server) PostForecast(ctx context.Context, req contract.PostForecastRequestObject) (contract.PostForecastResponseObject, error) {
	return stream(s.Service.Forecast(ctx, req.Ref, orEmpty(req.Body)))
}

func (s *server) GetModelSeries(ctx context.Context, req contract.GetModelSeriesRequestObject) (contract.GetModelSeriesResponseObject, error) {
	return stream(s.Service.ModelSeries(ctx, req.Ref, req.Params))
}

func (s *server) SimulateModel(ctx context.Context, req contract.SimulateModelRequestObject) (contract.SimulateModelResponseObject, error) {
	return stream(s.Service.SimulateModel(ctx, req.Ref, orEmpty(req.Body)))
}

func (s *server) SimulateSpec(ctx context.Context, req contract.SimulateSpecRequestObject) (contract.SimulateSpecResponseObject, error) {
	return stream(s.Service.SimulateSpec(ctx, *req.Body))
}

func (s *server) MeasureVolatility(ctx context.Context, req contract.MeasureVolatilityRequestObject) (contract.MeasureVolatilityResponseObject, error) {
	return stream(s.Service.MeasureVolatility(ctx, *req.Body))
}

// streamed is written as it is encoded. The generated responses would first hold all the
// text, which is several times the size of the numbers.
type streamed[T any] struct {
	body T
	took time.Duration
}

func stream[T any](body T, took time.Duration, err error) (streamed[T], error) {
	return streamed[T]{body, took}, err
}

func (s streamed[T]) write(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Server-Timing", serverTiming(s.took))
	return json.MarshalWrite(w, &s.body)
}

func (s streamed[T]) VisitGetForecastResponse(w http.ResponseWriter) error       { return s.write(w) }
func (s streamed[T]) VisitPostForecastResponse(w http.ResponseWriter) error      { return s.write(w) }
func (s streamed[T]) VisitGetModelSeriesResponse(w http.ResponseWriter) error    { return s.write(w) }
func (s streamed[T]) VisitSimulateModelResponse(w http.ResponseWriter) error     { return s.write(w) }
func (s streamed[T]) VisitSimulateSpecResponse(w http.ResponseWriter) error      { return s.write(w) }
func (s streamed[T]) VisitMeasureVolatilityResponse(w http.ResponseWriter) error { return s.write(w) }
