//go:build unix

package faulttest

import (
	"database/sql"
	"flag"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/riskd/riskd/internal/testing/proctest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them run at once than there are cores. -parallel overrides it.
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	proctest.Main(m)
}

// database is Postgres at url, or else SQLite in dir.
type database struct{ url, dir string }

// onBoth runs a test with a maker of empty databases of each kind.
func onBoth(t *testing.T, test func(t *testing.T, empty func(*testing.T) database)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, func(t *testing.T) database { return database{dir: t.TempDir()} })
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		test(t, func(t *testing.T) database { return database{url: testdb.URL(t)} })
	})
}

// env is the settings of a process on this database.
func (d database) env(more ...string) []string {
	return append([]string{"RISKD_DATABASE_URL=" + d.url, "RISKD_DATA_DIR=" + d.dir}, more...)
}

func (d database) serve(t *testing.T, env ...string) *proctest.Process {
	t.Helper()
	return proctest.Launch(t, d.env(env...)).Listening()
}

// keys runs that command, and returns what it prints.
func (d database) keys(t *testing.T, args ...string) string {
	t.Helper()
	output, err := proctest.Command(t, d.env(), append([]string{"keys"}, args...)...).Output()
	must(t, err)
	return strings.TrimSpace(string(output))
}

func (d database) file() string { return filepath.Join(d.dir, "riskd.db") }

// connect opens the database beside riskd. The caller closes it.
func (d database) connect(t *testing.T) *sql.DB {
	t.Helper()
	driver, source := "pgx", d.url
	if d.url == "" {
		driver, source = "sqlite", d.file()+"?_busy_timeout=60000"
	}
	db, err := sql.Open(driver, source)
	must(t, err)
	return db
}

func (d database) execute(t *testing.T, statements string) {
	t.Helper()
	db := d.connect(t)
	defer db.Close()
	_, err := db.ExecContext(t.Context(), statements)
	must(t, err)
}

// ask runs a query for one value.
func ask[T any](t *testing.T, d database, query string) (value T) {
	t.Helper()
	db := d.connect(t)
	defer db.Close()
	must(t, db.QueryRowContext(t.Context(), query).Scan(&value))
	return value
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
