package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/google/uuid"
)

// Backtest is a finished backtest. It never changes.
type Backtest struct {
	ID uuid.UUID
	// CreatedAt is kept to the microsecond.
	CreatedAt time.Time
	// These are opaque to the store. A list gives only the Listing.
	Listing, Document, Series []byte
}

// SaveBacktest is Tx.SaveBacktest in a transaction of its own.
func (s *Store) SaveBacktest(ctx context.Context, b Backtest, once Idempotency) (document []byte, err error) {
	err = s.Transact(ctx, "save a backtest", func(ctx context.Context, tx *Tx) error {
		document, err = tx.SaveBacktest(ctx, b, once)
		return err
	})
	return document, err
}

// SaveBacktest stores a backtest and returns its document. If one has the idempotency key, it
// stores nothing and returns that one's, or ErrKeyConflict if the request hashes differ.
func (tx *Tx) SaveBacktest(ctx context.Context, b Backtest, once Idempotency) ([]byte, error) {
	const insert = `INSERT INTO backtests (id, created_at, key_hash, request_hash, listing, document, series)
		VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (key_hash) DO NOTHING`
	for {
		added, err := rowsAffected(tx.SQL.ExecContext(ctx, insert, b.ID, b.CreatedAt, once.keyHash(),
			once.RequestHash, b.Listing, b.Document, b.Series))
		if err != nil {
			return nil, err
		}
		if added > 0 {
			return b.Document, tx.audit(ctx, Created, Subject{Kind: KindBacktest, ID: b.ID.String()})
		}
		// The key is taken, unless its backtest has been deleted this instant.
		first, err := scanReplay(tx.row(ctx, backtestByKey, once.arguments()...), scanValue[[]byte], once)
		if !errors.Is(err, sql.ErrNoRows) {
			return first, err
		}
	}
}

var backtestByKey = `SELECT document, request_hash FROM backtests` +
	whereKey(auditedMakers(KindBacktest, "backtests.id"))

// LookupBacktest returns the document that was saved under a key, or ErrNotFound, or ErrKeyConflict.
func (s *Store) LookupBacktest(ctx context.Context, once Idempotency) (document []byte, err error) {
	if once.Key == "" {
		return nil, ErrNotFound
	}
	return lookUp(ctx, s, scanValue[[]byte], backtestByKey, once)
}

// BacktestDocument returns that of a backtest, or ErrNotFound.
func (s *Store) BacktestDocument(ctx context.Context, id uuid.UUID) ([]byte, error) {
	return readOne(ctx, s, "read a backtest", scanValue[[]byte], `SELECT document FROM backtests WHERE id = $1`, id)
}

// BacktestSeries returns that of a backtest, or ErrNotFound.
func (s *Store) BacktestSeries(ctx context.Context, id uuid.UUID) ([]byte, error) {
	return readOne(ctx, s, "read a backtest", scanValue[[]byte], `SELECT series FROM backtests WHERE id = $1`, id)
}

// ListBacktests returns backtests newest first, and the cursor of the next page if there is one.
func (s *Store) ListBacktests(ctx context.Context, page Page) (backtests []Backtest, next string, err error) {
	return listing[Backtest]{
		table:   "backtests",
		columns: "id, created_at, listing",
		scan: func(row scanner) (b Backtest, err error) {
			err = row.Scan(&b.ID, &b.CreatedAt, &b.Listing)
			return b, err
		},
		key: func(b Backtest) (time.Time, uuid.UUID) { return b.CreatedAt, b.ID },
	}.read(ctx, s, page)
}

// DeleteBacktest removes a backtest and frees its idempotency key, or gives ErrNotFound.
func (s *Store) DeleteBacktest(ctx context.Context, id uuid.UUID) error {
	return s.Transact(ctx, "delete a backtest", func(ctx context.Context, tx *Tx) error {
		if err := tx.row(ctx, `DELETE FROM backtests WHERE id = $1 RETURNING id`, id).Scan(&id); err != nil {
			return err
		}
		return tx.audit(ctx, Deleted, Subject{Kind: KindBacktest, ID: id.String()})
	})
}
