package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/google/uuid"
)

// ErrNoBatch means that no finished batch has the id.
var ErrNoBatch = errors.New("no such batch")

// Batch is a finished regulatory batch. It never changes. Its row exists from the start of its job, and has a
// job_id for as long as the batch is open.
type Batch struct {
	// ID is that of its job, and CreatedAt the time of its submission.
	ID                    uuid.UUID
	CreatedAt, FinishedAt time.Time
	Status                string
	// Listing and Document are opaque to the store. A list leaves out the Document.
	Listing, Document []byte
}

const batchColumns = `id, created_at, finished_at, status, listing`

// scanBatch reads batchColumns and the document.
func scanBatch(row scanner) (b Batch, err error) {
	err = row.Scan(&b.ID, utc{&b.CreatedAt}, utc{&b.FinishedAt}, &b.Status, &b.Listing, &b.Document)
	return b, noRowsAs(err, ErrNoBatch)
}

// OpenBatch starts the batch of a job, for the figures of a date, and keeps what it uses from being
// deleted. It gives a *GoneError if some of that already is. It does nothing if the batch is open or
// the job has finished. A job that does not succeed takes its batch with it.
func (s *Store) OpenBatch(ctx context.Context, job uuid.UUID, date string, uses []Use) error {
	return s.TransactBulk(ctx, "open a batch", func(ctx context.Context, tx *Tx) error {
		j, err := tx.LockJob(ctx, job)
		if err != nil || j.State.Finished() {
			return err
		}
		const insert = `INSERT INTO batches (id, job_id, date, created_at) VALUES ($1, $1, $2, $3)
			ON CONFLICT DO NOTHING`
		added, err := rowsAffected(tx.SQL.ExecContext(ctx, insert, job, date, j.CreatedAt))
		if err != nil || added == 0 {
			return err
		}
		return tx.keep(ctx, job, uses)
	})
}

// FinishBatch makes an open batch visible and permanent, with its job's request as its input.
// It belongs in the transaction that finishes the job. The batch's CreatedAt is ignored.
func (tx *Tx) FinishBatch(ctx context.Context, b Batch) error {
	const (
		finish = `UPDATE batches SET job_id = NULL, finished_at = $2, status = $3, listing = $4, document = $5
			WHERE id = $1 AND job_id IS NOT NULL RETURNING id`
		keepInput = `INSERT INTO batch_inputs (batch_id, input)
			SELECT job_id, request FROM job_requests WHERE job_id = $1`
	)
	err := tx.row(ctx, finish, b.ID, b.FinishedAt, b.Status, notNull(b.Listing), notNull(b.Document)).Scan(&b.ID)
	if err != nil {
		return noRowsAs(err, ErrNoBatch)
	}
	if err := tx.exec(ctx, keepInput, b.ID); err != nil {
		return err
	}
	return tx.audit(ctx, Created, Subject{Kind: KindBatch, ID: b.ID.String()})
}

// GetBatch returns a finished batch, or ErrNoBatch.
func (s *Store) GetBatch(ctx context.Context, id uuid.UUID) (Batch, error) {
	const query = `SELECT ` + batchColumns + `, document FROM batches WHERE id = $1 AND job_id IS NULL`
	return readOne(ctx, s, "get a batch", scanBatch, query, id)
}

// BatchInput returns the request of a finished batch's job, or ErrNoBatch.
func (s *Store) BatchInput(ctx context.Context, id uuid.UUID) ([]byte, error) {
	const query = `SELECT input FROM batch_inputs WHERE batch_id = $1`
	return readOne(ctx, s, "read the input of a batch", scanValueOr[[]byte](ErrNoBatch), query, id)
}

// BatchQuery selects a page of batches. A filter at its zero value is not applied.
type BatchQuery struct {
	Date, Status string
	Page
}

// ListBatches returns finished batches, the last submitted first, and the cursor of the next page if there is one.
func (s *Store) ListBatches(ctx context.Context, q BatchQuery) (batches []Batch, next string, err error) {
	return listing[Batch]{
		table:   "batches",
		columns: batchColumns + ", NULL",
		only:    "job_id IS NULL",
		scan:    scanBatch,
		key:     func(b Batch) (time.Time, uuid.UUID) { return b.CreatedAt, b.ID },
		equals:  []textFilter{{"date", q.Date}, {"status", q.Status}},
	}.read(ctx, s, q.Page)
}

// DeleteBatch removes a finished batch with its results, and frees what it used.
// It gives ErrNoBatch, or a *UsedError if a later batch has its history from this one.
func (s *Store) DeleteBatch(ctx context.Context, id uuid.UUID) error {
	return s.TransactBulk(ctx, "delete a batch", func(ctx context.Context, tx *Tx) error {
		lock := `SELECT id FROM batches WHERE id = $1 AND job_id IS NULL` + s.onPostgres(` FOR UPDATE`)
		if err := tx.row(ctx, lock, id).Scan(&id); err != nil {
			return noRowsAs(err, ErrNoBatch)
		}
		if err := tx.checkUnused(ctx, Use{Kind: KindBatch, Ref: id.String()}); err != nil {
			return err
		}
		if err := tx.exec(ctx, `DELETE FROM batches WHERE id = $1`, id); err != nil {
			return err
		}
		return tx.audit(ctx, Deleted, Subject{Kind: KindBatch, ID: id.String()})
	})
}

// lockOpenBatch returns the date of an open batch, which then stays open and in place until the
// transaction ends. If it is not open, there is nothing to add to it.
func (tx *Tx) lockOpenBatch(ctx context.Context, id uuid.UUID) (date string, open bool, err error) {
	lock := `SELECT date FROM batches WHERE id = $1 AND job_id IS NOT NULL` + tx.store.onPostgres(` FOR SHARE`)
	err = tx.row(ctx, lock, id).Scan(&date)
	if errors.Is(err, sql.ErrNoRows) {
		return "", false, nil
	}
	return date, err == nil, err
}
