package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// pooledConn is a connection to a pooler, which may give each transaction another session. So it keeps nothing in
// a session: it names no prepared statement, and each transaction states its isolation level.
type pooledConn struct {
	*stdlib.Conn
	mode pgx.QueryExecMode
	// single begins the transaction of a statement that has none.
	single pgx.TxOptions
}

// newPooledConn takes the time for which a stalled client may keep the locks of a single statement.
func newPooledConn(conn *stdlib.Conn, timeout time.Duration) *pooledConn {
	const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = %d`
	mode := conn.Conn().Config().DefaultQueryExecMode
	if mode == pgx.QueryExecModeCacheStatement {
		mode = pgx.QueryExecModeCacheDescribe
	}
	single := pgx.TxOptions{BeginQuery: fmt.Sprintf(begin, timeout.Milliseconds())}
	return &pooledConn{Conn: conn, mode: mode, single: single}
}

// BeginTx takes READ COMMITTED for the default level.
func (c *pooledConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if options.Isolation == driver.IsolationLevel(sql.LevelDefault) {
		options.Isolation = driver.IsolationLevel(sql.LevelReadCommitted)
	}
	return c.Conn.BeginTx(ctx, options)
}

// ExecContext runs a statement at READ COMMITTED.
func (c *pooledConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	end, err := c.enclose(ctx, query)
	if err != nil {
		return nil, err
	}
	result, err := c.Conn.ExecContext(ctx, query, c.withMode(args))
	return result, end(err)
}

// QueryContext runs a query at READ COMMITTED.
func (c *pooledConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	end, err := c.enclose(ctx, query)
	if err != nil {
		return nil, err
	}
	rows, err := c.Conn.QueryContext(ctx, query, c.withMode(args))
	if err != nil {
		return nil, end(err)
	}
	return enclosedRows{Rows: rows, end: end}, nil
}

// withMode puts the mode where pgx looks for a query's options, before its arguments.
func (c *pooledConn) withMode(args []driver.NamedValue) []driver.NamedValue {
	return slices.Concat([]driver.NamedValue{{Value: c.mode}}, args)
}

// endFunc takes the error of a statement, ends any transaction that was begun for it, and gives the outcome of both.
type endFunc func(error) error

// enclose begins a transaction for a statement that needs one. A lone SELECT reads one snapshot at every level.
func (c *pooledConn) enclose(ctx context.Context, query string) (endFunc, error) {
	const idle = 'I'
	conn := c.Conn.Conn()
	if conn.PgConn().TxStatus() != idle || strings.HasPrefix(query, "SELECT ") {
		return func(err error) error { return err }, nil
	}
	tx, err := conn.BeginTx(ctx, c.single)
	if err != nil {
		return nil, err
	}
	return func(err error) error {
		if err != nil {
			return errors.Join(err, tx.Rollback(ctx))
		}
		return tx.Commit(ctx)
	}, nil
}

// enclosedRows end their statement's transaction when they are closed. database/sql reports a failure of that as
// the error of the rows.
type enclosedRows struct {
	driver.Rows
	end endFunc
}

func (r enclosedRows) Close() error { return r.end(r.Rows.Close()) }
