package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/google/uuid"
)

// ErrInUse means that a row of another table refers to a dataset's content, which therefore stays.
var ErrInUse = errors.New("the dataset is in use")

// Dataset is a version of a name, or content without a name. Several may share one content.
type Dataset struct {
	// ID is the SHA-256 of the content, in hexadecimal.
	ID string
	// Name is optional. Version counts from 1 within it, and is 0 without one.
	Name    string
	Version int64
	// ParentID is that of the dataset which this one extends, or empty.
	ParentID string
	// CreatedAt is in UTC, to the microsecond, by the clock of the replica that stored it.
	CreatedAt time.Time
	// Listing and Document are opaque to the store. A list leaves out the Document.
	Listing, Document []byte

	entry uuid.UUID
}

// DatasetRef is an ID, or else a Name and a Version, where 0 means the highest that exists.
type DatasetRef struct {
	ID, Name string
	Version  int64
}

// clause ends a SELECT on datasets that finds at most one row: for an id, its latest upload.
func (r DatasetRef) clause() (clause string, args []any) {
	if r.ID != "" {
		return `WHERE id = $1 ORDER BY uploaded_at DESC, entry DESC LIMIT 1`, []any{r.ID}
	}
	return `WHERE name = $1 AND version > 0 AND CAST($2 AS bigint) IN (0, version) ORDER BY version DESC LIMIT 1`,
		[]any{r.Name, r.Version}
}

const datasetColumns = `entry, id, name, version, parent_id, created_at, listing`

func (d *Dataset) scan(row scanner, extra ...any) error {
	err := row.Scan(append([]any{&d.entry, &d.ID, &d.Name, &d.Version, &d.ParentID, &d.CreatedAt, &d.Listing},
		extra...)...)
	d.CreatedAt = d.CreatedAt.UTC()
	return err
}

func findDataset(ctx context.Context, db querier, clause string, args ...any) (d Dataset, err error) {
	err = d.scan(db.QueryRowContext(ctx, `SELECT `+datasetColumns+`, document FROM datasets `+clause, args...),
		&d.Document)
	return d, err
}

// GetDataset returns the dataset that ref names, without its content, or ErrNotFound.
func (s *Store) GetDataset(ctx context.Context, ref DatasetRef) (d Dataset, err error) {
	if !storable(ref.ID) || !storable(ref.Name) {
		return d, ErrNotFound
	}
	clause, args := ref.clause()
	err = s.do(ctx, "get a dataset", func(ctx context.Context) (err error) {
		d, err = findDataset(ctx, s.reader, clause, args...)
		return err
	})
	return d, err
}

// DatasetContent returns the content of an id, checked against it, or ErrNotFound.
func (s *Store) DatasetContent(ctx context.Context, id string) (content []byte, err error) {
	err = s.within(ctx, bulkTimeouts*s.timeout, "read dataset "+id, func(ctx context.Context) error {
		if content, err = s.readParts(ctx, id); err == nil && hashData(content) != id {
			return errors.New("it does not match its hash; delete it and upload it again")
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return content, nil
}

func (s *Store) readParts(ctx context.Context, id string) (content []byte, err error) {
	rows, err := s.reader.QueryContext(ctx,
		`SELECT bytes, data FROM dataset_contents JOIN dataset_parts USING (id) WHERE id = $1 ORDER BY part`, id)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var size int
		var part sql.RawBytes
		if err := rows.Scan(&size, &part); err != nil {
			return nil, err
		}
		if content == nil {
			content = make([]byte, 0, size)
		}
		content = append(content, part...)
	}
	if err = rows.Err(); err == nil && content == nil {
		err = sql.ErrNoRows
	}
	return content, err
}

// ListDatasets returns those of a name, or with an empty one all, newest first, and the cursor of
// the next page if there is one.
func (s *Store) ListDatasets(ctx context.Context, name string, page Page) (datasets []Dataset, next string, err error) {
	return listing[Dataset]{
		table: "datasets", columns: datasetColumns, id: "entry", equals: []textFilter{{"name", name}},
		scan: func(row scanner) (d Dataset, err error) {
			err = d.scan(row)
			return d, err
		},
		key: func(d Dataset) (time.Time, uuid.UUID) { return d.CreatedAt, d.entry },
	}.read(ctx, s, page)
}

// DeleteDataset removes one version of a name, or for an id every dataset with that content. The
// content goes with the last of them. It returns the id, or ErrNotFound or ErrInUse.
func (s *Store) DeleteDataset(ctx context.Context, ref DatasetRef) (id string, err error) {
	d, err := s.GetDataset(ctx, ref)
	if err != nil {
		return "", err
	}
	return d.ID, s.TransactBulk(ctx, "delete a dataset", func(ctx context.Context, tx *Tx) error {
		// A save of the same content takes this lock too.
		if err := tx.SQL.QueryRowContext(ctx,
			`SELECT id FROM dataset_contents WHERE id = $1`+tx.onPostgres(` FOR UPDATE`), d.ID).Scan(&id); err != nil {
			return err
		}
		if err := tx.checkUnused(ctx, Use{Kind: KindDataset, Ref: d.ID}); err != nil {
			return err
		}
		scan := func(row scanner) (Subject, error) {
			entry := Subject{Kind: KindDataset, ID: d.ID}
			err := row.Scan(&entry.Name, &entry.Version)
			return entry, err
		}
		const remove = `DELETE FROM datasets WHERE id = $1 AND ($2 OR entry = $3) RETURNING name, version`
		entries, err := queryAll(ctx, tx.SQL, scan, remove, d.ID, ref.ID != "", d.entry)
		if err == nil && len(entries) == 0 {
			return sql.ErrNoRows
		}
		for i := 0; err == nil && i < len(entries); i++ {
			err = tx.audit(ctx, Deleted, entries[i])
		}
		if err != nil {
			return err
		}
		_, err = tx.SQL.ExecContext(ctx,
			`DELETE FROM dataset_contents WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM datasets WHERE id = $1)`, d.ID)
		if breaksForeignKey(err) {
			return ErrInUse
		}
		return err
	})
}
