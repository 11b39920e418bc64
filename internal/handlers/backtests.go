package handlers

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) CreateBacktest(
	ctx context.Context, req contract.CreateBacktestRequestObject,
) (contract.CreateBacktestResponseObject, error) {
	if prefersAsync(req.Params.Prefer) {
		job, err := s.Service.Backtests.Submit(ctx, *req.Body, req.Params.IdempotencyKey)
		return contract.CreateBacktest202JSONResponse{AcceptedJSONResponse: accepted(job)}, err
	}
	result, took, err := s.Service.Backtests.Create(ctx, *req.Body, req.Params.IdempotencyKey)
	headers := created("/v1/backtests/"+result.ID, took)
	return contract.CreateBacktest201JSONResponse{Body: result, Headers: headers}, err
}

func (s *server) EvaluateBacktest(
	ctx context.Context, req contract.EvaluateBacktestRequestObject,
) (contract.EvaluateBacktestResponseObject, error) {
	result, took, err := s.Service.Backtests.Evaluate(ctx, *req.Body)
	return contract.EvaluateBacktest200JSONResponse{Body: result, Headers: timed(took)}, err
}

func (s *server) ListBacktests(
	ctx context.Context, req contract.ListBacktestsRequestObject,
) (contract.ListBacktestsResponseObject, error) {
	page, err := s.Service.Backtests.List(ctx, req.Params)
	return contract.ListBacktests200JSONResponse(page), err
}

func (s *server) GetBacktest(
	ctx context.Context, req contract.GetBacktestRequestObject,
) (contract.GetBacktestResponseObject, error) {
	result, err := s.Service.Backtests.Get(ctx, req.ID)
	return contract.GetBacktest200JSONResponse(result), err
}

func (s *server) DeleteBacktest(
	ctx context.Context, req contract.DeleteBacktestRequestObject,
) (contract.DeleteBacktestResponseObject, error) {
	return contract.DeleteBacktest204Response{}, s.Service.Backtests.Delete(ctx, req.ID)
}

func (s *server) GetBacktestSeries(
	ctx context.Context, req contract.GetBacktestSeriesRequestObject,
) (contract.GetBacktestSeriesResponseObject, error) {
	days, err := s.Service.Backtests.Series(ctx, req.ID)
	return contract.GetBacktestSeries200JSONResponse(days), err
}
