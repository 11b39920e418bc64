package handlers

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) FitVar(ctx context.Context, req contract.FitVarRequestObject) (contract.FitVarResponseObject, error) {
	result, took, err := s.Service.Risk.OfData(ctx, *req.Body)
	return contract.FitVar200JSONResponse{Body: result, Headers: timed(took)}, err
}

func (s *server) DiagnoseData(
	ctx context.Context, req contract.DiagnoseDataRequestObject,
) (contract.DiagnoseDataResponseObject, error) {
	result, took, err := s.Service.Statistics.Diagnose(ctx, *req.Body)
	return contract.DiagnoseData200JSONResponse{Body: result, Headers: timed(took)}, err
}

func (s *server) SimulateSpec(
	ctx context.Context, req contract.SimulateSpecRequestObject,
) (contract.SimulateSpecResponseObject, error) {
	return stream(s.Service.Forecasts.SimulateSpec(ctx, *req.Body))
}

func (s *server) MeasureVolatility(
	ctx context.Context, req contract.MeasureVolatilityRequestObject,
) (contract.MeasureVolatilityResponseObject, error) {
	return stream(s.Service.Statistics.MeasureVolatility(ctx, *req.Body))
}
