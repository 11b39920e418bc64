package store

import (
	"context"
	"database/sql"
	"strconv"
	"time"
)

// Tx is an open transaction. Use no method of the Store while it lasts: on SQLite a write
// would wait for the one connection, which the transaction holds.
type Tx struct {
	// SQL takes $1, $2, … on both databases. Do not commit it or roll it back.
	SQL *sql.Tx

	store     *Store
	committed []func() // to be called after the commit
}

// AfterCommit has f called once the transaction is known to have committed.
func (tx *Tx) AfterCommit(f func()) { tx.committed = append(tx.committed, f) }

// enclosingTx is the key of the transaction that a context lies in.
type enclosingTx struct{}

// Enclose returns a context under which Transact joins this transaction, and so commits with it.
// After an error from such a call, the transaction must be given up.
func (tx *Tx) Enclose(ctx context.Context) context.Context {
	return context.WithValue(ctx, enclosingTx{}, tx)
}

// Transact runs work in one transaction, which commits if work returns nil.
// The action begins the text of any error.
func (s *Store) Transact(ctx context.Context, action string, work func(context.Context, *Tx) error) error {
	return s.transact(ctx, action, s.timeout, work)
}

// bulkTimeouts is how many times the store's timeout a bulk transaction may take.
const bulkTimeouts = 6

// TransactBulk is Transact with a longer timeout, for many rows and no waiting client.
func (s *Store) TransactBulk(ctx context.Context, action string, work func(context.Context, *Tx) error) error {
	return s.transact(ctx, action, bulkTimeouts*s.timeout, work)
}

func (s *Store) transact(
	ctx context.Context, action string, timeout time.Duration, work func(context.Context, *Tx) error,
) error {
	if tx, enclosed := ctx.Value(enclosingTx{}).(*Tx); enclosed {
		return work(ctx, tx)
	}
	return s.within(ctx, timeout, action, func(ctx context.Context) error { return s.commit(ctx, timeout, work) })
}

// commit runs work in a new transaction, and leaves its error as it is.
func (s *Store) commit(ctx context.Context, timeout time.Duration, work func(context.Context, *Tx) error) error {
	begun, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer begun.Rollback()
	tx := &Tx{SQL: begun, store: s}
	if s.postgres != nil {
		// Else a machine that vanishes keeps its locks until TCP notices, hours later.
		const limit = `SELECT set_config('idle_in_transaction_session_timeout', $1, TRUE)`
		if err := tx.exec(ctx, limit, strconv.FormatInt(timeout.Milliseconds(), 10)); err != nil {
			return err
		}
	}
	if err := work(ctx, tx); err != nil {
		return err
	}
	if err := begun.Commit(); err != nil {
		return err
	}
	for _, f := range tx.committed {
		f()
	}
	return nil
}
