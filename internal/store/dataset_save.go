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

// datasetPartBytes bounds one row of a dataset's content.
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
	if first, err := s.LookupDataset(ctx, once); !errors.Is(err, ErrNotFound) {
		return first, err
	}
	for {
		saved := d
		err := s.TransactBulk(ctx, "save a dataset", func(ctx context.Context, tx *Tx) error {
			// Each step locks one row, always in this order: content, name, key.
			if err := tx.saveContent(ctx, d.ID, write); err != nil {
				return err
			}
			if err := tx.saveEntry(ctx, &saved, after); err != nil {
				return err
			}
			subject := Subject{Kind: KindDataset, ID: saved.ID, Name: saved.Name, Version: saved.Version}
			if err := tx.audit(ctx, Created, subject); err != nil {
				return err
			}
			return tx.claimDatasetKey(ctx, once, saved.entry)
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
func (s *Store) LookupDataset(ctx context.Context, once Idempotency) (Dataset, error) {
	if once.Key == "" {
		return Dataset{}, ErrNotFound
	}
	return lookUp(ctx, s, scanDataset, datasetByKey, once)
}

var datasetByKey = `SELECT ` + datasetColumns + `, document, request_hash
	FROM datasets JOIN dataset_keys USING (entry)` + whereKey(auditedMakers(KindDataset, "datasets.id")+
	` AND makers.name = datasets.name AND makers.version = datasets.version`)

// saveContent locks the row of a content, and writes the content if it is new.
func (tx *Tx) saveContent(ctx context.Context, id string, write func(io.Writer) error) error {
	const lock = `INSERT INTO dataset_contents (id, bytes) VALUES ($1, 0)
		ON CONFLICT (id) DO UPDATE SET bytes = dataset_contents.bytes RETURNING bytes`
	stored, err := scanValue[int64](tx.row(ctx, lock, id))
	if err != nil || stored > 0 {
		return err
	}
	parts := &partWriter{ctx: ctx, tx: tx, id: id}
	buffer := bufio.NewWriterSize(parts, datasetPartBytes)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return tx.exec(ctx, `UPDATE dataset_contents SET bytes = $2 WHERE id = $1`, id, parts.bytes)
}

// partWriter stores what is written to it as the parts of a content.
type partWriter struct {
	ctx          context.Context
	tx           *Tx
	id           string
	count, bytes int64 // so far
}

func (w *partWriter) Write(p []byte) (int, error) {
	const insert = `INSERT INTO dataset_parts (id, part, data) VALUES ($1, $2, $3)`
	for part := range slices.Chunk(p, datasetPartBytes) {
		if err := w.tx.exec(w.ctx, insert, w.id, w.count, part); err != nil {
			return 0, err
		}
		w.count++
		w.bytes += int64(len(part))
	}
	return len(p), nil
}

// saveEntry locks the dataset's name, and adds its row or, for a repeat, updates the latest. It sets the
// entry, Version and CreatedAt of d.
func (tx *Tx) saveEntry(ctx context.Context, d *Dataset, after int64) error {
	const (
		lockName = `INSERT INTO dataset_names (name, last_version) VALUES ($1, 0)
			ON CONFLICT (name) DO UPDATE SET last_version = dataset_names.last_version RETURNING last_version + 1`
		repeat = `UPDATE datasets SET uploaded_at = $2, parent_id = $3, listing = $4, document = $5 WHERE entry = $1`
		insert = `INSERT INTO datasets (` + datasetColumns + `, document, uploaded_at)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $6)`
	)
	clause := `WHERE name = '' AND version = 0 AND id = $1`
	args := []any{d.ID}
	d.Version = 0
	if d.Name != "" {
		if err := tx.row(ctx, lockName, d.Name).Scan(&d.Version); err != nil {
			return err
		}
		clause, args = DatasetRef{Name: d.Name}.clause()
	}
	latest, err := scanDataset(tx.row(ctx, selectDataset+clause, args...))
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
		return tx.exec(ctx, repeat, d.entry, now, d.ParentID, notNull(d.Listing), notNull(d.Document))
	}
	if after != 0 && after != latest.Version {
		return fmt.Errorf("%w: the latest is version %d", ErrNotLatest, latest.Version)
	}
	if d.entry, err = uuid.NewV7(); err != nil {
		return err
	}
	d.CreatedAt = now
	err = tx.exec(ctx, insert, d.entry, d.ID, d.Name, d.Version, d.ParentID, now,
		notNull(d.Listing), notNull(d.Document))
	if err != nil {
		return err
	}
	return tx.exec(ctx, `UPDATE dataset_names SET last_version = $2 WHERE name = $1`, d.Name, d.Version)
}

// claimDatasetKey gives an entry the idempotency key, if there is one. It may give errKeyTaken.
func (tx *Tx) claimDatasetKey(ctx context.Context, once Idempotency, entry uuid.UUID) error {
	if once.Key == "" {
		return nil
	}
	const claim = `INSERT INTO dataset_keys (key_hash, request_hash, entry) VALUES ($1, $2, $3)
		ON CONFLICT DO NOTHING RETURNING entry`
	err := tx.row(ctx, claim, once.keyHash(), notNull(once.RequestHash), entry).Scan(&entry)
	return noRowsAs(err, errKeyTaken)
}
