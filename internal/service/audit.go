package service

import (
	"cmp"
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
)

// ListAuditEntries returns a page of the entries that pass the filters, newest first.
func (s *Service) ListAuditEntries(
	ctx context.Context, params contract.ListAuditEntriesParams,
) (page contract.AuditPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("action", params.Action),
		contract.CheckEnum("kind", params.Kind)); err != nil {
		return page, err
	}
	rows, next, err := s.store.ListAudit(ctx, store.AuditQuery{
		Caller:       params.Caller,
		Action:       store.Action(params.Action),
		Kind:         store.Kind(params.Kind),
		SubjectID:    params.SubjectID,
		Name:         params.Name,
		CreatedAfter: valueOr(params.CreatedAfter, time.Time{}),
		Page:         wanted,
	})
	page = contract.AuditPage{Entries: make([]contract.AuditEntry, len(rows)), NextCursor: next}
	for i, row := range rows {
		page.Entries[i] = contract.AuditEntry{
			ID:         row.ID.String(),
			CreatedAt:  row.CreatedAt,
			Caller:     row.Actor.Caller,
			CallerName: row.Actor.Name,
			RequestID:  row.Actor.RequestID,
			Action:     contract.AuditAction(row.Action),
			Kind:       contract.AuditKind(row.Subject.Kind),
			SubjectID:  row.Subject.ID,
			Name:       row.Subject.Name,
			Version:    row.Subject.Version,
		}
	}
	return page, blameCursor(err, "this list")
}
