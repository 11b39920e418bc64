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

// pendingModel is a model on its way into the database.
type pendingModel struct {
	Model
	data []byte
	once Idempotency
	also Companion
	line string
	// after, unless it is 0, is the last version that the line must have given.
	after int64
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
	row := pendingModel{Model: Model{ModelContent: content}, data: data, once: once, also: also}
	err = s.do(ctx, "save a model", func(ctx context.Context) (err error) {
		m, replayed, err = s.save(ctx, &row)
		return err
	})
	if err != nil {
		return Model{}, false, err
	}
	return m, replayed, nil
}

// save tries until the row is stored, or is found to be a replay, or is refused for good.
func (s *Store) save(ctx context.Context, row *pendingModel) (m Model, replayed bool, err error) {
	if row.ID, err = uuid.NewV7(); err != nil {
		return Model{}, false, err
	}
	for {
		err = s.assignLine(ctx, row)
		if err == nil {
			err = s.insert(ctx, row)
		}
		// A repeated request also finds its parent overtaken: by its own first attempt.
		refused := errors.Is(err, errKeyTaken) || errors.Is(err, ErrNotLatest) || errors.Is(err, sql.ErrNoRows)
		if refused && row.once.Key != "" {
			keyed := s.reader.QueryRowContext(ctx, modelByKey, row.once.arguments()...)
			first, err := scanReplay(keyed, scanModel, row.once)
			if !errors.Is(err, sql.ErrNoRows) {
				return first, true, err
			}
		}
		// Otherwise another call has just freed the key or moved the line: look again.
		if !errors.Is(err, errKeyTaken) && !errors.Is(err, errLineMoved) {
			return row.Model, false, err
		}
	}
}

//nolint:gosec // All its parts are constants.
var modelByKey = `SELECT ` + modelColumns + `, document, request_hash FROM models` +
	whereKey(auditedMakers(KindModel, "models.id"))

// LookupModel returns the model saved under an idempotency key, so that a repeated request need
// not be fitted again. It gives ErrNotFound for an unused key, and ErrKeyConflict if the
// request hashes differ.
func (s *Store) LookupModel(ctx context.Context, once Idempotency) (Model, error) {
	return lookUp(ctx, s, scanModel, modelByKey, once)
}
