package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Errors to test for with errors.Is. A call that its caller's context ends gives that context's error.
var (
	// ErrNotFound means that nothing stored matches the reference or key.
	ErrNotFound = errors.New("no such record")
	// ErrBadCursor means that a cursor is not one that a list gave.
	ErrBadCursor = errors.New("the cursor is not from a list")
	// ErrBadName means that a name cannot be stored.
	ErrBadName = fmt.Errorf("a name must be UTF-8 text of at most %d bytes, without NUL", maxNameBytes)
	// ErrKeyConflict means that an idempotency key was first used with another request.
	ErrKeyConflict = errors.New("the idempotency key was used for a different request")
	// ErrNotLatest means that what a new model or dataset continues has a later version.
	ErrNotLatest = errors.New("the model is no longer the latest version")
	// ErrUnavailable means that the database is down, stalled, full or read-only, and a later
	// call may succeed. A write that fails so may still have been made.
	ErrUnavailable = errors.New("the database is unavailable")
	// ErrNewerSchema means that a later release has migrated the database.
	ErrNewerSchema = errors.New("the database was written by a newer riskd")
)

// explain gives err the sentinel of its kind and the action that failed, without the password.
func (s *Store) explain(ctx context.Context, action string, err error) error {
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return ErrNotFound
	case errors.Is(ctx.Err(), context.Canceled):
		return fmt.Errorf("%s: %w", action, ctx.Err())
	}
	unavailable := ctx.Err() != nil || errors.Is(err, errSilent) || postgresUnavailable(err) || sqliteUnavailable(err)
	if s.password != "" && strings.Contains(err.Error(), s.password) {
		err = &maskedError{text: strings.ReplaceAll(err.Error(), s.password, "***"), cause: err}
	}
	if unavailable {
		// The cause is kept as text only: a timeout of ours must not pass for the caller's.
		return fmt.Errorf("%s: %w: %s", action, ErrUnavailable, err.Error())
	}
	return fmt.Errorf("%s: %w", action, err)
}

// maskedError matches what its cause matches, but never hands out the cause or its text.
type maskedError struct {
	text  string
	cause error
}

func (e *maskedError) Error() string        { return e.text }
func (e *maskedError) Is(target error) bool { return errors.Is(e.cause, target) }

// noRowsAs replaces the error of a missing row.
func noRowsAs(err, missing error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return missing
	}
	return err
}

// breaksForeignKey reports whether a delete was refused by a constraint, which can only be a foreign key.
func breaksForeignKey(err error) bool {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		const integrityClass = "23"
		return e.Code[:2] == integrityClass
	}
	e, ok := errors.AsType[*sqlite.Error](err)
	return ok && e.Code()&0xff == sqlite3.SQLITE_CONSTRAINT
}
