package store

import (
	"bufio"
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/google/uuid"
)

const datasetPartBytes = 1 << 20

// SaveDataset stores d as the next version of its name, and sets its Version and CreatedAt. It
// calls write for the content only if that is not stored yet.
//
// A repeat adds no dataset: the name's latest version is returned if it has the same ID and
// Document, and content without a name takes the new Document.
//
// If after is not 0, it must be the name's latest version, else ErrNotLatest. An idempotency key
// that has been used gives that call's dataset, or ErrKeyConflict.
func (s *Store) SaveDataset(
	ctx context.Context, d Dataset, after int64, write func(io.Writer) error, once Idempotency,
) (Dataset, error) {
	if !storable(d.Name) {
		return Dataset{}, ErrBadName
	}
	for {
		saved := d
		err := s.TransactBulk(ctx, "save a dataset", func(ctx context.Context, tx *Tx) error {
			// Each step locks one row, always in this order: content, name, key.
			if err := saveContent(ctx, tx.SQL, d.ID, write); err != nil {
				return err
			}
			if err := saveEntry(ctx, tx.SQL, &saved, after); err != nil {
				return err
			}
			if err := tx.audit(ctx, Created, Subject{KindDataset, saved.ID, saved.Name, saved.Version}); err != nil {
				return err
			}
			return claimKey(ctx, tx.SQL, once, saved.entry)
		})
		if errors.Is(err, errKeyTaken) || errors.Is(err, ErrNotLatest) {
			if first, err := s.LookupDataset(ctx, once); !errors.Is(err, ErrNotFound) {
				return first, err
			}
		}
		if !errors.Is(err, errKeyTaken) { // Otherwise a delete has just freed the key.
			return saved, err
		}
	}
}

// LookupDataset is LookupModel for datasets, whose keys are apart from those of models.
func (s *Store) LookupDataset(ctx context.Context, once Idempotency) (d Dataset, err error) {
	if once.Key == "" {
		return d, ErrNotFound
	}
	const query = `SELECT ` + datasetColumns +
		`, document, request_hash FROM datasets JOIN dataset_keys USING (entry) WHERE key_hash = $1`
	err = s.do(ctx, "look up an idempotency key", func(ctx context.Context) error {
		var firstRequest []byte
		if err := d.scan(s.reader.QueryRowContext(ctx, query, once.keyHash()), &d.Document, &firstRequest); err != nil {
			return err
		}
		return once.repeats(firstRequest)
	})
	return d, err
}

func saveContent(ctx context.Context, tx *sql.Tx, id string, write func(io.Writer) error) error {
	const lock = `INSERT INTO dataset_contents (id, bytes) VALUES ($1, 0) ON CONFLICT (id) DO UPDATE SET bytes = ` +
		`dataset_contents.bytes RETURNING bytes`
	parts := &partWriter{ctx: ctx, tx: tx, id: id}
	if err := tx.QueryRowContext(ctx, lock, id).Scan(&parts.bytes); err != nil || parts.bytes > 0 {
		return err
	}
	buffer := bufio.NewWriterSize(parts, datasetPartBytes)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, `UPDATE dataset_contents SET bytes = $2 WHERE id = $1`, id, parts.bytes)
	return err
}

type partWriter struct {
	ctx          context.Context
	tx           *sql.Tx
	id           string
	count, bytes int64
}

func (w *partWriter) Write(p []byte) (int, error) {
	for part := range slices.Chunk(p, datasetPartBytes) {
		if _, err := w.tx.ExecContext(w.ctx, `INSERT INTO dataset_parts (id, part, data) VALUES ($1, $2, $3)`,
			w.id, w.count, part); err != nil {
			return 0, err
		}
		w.count = w.count + 1
		w.bytes = w.bytes + int64(len(part))
	}
	return len(p), nil
}

func saveEntry(ctx context.Context, tx *sql.Tx, d *Dataset, after int64) (err error) {
	const (
		lockName = `INSERT INTO dataset_names (name, last_version) VALUES ($1, 0)
			ON CONFLICT (name) DO UPDATE SET last_version = dataset_names.last_version RETURNING last_version + 1`
		repeat = `UPDATE datasets SET uploaded_at = $2, parent_id = $3, listing = $4, document = $5 WHERE entry = $1`
		insert = `INSERT INTO datasets (` + datasetColumns +
			`, document, uploaded_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $6)`
	)
	clause := `WHERE name = '' AND version = 0 AND id = $1`
	args := []any{d.ID}
	d.Version = 0
	if d.Name != "" {
		if err := tx.QueryRowContext(ctx, lockName, d.Name).Scan(&d.Version); err != nil {
			return err
		}
		clause, args = DatasetRef{Name: d.Name}.clause()
	}
	latest, err := findDataset(ctx, tx, clause, args...)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return err
	}
	now := Now()
	if latest.ID == d.ID && (d.Name == "" || bytes.Equal(latest.Document, d.Document)) {
		d.entry = latest.entry
		d.Version = latest.Version
		d.CreatedAt = latest.CreatedAt
		if d.Name != "" {
			d.ParentID = latest.ParentID
		}
		_, err := tx.ExecContext(ctx, repeat, d.entry, now, d.ParentID, notNull(d.Listing), notNull(d.Document))
		return err
	}
	if after != 0 && after != latest.Version {
		return fmt.Errorf("%w: the latest is version %d", ErrNotLatest, latest.Version)
	}
	if d.entry, err = uuid.NewV7(); err != nil {
		return err
	}
	d.CreatedAt = now
	if _, err := tx.ExecContext(ctx, insert, d.entry, d.ID, d.Name, d.Version, d.ParentID, now,
		notNull(d.Listing), notNull(d.Document)); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, `UPDATE dataset_names SET last_version = $2 WHERE name = $1`, d.Name, d.Version)
	return err
}

func claimKey(ctx context.Context, tx *sql.Tx, once Idempotency, entry uuid.UUID) error {
	if once.Key == "" {
		return nil
	}
	const claim = `INSERT INTO dataset_keys (key_hash, request_hash, entry) VALUES ($1, $2, ` +
		`$3) ON CONFLICT DO NOTHING RETURNING entry`
	err := tx.QueryRowContext(ctx, claim, once.keyHash(), notNull(once.RequestHash), entry).Scan(&entry)
	if errors.Is(err, sql.ErrNoRows) {
		return errKeyTaken
	}
	return err
}
