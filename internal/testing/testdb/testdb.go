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
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// patience bounds each step of set-up and clean-up, generously for a loaded machine.
const patience = time.Minute

// URL returns the URL of a new, empty database that is removed when the test ends.
func URL(tb testing.TB) string {
	tb.Helper()
	server := os.Getenv("RISKD_TEST_DATABASE_URL")
	if server == "" {
		server = throwawayServer(tb)
	}
	u, err := url.Parse(server)
	if err != nil || !strings.HasPrefix(u.Scheme, "postgres") {
		tb.Fatal("RISKD_TEST_DATABASE_URL is not a postgres:// URL")
	}
	name := "riskd_test_" + strings.ToLower(rand.Text())
	// Unlike template1, template0 is certain to be empty and to have no one connected.
	if err := execute(server, "CREATE DATABASE "+name+" TEMPLATE template0"); err != nil {
		tb.Fatalf("create a test database: %v", err)
	}
	tb.Cleanup(func() {
		if err := execute(server, "DROP DATABASE "+name+" WITH (FORCE)"); err != nil {
			tb.Errorf("drop the test database: %v", err)
		}
	})
	options := u.Query()
	options.Del("dbname")
	u.Path = "/" + name
	u.RawQuery = strings.ReplaceAll(options.Encode(), "+", "%20")
	return u.String()
}

// unavailable ends a test for which there is no Postgres.
func unavailable(tb testing.TB, reason error) {
	tb.Helper()
	const remedy = "install Postgres or set RISKD_TEST_DATABASE_URL"
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI=true needs Postgres (%s): %v", remedy, reason)
	}
	tb.Skipf("no Postgres (%s): %v", remedy, reason)
}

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
