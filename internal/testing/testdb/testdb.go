// Package testdb gives tests an empty Postgres database.
//
// With RISKD_TEST_DATABASE_URL set, each test gets a database of its own on that server.
// Otherwise it gets one on a throwaway server, which the first call starts from the installed
// Postgres programs and which ends with the test process.
// With neither the test is skipped; with CI=true it fails.
package testdb

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// patience bounds each step of set-up and clean-up, generously for a loaded machine.
const patience = time.Minute

// The failures for which a test is skipped.
var (
	errUnavailable = errors.New("no Postgres (install Postgres or set RISKD_TEST_DATABASE_URL)")
	errNoPooler    = errors.New("no PgBouncer (install pgbouncer)")
)

// URL returns the URL of a new, empty database that is removed when the test ends.
func URL(tb testing.TB) string {
	tb.Helper()
	database, drop, err := Create()
	skipOrFail(tb, err)
	tb.Cleanup(func() {
		if err := drop(); err != nil {
			tb.Errorf("drop the test database: %v", err)
		}
	})
	return database
}

// Create is URL for a caller that is no test, and calls drop itself.
func Create() (database string, drop func() error, err error) {
	server := os.Getenv("RISKD_TEST_DATABASE_URL")
	if server == "" {
		server, err = throwawayServer()
		if err != nil {
			return "", nil, err
		}
	}
	u, err := url.Parse(server)
	if err != nil || !strings.HasPrefix(u.Scheme, "postgres") {
		return "", nil, errors.New("RISKD_TEST_DATABASE_URL is not a postgres:// URL")
	}
	name := "riskd_test_" + strings.ToLower(rand.Text())
	// Unlike template1, template0 is certain to be empty and to have no one connected.
	if err := execute(server, "CREATE DATABASE "+name+" TEMPLATE template0"); err != nil {
		return "", nil, fmt.Errorf("create a test database: %w", err)
	}
	options := u.Query()
	options.Del("dbname")
	u.Path = "/" + name
	u.RawQuery = strings.ReplaceAll(options.Encode(), "+", "%20")
	drop = func() error { return execute(server, "DROP DATABASE "+name+" WITH (FORCE)") }
	return u.String(), drop, nil
}

// skipOrFail ends a test on an error. It skips one that lacks Postgres or PgBouncer, except in CI.
func skipOrFail(tb testing.TB, err error) {
	tb.Helper()
	switch {
	case err == nil:
	case !errors.Is(err, errUnavailable) && !errors.Is(err, errNoPooler):
		tb.Fatal(err)
	case os.Getenv("CI") == "true":
		tb.Fatalf("CI=true allows no skip: %v", err)
	default:
		tb.Skip(err)
	}
}

// execute runs one statement on a connection of its own.
func execute(server, statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, server)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}
