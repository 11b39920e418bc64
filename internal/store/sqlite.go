package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	sqliteFile       = "riskd.db"
	lockPollInterval = 10 * time.Millisecond
)

// openSQLite opens and migrates the file in the data directory, and creates both if they are missing.
func openSQLite(ctx context.Context, cfg Config) (*Store, error) {
	if cfg.DataDir == "" {
		return nil, errors.New("storage needs a database URL or a data directory")
	}
	path, err := filepath.Abs(filepath.Join(cfg.DataDir, sqliteFile))
	if err != nil {
		return nil, fmt.Errorf("find the data directory: %w", err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, fmt.Errorf("create the data directory: %w", err)
	}
	dsn := sqliteDSN(path, cfg.Timeout)
	s := &Store{timeout: cfg.Timeout, health: newHealth()}
	if s.writer, err = sql.Open("sqlite", dsn); err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	if s.reader, err = sql.Open("sqlite", dsn+"&_query_only=1"); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	if err := migrateSQLite(ctx, s.writer, path); err != nil {
		return nil, errors.Join(s.explain(ctx, "open "+path, err), s.Close())
	}
	return s, nil
}

// sqliteDSN is a file: URL, in which ?, # and % of the path are escaped.
func sqliteDSN(path string, busyTimeout time.Duration) string {
	options := url.Values{
		"_busy_timeout": {strconv.FormatInt(busyTimeout.Milliseconds(), 10)},
		"_journal_mode": {"WAL"},
		"_synchronous":  {"FULL"},
		"_foreign_keys": {"1"},
		// A deferred transaction that later writes fails at once if another process has written.
		"_txlock":              {"immediate"},
		"_time_integer_format": {"unix_micro"},
		"_inttotime":           {"1"},
		// macOS needs fullfsync to reach the disk. The limit shrinks the log after a large save.
		"_pragma": {"fullfsync(1)", "journal_size_limit(67108864)"},
	}
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // C:/…
	}
	return (&url.URL{Scheme: "file", Path: path, RawQuery: options.Encode()}).String()
}

// migrateSQLite locks before the first connection is made, because the switch of a new
// file to WAL does not wait for the busy timeout.
func migrateSQLite(ctx context.Context, db *sql.DB, path string) error {
	lock := flock.New(path + ".lock")
	if _, err := lock.TryLockContext(ctx, lockPollInterval); err != nil {
		return err
	}
	return errors.Join(migrate(ctx, db, goose.DialectSQLite3, "sqlite"), lock.Unlock())
}

// sqliteUnavailable reports whether an error is the fault of the file, its disk or its locks.
func sqliteUnavailable(err error) bool {
	e, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return false
	}
	switch e.Code() & 0xff { // the primary result code
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR,
		sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_NOMEM, sqlite3.SQLITE_PROTOCOL:
		return true
	}
	return false
}
