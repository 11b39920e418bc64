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

	// entry identifies the row, as the ID only does the content.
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

// selectDataset begins a query whose row is one for scanDataset.
const selectDataset = `SELECT ` + datasetColumns + `, document FROM datasets `

// scanDataset reads datasetColumns and the document.
func scanDataset(row scanner) (d Dataset, err error) {
	err = row.Scan(&d.entry, &d.ID, &d.Name, &d.Version, &d.ParentID, utc{&d.CreatedAt}, &d.Listing, &d.Document)
	return d, err
}

// GetDataset returns the dataset that ref names, without its content, or ErrNotFound.
func (s *Store) GetDataset(ctx context.Context, ref DatasetRef) (Dataset, error) {
	if !storable(ref.ID) || !storable(ref.Name) {
		return Dataset{}, ErrNotFound
	}
	clause, args := ref.clause()
	return readOne(ctx, s, "get a dataset", scanDataset, selectDataset+clause, args...)
}

// DatasetContent returns the content of an id, checked against it, or ErrNotFound.
func (s *Store) DatasetContent(ctx context.Context, id string) ([]byte, error) {
	const query = `SELECT bytes, data FROM dataset_contents JOIN dataset_parts USING (id) WHERE id = $1 ORDER BY part`
	var content []byte
	addPart := func(row scanner) error {
		var size int // of all parts
		var part sql.RawBytes
		err := row.Scan(&size, &part)
		if content == nil {
			content = make([]byte, 0, size)
		}
		content = append(content, part...)
		return err
	}
	err := s.within(ctx, bulkTimeouts*s.timeout, "read dataset "+id, func(ctx context.Context) error {
		err := eachRow(ctx, s.reader, addPart, query, id)
		switch {
		case err != nil:
			return err
		case content == nil:
			return sql.ErrNoRows
		case hashData(content) != id:
			return errors.New("it does not match its hash; delete it and upload it again")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return content, nil
}

// ListDatasets returns those of a name, or with an empty one all, newest first, and the cursor of
// the next page if there is one.
func (s *Store) ListDatasets(ctx context.Context, name string, page Page) (datasets []Dataset, next string, err error) {
	return listing[Dataset]{
		table:   "datasets",
		columns: datasetColumns + ", NULL",
		id:      "entry",
		equals:  []textFilter{{"name", name}},
		scan:    scanDataset,
		key:     func(d Dataset) (time.Time, uuid.UUID) { return d.CreatedAt, d.entry },
	}.read(ctx, s, page)
}

// DeleteDataset removes one version of a name, or for an id every dataset with that content. The
// content goes with the last of them. It returns the id, or ErrNotFound or ErrInUse.
func (s *Store) DeleteDataset(ctx context.Context, ref DatasetRef) (id string, err error) {
	d, err := s.GetDataset(ctx, ref)
	if err != nil {
		return "", err
	}
	err = s.TransactBulk(ctx, "delete a dataset", func(ctx context.Context, tx *Tx) error {
		// A save of the same content takes this lock too.
		lock := `SELECT id FROM dataset_contents WHERE id = $1` + s.onPostgres(` FOR UPDATE`)
		if err := tx.row(ctx, lock, d.ID).Scan(&id); err != nil {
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
		if err != nil {
			return err
		}
		if len(entries) == 0 {
			return sql.ErrNoRows
		}
		for _, entry := range entries {
			if err := tx.audit(ctx, Deleted, entry); err != nil {
				return err
			}
		}
		err = tx.exec(ctx,
			`DELETE FROM dataset_contents WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM datasets WHERE id = $1)`, d.ID)
		if breaksForeignKey(err) {
			return ErrInUse
		}
		return err
	})
	return d.ID, err
}
