package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"
)

// insert writes all of a row or nothing, and sets its Version and CreatedAt. It may give
// errKeyTaken or errLineMoved.
func (s *Store) insert(ctx context.Context, row *pendingModel) error {
	if s.postgres != nil && row.also == nil {
		return insertPostgres(ctx, s.writer, row)
	}
	return s.commit(ctx, s.timeout, func(ctx context.Context, tx *Tx) (err error) {
		if s.postgres != nil {
			err = insertPostgres(ctx, tx.SQL, row)
		} else {
			err = insertSQLite(ctx, tx, row)
		}
		if err != nil || row.also == nil {
			return err
		}
		return row.also(ctx, tx, row.Model)
	})
}

// postgresInsert is one statement: atomic, one round trip, and no lock is left with a client
// that stalls. The upsert locks the line until commit: saves to a line take turns, a failed
// one gives its number back, and the clock, read after it, orders them as their versions do.
// The lock on the parent keeps a delete from taking the parts that the new one continues.
//
// After givenValues come the data's part ($17), row.after ($18), row.counted ($19), the actor and the coverage.
const postgresInsert = `
WITH counted AS (
	INSERT INTO model_lines (line, last_version) SELECT $3::text, $18::bigint + 1
	WHERE $19 AND ($4::uuid IS NULL OR EXISTS (SELECT FROM models WHERE id = $4 FOR KEY SHARE))
	ON CONFLICT (line) DO UPDATE SET last_version = model_lines.last_version + 1
	WHERE $18 IN (0, model_lines.last_version)
	RETURNING last_version
), model AS (
	INSERT INTO models (` + givenColumns + `, version, created_at)
	SELECT ` + givenValues + `, last_version, clock_timestamp()
	FROM (SELECT last_version FROM counted UNION ALL SELECT 1 WHERE NOT $19) AS next
	RETURNING id, name, data_run, version, created_at
), data AS (
	INSERT INTO model_data (run, version, data) SELECT data_run, version, $17 FROM model
), covered AS (
	INSERT INTO model_assets (model_id, asset, last_day, differences)
	SELECT id, asset, $24::text, $25::boolean FROM model, unnest($23::text[]) AS asset
), entry AS (
	INSERT INTO audit_log (` + auditColumns + `)
	SELECT id, created_at, $20, $21, $22, 'created', 'model', id::text, COALESCE(name, ''), version FROM model
)
SELECT version, created_at FROM model`

// insertPostgres writes the model, its data, its coverage and its audit entry.
func insertPostgres(ctx context.Context, db querier, row *pendingModel) error {
	by := actorOf(ctx)
	args := row.values(notNull(row.part), row.after, row.counted(), by.Caller, by.Name, by.RequestID)
	args = append(args, row.Coverage.assetsAsText(), row.Coverage.LastDay, row.Coverage.Differences)
	err := db.QueryRowContext(ctx, postgresInsert, args...).Scan(&row.Version, utc{&row.CreatedAt})
	const uniqueViolation = "23505"
	e, ok := errors.AsType[*pgconn.PgError](err)
	if ok && e.Code == uniqueViolation && e.ConstraintName == "models_key" {
		return errKeyTaken
	}
	return noRowsAs(err, errLineMoved)
}

// insertSQLite takes the steps of postgresInsert one by one.
func insertSQLite(ctx context.Context, tx *Tx, row *pendingModel) error {
	const (
		nextVersion = `INSERT INTO model_lines (line, last_version) SELECT $1, $2 + 1
			WHERE $2 = 0 OR EXISTS (SELECT 1 FROM models WHERE id = $3)
			ON CONFLICT (line) DO UPDATE SET last_version = last_version + 1
			WHERE $2 IN (0, last_version) RETURNING last_version`
		insertModel = `INSERT INTO models (` + givenColumns + `, version, created_at)
			VALUES (` + givenValues + `, $17, $18)
			ON CONFLICT (key_hash) WHERE key_hash IS NOT NULL DO NOTHING RETURNING version`
		insertData = `INSERT INTO model_data (run, version, data) VALUES ($1, $2, $3)`
	)
	// Read under the write lock, so that times are in the order of versions.
	row.CreatedAt = Now()
	version := int64(1)
	if row.counted() {
		if err := tx.row(ctx, nextVersion, row.line, row.after, row.Parent).Scan(&version); err != nil {
			return noRowsAs(err, errLineMoved)
		}
	}
	if err := tx.row(ctx, insertModel, row.values(version, row.CreatedAt)...).Scan(&row.Version); err != nil {
		return noRowsAs(err, errKeyTaken)
	}
	if err := tx.exec(ctx, insertData, row.run, row.Version, notNull(row.part)); err != nil {
		return err
	}
	if err := tx.cover(ctx, row.ID, row.Coverage); err != nil {
		return err
	}
	return tx.audit(ctx, Created, Subject{Kind: KindModel, ID: row.ID.String(), Name: row.Name, Version: row.Version})
}

// counted reports whether the row's version comes from model_lines.
func (r *pendingModel) counted() bool { return r.Name != "" || r.Parent != uuid.Nil }

// The columns of models that are known before the insert, and their placeholders.
const (
	givenColumns = `id, name, line, parent_id, volatility, distribution, nobs, converged,
		data_hash, key_hash, request_hash, document, listing, covariance, data_run, data_bytes`
	givenValues = `$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16`
)

// values returns the arguments for givenValues, then more.
func (r *pendingModel) values(more ...any) []any {
	name := sql.NullString{String: r.Name, Valid: r.Name != ""}
	parent := uuid.NullUUID{UUID: r.Parent, Valid: r.Parent != uuid.Nil}
	return append([]any{
		r.ID, name, r.line, parent, r.Volatility, r.Distribution, r.NObs, r.Converged,
		r.DataHash, r.once.keyHash(), r.once.requestHash(), notNull(r.Document), notNull(r.Listing),
		r.Covariance, r.run, len(r.data),
	}, more...)
}
