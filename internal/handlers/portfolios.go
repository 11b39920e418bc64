package handlers

import (
	"context"
	"fmt"
	"net/url"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/portfolios"
)

func (s *server) PutPortfolio(
	ctx context.Context, req contract.PutPortfolioRequestObject,
) (contract.PutPortfolioResponseObject, error) {
	portfolio, added, err := s.Service.Portfolios.Put(ctx, req.Name, *req.Body, req.Params)
	tag := portfolios.ETag(portfolio.Version)
	if !added {
		headers := contract.PutPortfolio200ResponseHeaders{ETag: tag}
		return contract.PutPortfolio200JSONResponse{Body: portfolio, Headers: headers}, err
	}
	location := fmt.Sprintf("/v1/portfolios/%s@%d", url.PathEscape(portfolio.Name), portfolio.Version)
	headers := contract.PutPortfolio201ResponseHeaders{ETag: tag, Location: location}
	return contract.PutPortfolio201JSONResponse{Body: portfolio, Headers: headers}, err
}

func (s *server) GetPortfolio(
	ctx context.Context, req contract.GetPortfolioRequestObject,
) (contract.GetPortfolioResponseObject, error) {
	portfolio, err := s.Service.Portfolios.Get(ctx, req.Name)
	headers := contract.GetPortfolio200ResponseHeaders{ETag: portfolios.ETag(portfolio.Version)}
	return contract.GetPortfolio200JSONResponse{Body: portfolio, Headers: headers}, err
}

func (s *server) ListPortfolios(
	ctx context.Context, req contract.ListPortfoliosRequestObject,
) (contract.ListPortfoliosResponseObject, error) {
	page, err := s.Service.Portfolios.List(ctx, req.Params)
	return contract.ListPortfolios200JSONResponse(page), err
}

func (s *server) DeletePortfolio(
	ctx context.Context, req contract.DeletePortfolioRequestObject,
) (contract.DeletePortfolioResponseObject, error) {
	return contract.DeletePortfolio204Response{}, s.Service.Portfolios.Delete(ctx, req.Name, req.Params)
}
