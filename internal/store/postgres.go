package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/pressly/goose/v3"
)

const (
	// migrationLock is the key of an advisory lock: "riskd" in ASCII.
	migrationLock int64 = 0x7269736b64
	// migrationPollInterval is the time between two tries for that lock.
	migrationPollInterval = 50 * time.Millisecond
	// connectionLifetime lets the pool follow a failover or a change of DNS.
	connectionLifetime = 30 * time.Minute
)

// openPostgres connects and migrates. Its error is ErrUnavailable only if a later try may succeed.
func openPostgres(ctx context.Context, cfg Config) (*Store, error) {
	conn, err := parsePostgresURL(cfg.URL)
	if err != nil {
		return nil, err
	}
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = cfg.Timeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "riskd"
	}
	health := newHealth()
	conn.Tracer = health
	connector := newConnector(conn, cfg.Timeout, health)
	db := sql.OpenDB(connector)
	db.SetConnMaxLifetime(connectionLifetime)
	s := &Store{reader: db, writer: db, timeout: cfg.Timeout, password: conn.Password, postgres: conn, health: health}
	if err := migratePostgres(ctx, db); err != nil {
		explained := s.explain(ctx, "open the Postgres database", err)
		if misconfigured(err) {
			explained = errors.New(explained.Error()) // This drops ErrUnavailable: to wait would not help.
		}
		return nil, errors.Join(explained, s.Close())
	}
	s.pooled = connector.pooled.Load()
	return s, nil
}

// misconfigured reports whether the server is up, and refuses the user or lacks the database.
func misconfigured(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && !serverUnavailable(refusal)
}

// parsePostgresURL never quotes the URL: in a malformed one, any part may be the password.
func parsePostgresURL(url string) (*pgx.ConnConfig, error) {
	malformed := errors.New("the database URL must be postgres://USER:PASSWORD@HOST:PORT/DATABASE with valid " +
		"options, and special characters percent-encoded (@ as %40, / as %2F, % as %25)")
	if !strings.HasPrefix(url, "postgres://") && !strings.HasPrefix(url, "postgresql://") {
		return nil, malformed
	}
	conn, err := pgx.ParseConfig(url)
	if fileErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("the database URL names a file that cannot be read: %w", fileErr)
	}
	// A bare @ or / in a password pushes its end into the host or the database's name.
	if err != nil || strings.Contains(conn.Host+conn.Database, "@") {
		return nil, malformed
	}
	return conn, nil
}

// migratePostgres migrates under an advisory lock, so that replicas which start together take turns.
// Between tries a replica holds no session: those that wait could else take all of a pooler's.
func migratePostgres(ctx context.Context, db *sql.DB) error {
	for {
		locked, err := tryMigratePostgres(ctx, db)
		if locked || err != nil {
			return err
		}
		select {
		case <-time.After(migrationPollInterval):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// tryMigratePostgres migrates if the lock is free, and reports whether it was.
func tryMigratePostgres(ctx context.Context, db *sql.DB) (locked bool, err error) {
	// The transaction only holds the lock, which therefore ends even if the process dies.
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return false, err
	}
	defer tx.Rollback()
	locked, err = scanValue[bool](tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock($1)`, migrationLock))
	if err != nil || !locked {
		return false, err
	}
	return true, migrate(ctx, db, goose.DialectPostgres, "postgres")
}

// unavailableStates are the SQLSTATE codes, or their classes, that no request is to blame for.
var unavailableStates = []string{
	"08",    // connection exception
	"25P03", // a transaction was ended for being idle too long
	"25006", // read-only transaction: a standby, as during a failover
	"40",    // serialization failure, deadlock
	"53",    // disk full, out of memory, too many connections
	"55P03", // lock timeout
	"57",    // shutdown, start-up, statement timeout
	"58",    // I/O error
}

// serverUnavailable includes a panic, whatever its code: the server could not write its log, and ends.
func serverUnavailable(e *pgconn.PgError) bool {
	return e.SeverityUnlocalized == "PANIC" ||
		slices.ContainsFunc(unavailableStates, func(state string) bool { return strings.HasPrefix(e.Code, state) })
}

// postgresUnavailable reports whether an error is the fault of the server or of the way to it.
func postgresUnavailable(err error) bool {
	if errors.As(err, new(*pgconn.ConnectError)) || errors.As(err, new(*net.OpError)) {
		return true
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return serverUnavailable(refusal)
	}
	return pgconn.Timeout(err) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
