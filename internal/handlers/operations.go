package handlers

import (
	"context"
	"strconv"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

func (s *server) CreateModel(ctx context.Context, req contract.CreateModelRequestObject) (contract.CreateModelResponseObject, error) {
	model, took, err := s.Service.CreateModel(ctx, *req.Body, req.Params.IdempotencyKey)
	headers := contract.CreateModel201ResponseHeaders{Location: "/v1/models/" + model.ID, ServerTiming: serverTiming(took)}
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

func (s *server) Forecast(ctx context.Context, req contract.ForecastRequestObject) (contract.ForecastResponseObject, error) {
	forecast, took, err := s.Service.Forecast(ctx, req.Ref, req.Params)
	headers := contract.Forecast200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.Forecast200JSONResponse{Body: forecast, Headers: headers}, err
}

func (s *server) ModelVar(ctx context.Context, req contract.ModelVarRequestObject) (contract.ModelVarResponseObject, error) {
	if req.Body == nil {
		req.Body = new(contract.VarRequest)
	}
	risk, took, err := s.Service.ModelVaR(ctx, req.Ref, *req.Body)
	headers := contract.ModelVar200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.ModelVar200JSONResponse{Body: risk, Headers: headers}, err
}

func (s *server) FitVar(ctx context.Context, req contract.FitVarRequestObject) (contract.FitVarResponseObject, error) {
	risk, took, err := s.Service.FitVaR(ctx, *req.Body)
	headers := contract.FitVar200ResponseHeaders{ServerTiming: serverTiming(took)}
	return contract.FitVar200JSONResponse{Body: risk, Headers: headers}, err
}

func (*server) Health(context.Context, contract.HealthRequestObject) (contract.HealthResponseObject, error) {
	return contract.Health200JSONResponse{Status: "ok"}, nil
}

func (s *server) Ready(ctx context.Context, _ contract.ReadyRequestObject) (contract.ReadyResponseObject, error) {
	select {
	case <-s.Stopping:
		return nil, fault.Errorf(shuttingDown, "", "this replica is shutting down")
	default:
		return contract.Ready200JSONResponse{Status: "ok"}, s.Service.Ready(ctx)
	}
}

func serverTiming(took time.Duration) string {
	return "compute;dur=" + strconv.FormatFloat(took.Seconds()*1000, 'f', 4, 64)
}
