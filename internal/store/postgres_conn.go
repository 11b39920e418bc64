package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// connector makes connections on which all work is READ COMMITTED, whatever the server's default: the store's,
// the migrations' and River's. They all wait for a lock and then read what its holder wrote, which stricter levels
// refuse or hide. The level is not sent at start-up, because PgBouncer refuses such a client.
type connector struct {
	driver.Connector
	// timeout is the store's.
	timeout time.Duration
	// pooled is set once a connection has been found to lead to a pooler.
	pooled atomic.Bool
}

func newConnector(cfg *pgx.ConnConfig, timeout time.Duration, health *health) *connector {
	return &connector{Connector: stdlib.GetConnector(*cfg, stdlib.OptionShouldPing(health.doubts)), timeout: timeout}
}

// Connect is half of driver.Connector.
func (c *connector) Connect(ctx context.Context) (driver.Conn, error) {
	opened, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	conn, err := c.setUp(ctx, opened.(*stdlib.Conn))
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return conn, nil
}

// setUp sets the level once on a session of our own. A pooler's sessions may be shared, so nothing is set on them.
func (c *connector) setUp(ctx context.Context, conn *stdlib.Conn) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, conn.Conn().Config().ConnectTimeout)
	defer cancel()
	pooled, err := leadsToPooler(ctx, conn.Conn())
	if err != nil {
		return nil, err
	}
	if pooled {
		c.pooled.Store(true)
		return newPooledConn(conn, c.timeout), nil
	}
	_, err = conn.Conn().Exec(ctx, `SET default_transaction_isolation = 'read committed'`)
	return conn, err
}

// leadsToPooler tells a pooler by the process id that it announces: it has no one server process, and makes one up.
func leadsToPooler(ctx context.Context, conn *pgx.Conn) (bool, error) {
	var serving uint32
	err := conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&serving)
	return serving != conn.PgConn().PID(), err
}
