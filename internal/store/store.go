// Package store keeps models, datasets, portfolios, backtests, batches, jobs, events, API keys and
// the audit log, in Postgres or SQLite. Their documents are opaque to it, and it knows nothing of risk: of
// riskd it imports only the migrations and pkg/fault. docs/storage.md describes the schema and what is promised
// of versions and idempotency keys.
//
// Each kind of thing has its files, with one function that scans its row. A method of [Store] is a whole
// operation under the store's timeout, and its error is one that callers can test with errors.Is. A method of
// [Tx] is a step within a transaction. Both are written with the helpers of query.go, in SQL that both
// databases take.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// Defaults for the zero fields of Config.
const (
	DefaultMaxConnections = 16
	DefaultTimeout        = 10 * time.Second
)

// Config chooses and bounds the database.
type Config struct {
	// URL is a postgres:// URL. If it is empty, the store is a SQLite file in DataDir.
	URL string
	// DataDir is created if it is missing.
	DataDir string
	// MaxConnections bounds the connections to Postgres, or the readers of SQLite.
	MaxConnections int
	// Timeout bounds each call, the wait for a connection included. Past it the call
	// fails with ErrUnavailable. Migrations are bounded only by the context of Open.
	Timeout time.Duration
}

// Store is safe for concurrent use, and any number of them can share a database.
type Store struct {
	// On Postgres these are one pool. SQLite takes one writer at a time, so there writers
	// queue for a single connection instead of polling the file's lock.
	reader, writer *sql.DB
	timeout        time.Duration
	// password is masked in errors.
	password string
	// postgres is nil on SQLite.
	postgres *pgx.ConnConfig
	// pooled is set if Postgres is reached through a pooler.
	pooled bool
	health *health
}

// Open connects and brings the schema up to date. It refuses a database that a newer
// release has migrated, with ErrNewerSchema.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	if cfg.MaxConnections < 0 || cfg.Timeout < 0 {
		return nil, fmt.Errorf("the database's connection limit (%d) and timeout (%s) must not be negative",
			cfg.MaxConnections, cfg.Timeout)
	}
	cfg.MaxConnections = cmp.Or(cfg.MaxConnections, DefaultMaxConnections)
	cfg.Timeout = cmp.Or(cfg.Timeout, DefaultTimeout)

	open := openPostgres
	if cfg.URL == "" {
		open = openSQLite
	}
	s, err := open(ctx, cfg)
	if err != nil {
		return nil, err
	}
	// Set after migrating, which on Postgres needs a second connection for its lock.
	s.reader.SetMaxOpenConns(cfg.MaxConnections)
	s.reader.SetMaxIdleConns(cfg.MaxConnections)
	return s, nil
}

// Ping reports whether the models can be read.
func (s *Store) Ping(ctx context.Context) error {
	_, err := readOne(ctx, s, "ping the database", scanValue[bool], `SELECT EXISTS (SELECT 1 FROM models)`)
	return err
}

// Pooled reports whether Postgres is reached through a pooler, where no notice comes of other replicas' work.
func (s *Store) Pooled() bool { return s.pooled }

// Close releases the connections.
func (s *Store) Close() error {
	s.health.stop()
	return errors.Join(s.reader.Close(), s.writer.Close())
}

// onPostgres returns a locking clause that SQLite, with its one writer, neither knows nor needs.
func (s *Store) onPostgres(clause string) string {
	if s.postgres == nil {
		return ""
	}
	return clause
}

// do runs one operation under the timeout and classifies its error. The action begins the error's text.
func (s *Store) do(ctx context.Context, action string, operation func(context.Context) error) error {
	return s.within(ctx, s.timeout, action, operation)
}

// within is do with another timeout.
func (s *Store) within(
	ctx context.Context, timeout time.Duration, action string, operation func(context.Context) error,
) error {
	bounded, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err := s.watched(bounded, operation)
	if err == nil {
		return nil
	}
	// The caller's own deadline is no fault of the database. The driver may see it pass before ctx does.
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		return fmt.Errorf("%s: %w", action, context.DeadlineExceeded)
	}
	return s.explain(bounded, action, err)
}
