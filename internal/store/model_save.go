package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/google/uuid"
)

// The refusals of an insert.
var (
	errKeyTaken  = errors.New("the idempotency key is taken")
	errLineMoved = errors.New("the line has had a version, or lost the parent, since it was read")
)

// newRow is a model on its way into the database.
type newRow struct {
	Model
	data                 []byte
	keyHash, requestHash []byte // nil without a key
	line                 string
	// after, unless it is 0, is the last version that the line must have given.
	after int64
	also  Companion
	// part is the end of data that the run does not hold yet.
	run  uuid.UUID
	part []byte
}

// Companion writes what must be stored with a model or not at all, in the model's transaction.
type Companion func(context.Context, *Tx, Model) error

// SaveModel stores a model with its data, as the next version of its name.
//
// With a Parent the model is the next version of the parent's line, and takes the parent's
// name whatever its own. The parent must exist (else ErrNotFound) and be the latest of its
// line (else ErrNotLatest), so of several saves from one parent exactly one succeeds.
//
// If a model already has the idempotency key, nothing is stored: it returns that model
// with replayed set if the request hashes agree, and ErrKeyConflict if not.
//
// The companion may be nil, and is not called for a replay. If it fails, nothing is stored.
func (s *Store) SaveModel(
	ctx context.Context, content ModelContent, data []byte, once Idempotency, also Companion,
) (m Model, replayed bool, err error) {
	if !storable(content.Name) {
		return Model{}, false, ErrBadName
	}
	row := newRow{Model: Model{ModelContent: content}, data: data, also: also}
	if once.Key != "" {
		row.keyHash = once.keyHash()
		row.requestHash = once.RequestHash
	}
	err = s.do(ctx, "save a model", func(ctx context.Context) (err error) {
		m, replayed, err = s.save(ctx, &row, once)
		return err
	})
	if err != nil {
		return Model{}, false, err
	}
	return m, replayed, nil
}

func (s *Store) save(ctx context.Context, row *newRow, once Idempotency) (m Model, replayed bool, err error) {
	if row.ID, err = uuid.NewV7(); err != nil {
		return Model{}, false, err
	}
	for {
		if err = s.place(ctx, row); err == nil {
			err = s.insert(ctx, row)
		}
		// A repeated request also finds its parent overtaken: by its own first attempt.
		refused := errors.Is(err, errKeyTaken) || errors.Is(err, ErrNotLatest) || errors.Is(err, sql.ErrNoRows)
		if refused && once.Key != "" {
			if first, err := s.lookup(ctx, once); !errors.Is(err, sql.ErrNoRows) {
				return first, true, err
			}
		}
		// Otherwise another call has just freed the key or moved the line: look again.
		if !errors.Is(err, errKeyTaken) && !errors.Is(err, errLineMoved) {
			return row.Model, false, err
		}
	}
}

// LookupModel returns the model saved under an idempotency key, so that a repeated request need
// not be fitted again. It gives ErrNotFound for an unused key, and ErrKeyConflict if the
// request hashes differ.
func (s *Store) LookupModel(ctx context.Context, once Idempotency) (Model, error) {
	var m Model
	err := s.do(ctx, "look up an idempotency key", func(ctx context.Context) (err error) {
		m, err = s.lookup(ctx, once)
		return err
	})
	return m, err
}

func (s *Store) lookup(ctx context.Context, once Idempotency) (Model, error) {
	const query = `SELECT ` + modelColumns + `, document, request_hash FROM models WHERE key_hash = $1`
	var m Model
	var firstRequest []byte
	if err := m.scan(s.reader.QueryRowContext(ctx, query, once.keyHash()), &m.Document, &firstRequest); err != nil {
		return Model{}, err
	}
	return m, once.repeats(firstRequest)
}
