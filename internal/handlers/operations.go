package handlers

import (
	"context"
	"strconv"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

func (s *server) CreateModel(ctx context.Context, req contract.CreateModelRequestObject) (contract.CreateModelResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.SubmitModel(ctx, *req.Body, req.Params.IdempotencyKey)
		return contract.CreateModel202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	model, took, err := s.Service.CreateModel(ctx, *req.Body, req.Params.IdempotencyKey)
	headers := contract.CreateModel201ResponseHeaders{Location: locationOf(model.Identity), ServerTiming: serverTiming(took)}
	return contract.CreateModel201JSONResponse{Body: model, Headers: headers}, err
}

func (s *server) ListModels(ctx context.Context, req contract.ListModelsRequestObject) (contract.ListModelsResponseObject, error) {
	page, err := s.Service.ListModels(ctx, req.Params)
	return contract.ListModels200JSONResponse(page), err
}

func (s *server) GetModel(ctx context.Context, req contract.GetModelRequestObject) (contract.GetModelResponseObject, error) {
	model, err := s.Service.GetModel(ctx, req.Ref)
	return contract.GetModel200JSONResponse(model), err
}

func (s *server) DeleteModel(ctx context.Context, req contract.DeleteModelRequestObject) (contract.DeleteModelResponseObject, error) {
	return contract.DeleteModel204Response{}, s.Service.DeleteModel(ctx, req.Ref)
}

func (s *server) AddObservations(
	ctx context.Context, req contract.AddObservationsRequestObject,
) (contract.AddObservationsResponseObject, error) {
	model, took, err := s.Service.AddObservations(ctx, req.Ref, *req.Body, req.Params.IdempotencyKey)
	headers := contract.AddObservations201ResponseHeaders{Location: locationOf(model.Identity), ServerTiming: serverTiming(took)}
	return contract.AddObservations201JSONResponse{Body: model, Headers: headers}, err
}

func (s *server) SelectModel(ctx context.Context, req contract.SelectModelRequestObject) (contract.SelectModelResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.SubmitSelection(ctx, *req.Body, req.Params.IdempotencyKey)
		return contract.SelectModel202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	result, took, err := s.Service.Select(ctx, *req.Body, req.Params.IdempotencyKey)
	if result.Model.ID == "" {
		headers := contract.SelectModel200ResponseHeaders{ServerTiming: serverTiming(took)}
		return contract.SelectModel200JSONResponse{Body: result, Headers: headers}, err
	}
	headers := contract.SelectModel201ResponseHeaders{Location: locationOf(result.Model), ServerTiming: serverTiming(took)}
	return contract.SelectModel201JSONResponse{Body: result, Headers: headers}, err
}

func (s *server) ComputeVar(ctx context.Context, req contract.ComputeVarRequestObject) (contract.ComputeVarResponseObject, error) {
	result, took, err := s.Service.ModelVaR(ctx, req.Ref, orEmpty(req.Body))
	headers := contract.ComputeVar200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.ComputeVar200JSONResponse{Body: result, Headers: headers}, err
}

func (s *server) FitVar(ctx context.Context, req contract.FitVarRequestObject) (contract.FitVarResponseObject, error) {
	result, took, err := s.Service.FitVaR(ctx, *req.Body)
	headers := contract.FitVar200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.FitVar200JSONResponse{Body: result, Headers: headers}, err
}

func (s *server) DiagnoseData(ctx context.Context, req contract.DiagnoseDataRequestObject) (contract.DiagnoseDataResponseObject, error) {
	result, took, err := s.Service.Diagnose(ctx, *req.Body)
	headers := contract.DiagnoseData200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.DiagnoseData200JSONResponse{Body: result, Headers: headers}, err
}

func (s *server) DiagnoseModel(ctx context.Context, req contract.DiagnoseModelRequestObject) (contract.DiagnoseModelResponseObject, error) {
	result, took, err := s.Service.ModelDiagnostics(ctx, req.Ref, req.Params)
	headers := contract.DiagnoseModel200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.DiagnoseModel200JSONResponse{Body: result, Headers: headers}, err
}

func (*server) GetHealth(context.Context, contract.GetHealthRequestObject) (contract.GetHealthResponseObject, error) {
	return contract.GetHealth200JSONResponse{Status: "ok"}, nil
}

func (s *server) GetReadiness(ctx context.Context, _ contract.GetReadinessRequestObject) (contract.GetReadinessResponseObject, error) {
	select {
	case <-s.Stopping:
		return nil, fault.Errorf(shuttingDown, "", "this replica is shutting down")
	default:
		return contract.GetReadiness200JSONResponse{Status: "ok"}, s.Service.Ready(ctx)
	}
}

func serverTiming(took time.Duration) string {
	return "compute;dur=" + strconv.FormatFloat(took.Seconds()*1000, 'f', 4, 64)
}

func locationOf(model contract.Identity) string { return "/v1/models/" + model.ID }

// orEmpty reads a body that may be left out.
func orEmpty[T any](body *T) (request T) {
	if body != nil {
		request = *body
	}
	return request
}
