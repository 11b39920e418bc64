package store

import (
	"context"
	"time"

	"github.com/google/uuid"
)

// Model is a stored fit, without its data. It never changes.
type Model struct {
	// ID is a UUIDv7.
	ID uuid.UUID
	// Version counts from 1 along a line: the models of one name, or an unnamed model
	// and its descendants.
	Version int64
	// CreatedAt is in UTC, to the microsecond, by the clock of the database's machine.
	CreatedAt time.Time
	// DataHash is the SHA-256 of the data blob, in hexadecimal.
	DataHash string
	ModelContent
}

// ModelContent is the part of a model that the caller of SaveModel provides.
type ModelContent struct {
	// Name is optional.
	Name string
	// Parent is the model that this one was rolled forward from, or uuid.Nil.
	Parent       uuid.UUID
	Covariance   string
	Volatility   string
	Distribution string
	NObs         int
	Converged    bool
	// Coverage is not read back.
	Coverage Coverage
	// Listing and Document are opaque to the store, and come back byte for byte. The Document may
	// be large, so a list and LatestModel leave it out.
	Listing, Document []byte
}

// ModelRef names one model: by ID if Name is empty, else by Name and Version,
// where version 0 means the highest that exists.
type ModelRef struct {
	ID      uuid.UUID
	Name    string
	Version int64
}

// GetModel returns the model that ref names, or ErrNotFound.
func (s *Store) GetModel(ctx context.Context, ref ModelRef) (Model, error) {
	if !storable(ref.Name) {
		return Model{}, ErrNotFound
	}
	clause, args := ref.clause()
	return readOne(ctx, s, "get a model", scanModel, `SELECT `+modelColumns+`, document FROM models `+clause, args...)
}

// ResolveModel is GetModel for the id alone, without reading the document.
func (s *Store) ResolveModel(ctx context.Context, ref ModelRef) (uuid.UUID, error) {
	if !storable(ref.Name) {
		return uuid.Nil, ErrNotFound
	}
	clause, args := ref.clause()
	return readOne(ctx, s, "resolve a reference", scanValue[uuid.UUID], `SELECT id FROM models `+clause, args...)
}

// DeleteModel removes the one model that ref names, with its key and the data that no other shares, and
// returns its id, or ErrNotFound or a *UsedError. Its version number is not given again.
func (s *Store) DeleteModel(ctx context.Context, ref ModelRef) (uuid.UUID, error) {
	if !storable(ref.Name) {
		return uuid.Nil, ErrNotFound
	}
	var id uuid.UUID
	clause, args := ref.clause()
	err := s.Transact(ctx, "delete a model", func(ctx context.Context, tx *Tx) error {
		var line string
		var run uuid.UUID
		remove := `DELETE FROM models WHERE id = (SELECT id FROM models ` + clause + `)
			RETURNING id, COALESCE(name, ''), version, line, data_run`
		model := Subject{Kind: KindModel}
		if err := tx.row(ctx, remove, args...).Scan(&id, &model.Name, &model.Version, &line, &run); err != nil {
			return err
		}
		model.ID = id.String()
		if err := tx.audit(ctx, Deleted, model); err != nil {
			return err
		}
		if err := tx.checkUnused(ctx, Use{Kind: KindModel, Ref: model.ID}); err != nil {
			return err
		}
		return tx.trimRun(ctx, line, run)
	})
	return id, err
}

// clause returns the end of a SELECT on models that finds at most one row.
func (r ModelRef) clause() (clause string, args []any) {
	switch {
	case r.Name == "":
		return `WHERE id = $1`, []any{r.ID}
	case r.Version == 0:
		return `WHERE line = $1 ORDER BY version DESC LIMIT 1`, []any{namedLine(r.Name)}
	default:
		return `WHERE line = $1 AND version = $2`, []any{namedLine(r.Name), r.Version}
	}
}

const modelColumns = `id, version, created_at, data_hash, COALESCE(name, ''), parent_id,
	covariance, volatility, distribution, nobs, converged, listing`

// scanModel reads modelColumns and the document.
func scanModel(row scanner) (m Model, err error) {
	err = row.Scan(&m.ID, &m.Version, utc{&m.CreatedAt}, &m.DataHash, &m.Name, &m.Parent,
		&m.Covariance, &m.Volatility, &m.Distribution, &m.NObs, &m.Converged, &m.Listing, &m.Document)
	if len(m.Listing) == 0 {
		m.Listing = nil
	}
	return m, err
}
