package activity

import (
	"cmp"
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
)

// ListAudit returns a page of the audit log's entries that pass the filters, newest first.
func (s *Service) ListAudit(ctx context.Context, params contract.ListAuditEntriesParams) (contract.AuditPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	err = cmp.Or(err, contract.CheckEnum("action", params.Action), contract.CheckEnum("kind", params.Kind))
	if err != nil {
		return contract.AuditPage{}, err
	}
	query := wire.AuditQueryOf(params)
	query.Page = page
	rows, next, err := s.env.Store.ListAudit(ctx, query)
	reply := contract.AuditPage{Entries: wire.ToAuditEntries(rows), NextCursor: next}
	return reply, request.ExplainCursor(err, "this list")
}
