package store

import (
	"context"
	"database/sql"
	"time"
)

// querier is a *sql.DB or *sql.Tx.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// scanner is a *sql.Row or *sql.Rows.
type scanner interface{ Scan(dest ...any) error }

// scanFunc reads a T from a row. A query that leaves a large column out selects NULL in its place, so that one
// such function serves all queries of a table.
type scanFunc[T any] func(scanner) (T, error)

// scanValue reads a row of one column.
func scanValue[T any](row scanner) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}

// scanValueOr is scanValue with an error of its own for a missing row.
func scanValueOr[T any](missing error) scanFunc[T] {
	return func(row scanner) (T, error) {
		value, err := scanValue[T](row)
		return value, noRowsAs(err, missing)
	}
}

// utc scans a time in UTC, and NULL as the zero time.
type utc struct{ into *time.Time }

func (u utc) Scan(column any) error {
	var t sql.NullTime
	err := t.Scan(column)
	*u.into = t.Time.UTC()
	return err
}

// eachRow visits the rows of a query until visit fails.
func eachRow(ctx context.Context, db querier, visit func(scanner) error, query string, args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// queryAll returns the rows of a query that is part of an operation.
func queryAll[T any](ctx context.Context, db querier, scan scanFunc[T], query string, args ...any) ([]T, error) {
	var all []T
	collect := func(row scanner) error {
		item, err := scan(row)
		all = append(all, item)
		return err
	}
	if err := eachRow(ctx, db, collect, query, args...); err != nil {
		return nil, err
	}
	return all, nil
}

// call is Store.do for an operation that has a result.
func call[T any](
	ctx context.Context, s *Store, action string, operation func(context.Context) (T, error),
) (result T, err error) {
	err = s.do(ctx, action, func(ctx context.Context) error {
		result, err = operation(ctx)
		return err
	})
	return result, err
}

// readOne is an operation that reads one row. If there is none it gives ErrNotFound, or what scan makes of that.
func readOne[T any](
	ctx context.Context, s *Store, action string, scan scanFunc[T], query string, args ...any,
) (T, error) {
	return call(ctx, s, action, func(ctx context.Context) (T, error) {
		return scan(s.reader.QueryRowContext(ctx, query, args...))
	})
}

// readAll is an operation that reads the rows of one query.
func readAll[T any](
	ctx context.Context, s *Store, action string, scan scanFunc[T], query string, args ...any,
) ([]T, error) {
	return call(ctx, s, action, func(ctx context.Context) ([]T, error) {
		return queryAll(ctx, s.reader, scan, query, args...)
	})
}

// write is an operation of one statement. It counts the rows changed.
func (s *Store) write(ctx context.Context, action, statement string, args ...any) (int, error) {
	return call(ctx, s, action, func(ctx context.Context) (int, error) {
		return rowsAffected(s.writer.ExecContext(ctx, statement, args...))
	})
}

// exec runs a statement in the transaction.
func (tx *Tx) exec(ctx context.Context, statement string, args ...any) error {
	_, err := tx.SQL.ExecContext(ctx, statement, args...)
	return err
}

// row runs a query of one row in the transaction.
func (tx *Tx) row(ctx context.Context, query string, args ...any) *sql.Row {
	return tx.SQL.QueryRowContext(ctx, query, args...)
}

func rowsAffected(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	return int(n), err
}
