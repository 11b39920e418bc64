package activity

import (
	"cmp"
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
)

// ListAudit returns a page of the audit log's entries that pass the filters, newest first.
func (s *Service) ListAudit(ctx context.Context, params contract.ListAuditEntriesParams) (contract.AuditPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	err = cmp.Or(err, contract.CheckEnum("action", params.Action), contract.CheckEnum("kind", params.Kind))
	if err != nil {
		return contract.AuditPage{}, err
	}
	rows, next, err := s.env.Store.ListAudit(ctx, store.AuditQuery{
		Caller:       params.Caller,
		Action:       store.Action(params.Action),
		Kind:         store.Kind(params.Kind),
		SubjectID:    params.SubjectID,
		Name:         params.Name,
		CreatedAfter: request.ValueOr(params.CreatedAfter, time.Time{}),
		Page:         page,
	})
	entries, err := request.Entries("this list", rows, err, func(row store.AuditEntry) (contract.AuditEntry, error) {
		return contract.AuditEntry{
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
		}, nil
	})
	return contract.AuditPage{Entries: entries, NextCursor: next}, err
}
