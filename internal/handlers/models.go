package handlers

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) CreateModel(
	ctx context.Context, req contract.CreateModelRequestObject,
) (contract.CreateModelResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.Models.Submit(ctx, *req.Body, req.Params.IdempotencyKey)
		return contract.CreateModel202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	model, took, err := s.Service.Models.Create(ctx, *req.Body, req.Params.IdempotencyKey)
	return contract.CreateModel201JSONResponse{Body: model, Headers: created(locationOf(model.Identity), took)}, err
}

func (s *server) ListModels(
	ctx context.Context, req contract.ListModelsRequestObject,
) (contract.ListModelsResponseObject, error) {
	page, err := s.Service.Models.List(ctx, req.Params)
	return contract.ListModels200JSONResponse(page), err
}

func (s *server) GetModel(
	ctx context.Context, req contract.GetModelRequestObject,
) (contract.GetModelResponseObject, error) {
	model, err := s.Service.Models.Get(ctx, req.Ref)
	return contract.GetModel200JSONResponse(model), err
}

func (s *server) DeleteModel(
	ctx context.Context, req contract.DeleteModelRequestObject,
) (contract.DeleteModelResponseObject, error) {
	return contract.DeleteModel204Response{}, s.Service.Models.Delete(ctx, req.Ref)
}

func (s *server) AddObservations(
	ctx context.Context, req contract.AddObservationsRequestObject,
) (contract.AddObservationsResponseObject, error) {
	model, took, err := s.Service.Observations.Add(ctx, req.Ref, *req.Body, req.Params.IdempotencyKey)
	headers := created(locationOf(model.Identity), took)
	return contract.AddObservations201JSONResponse{Body: model, Headers: headers}, err
}

func (s *server) SelectModel(
	ctx context.Context, req contract.SelectModelRequestObject,
) (contract.SelectModelResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.Selections.Submit(ctx, *req.Body, req.Params.IdempotencyKey)
		return contract.SelectModel202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	result, took, err := s.Service.Selections.Select(ctx, *req.Body, req.Params.IdempotencyKey)
	if result.Model.ID == "" { // The best model is stored only under a name.
		return contract.SelectModel200JSONResponse{Body: result, Headers: timed(took)}, err
	}
	return contract.SelectModel201JSONResponse{Body: result, Headers: created(locationOf(result.Model), took)}, err
}

func (s *server) ComputeVar(
	ctx context.Context, req contract.ComputeVarRequestObject,
) (contract.ComputeVarResponseObject, error) {
	result, took, err := s.Service.Risk.OfModel(ctx, req.Ref, orEmpty(req.Body))
	return contract.ComputeVar200JSONResponse{Body: result, Headers: timed(took)}, err
}

func (s *server) DiagnoseModel(
	ctx context.Context, req contract.DiagnoseModelRequestObject,
) (contract.DiagnoseModelResponseObject, error) {
	result, took, err := s.Service.Statistics.DiagnoseModel(ctx, req.Ref, req.Params)
	return contract.DiagnoseModel200JSONResponse{Body: result, Headers: timed(took)}, err
}

func (s *server) GetForecast(
	ctx context.Context, req contract.GetForecastRequestObject,
) (contract.GetForecastResponseObject, error) {
	p := req.Params
	return stream(s.Service.Forecasts.Forecast(ctx, req.Ref, contract.ForecastRequest{
		Assets:         p.Assets,
		Horizon:        p.Horizon,
		PeriodsPerYear: p.PeriodsPerYear,
		Bands:          p.Bands,
		Paths:          p.Paths,
		Seed:           p.Seed,
	}))
}

func (s *server) PostForecast(
	ctx context.Context, req contract.PostForecastRequestObject,
) (contract.PostForecastResponseObject, error) {
	return stream(s.Service.Forecasts.Forecast(ctx, req.Ref, orEmpty(req.Body)))
}

func (s *server) GetModelSeries(
	ctx context.Context, req contract.GetModelSeriesRequestObject,
) (contract.GetModelSeriesResponseObject, error) {
	return stream(s.Service.Forecasts.Days(ctx, req.Ref, req.Params))
}

func (s *server) SimulateModel(
	ctx context.Context, req contract.SimulateModelRequestObject,
) (contract.SimulateModelResponseObject, error) {
	return stream(s.Service.Forecasts.Simulate(ctx, req.Ref, orEmpty(req.Body)))
}

func locationOf(model contract.Identity) string { return "/v1/models/" + model.ID }
