package handlers

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
)

func (s *server) ListAuditEntries(
	ctx context.Context, req contract.ListAuditEntriesRequestObject,
) (contract.ListAuditEntriesResponseObject, error) {
	page, err := s.Service.Activity.ListAudit(ctx, req.Params)
	return contract.ListAuditEntries200JSONResponse(page), err
}

func (s *server) ListEvents(
	ctx context.Context, req contract.ListEventsRequestObject,
) (contract.ListEventsResponseObject, error) {
	page, err := s.Service.Activity.ListEvents(ctx, req.Params)
	return contract.ListEvents200JSONResponse(page), err
}
