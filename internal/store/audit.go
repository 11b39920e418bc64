package store

import (
	"context"
	"time"

	"github.com/google/uuid"
)

// Actor is who makes a change.
type Actor struct {
	// Caller is stable, and Name is for people.
	Caller, Name string
	RequestID    string
}

// Anonymous is the Caller of every request while no credentials are required.
const Anonymous = "anonymous"

type actorKey struct{}

// WithActor returns a context under which changes are recorded as the actor's.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// CallerOf returns the caller of the context's actor, or "" if it has none.
func CallerOf(ctx context.Context) string { return actorOf(ctx).Caller }

// actorOf returns the context's actor, fit to be stored.
func actorOf(ctx context.Context) Actor {
	actor, _ := ctx.Value(actorKey{}).(Actor)
	return Actor{Caller: asText(actor.Caller), Name: asText(actor.Name), RequestID: asText(actor.RequestID)}
}

// Action is what an actor did.
type Action string

// The actions.
const (
	Created   Action = "created"
	Deleted   Action = "deleted"
	Submitted Action = "submitted"
	Canceled  Action = "canceled"
	Revoked   Action = "revoked"
)

// Kind is a type of stored thing.
type Kind string

// The kinds.
const (
	KindModel     Kind = "model"
	KindDataset   Kind = "dataset"
	KindPortfolio Kind = "portfolio"
	KindBacktest  Kind = "backtest"
	KindBatch     Kind = "batch"
	KindJob       Kind = "job"
	KindKey       Kind = "key"
)

// Subject is the thing acted on, with those of id, name and version that it has.
type Subject struct {
	Kind     Kind
	ID, Name string
	Version  int64
}

// AuditEntry records one change. It is written in the change's transaction, so neither exists alone.
type AuditEntry struct {
	ID        uuid.UUID
	CreatedAt time.Time
	Actor     Actor
	Action    Action
	Subject   Subject
}

const auditColumns = `id, created_at, caller, caller_name, request_id, action, kind, subject_id, name, version`

// audit records a change of this transaction as that of the context's actor.
func (tx *Tx) audit(ctx context.Context, action Action, on Subject) error {
	id, err := uuid.NewV7()
	if err != nil {
		return err
	}
	by := actorOf(ctx)
	return tx.exec(ctx, `INSERT INTO audit_log (`+auditColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)`,
		id, Now(), by.Caller, by.Name, by.RequestID, string(action), string(on.Kind), on.ID, on.Name, on.Version)
}

// AuditQuery selects a page of entries. A filter at its zero value is not applied.
type AuditQuery struct {
	Caller          string
	Action          Action
	Kind            Kind
	SubjectID, Name string
	// CreatedAfter is exclusive.
	CreatedAfter time.Time
	Page
}

// ListAudit returns entries newest first, and the cursor of the next page if there is one.
func (s *Store) ListAudit(ctx context.Context, q AuditQuery) (entries []AuditEntry, next string, err error) {
	return listing[AuditEntry]{
		table:   "audit_log",
		columns: auditColumns,
		after:   q.CreatedAfter,
		scan: func(row scanner) (e AuditEntry, err error) {
			err = row.Scan(&e.ID, utc{&e.CreatedAt}, &e.Actor.Caller, &e.Actor.Name, &e.Actor.RequestID,
				&e.Action, &e.Subject.Kind, &e.Subject.ID, &e.Subject.Name, &e.Subject.Version)
			return e, err
		},
		key: func(e AuditEntry) (time.Time, uuid.UUID) { return e.CreatedAt, e.ID },
		equals: []textFilter{
			{"caller", q.Caller},
			{"action", string(q.Action)},
			{"kind", string(q.Kind)},
			{"subject_id", q.SubjectID},
			{"name", q.Name},
		},
	}.read(ctx, s, q.Page)
}
