//go:build unix

package faulttest

import (
	"database/sql"
	"flag"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/riskd/riskd/internal/testing/assert"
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

// serve starts riskd on the database, and waits until it listens.
func (d database) serve(t *testing.T, env ...string) *proctest.Process {
	t.Helper()
	return proctest.Launch(t, d.env(env...)).Listening()
}

// terminate shuts a process down in good order, and returns its exit code.
func terminate(p *proctest.Process) int {
	p.Signal(syscall.SIGTERM)
	return p.ExitCode()
}

// keys runs riskd keys, and returns what it prints.
func (d database) keys(t *testing.T, args ...string) string {
	t.Helper()
	output, err := proctest.Command(t, d.env(), append([]string{"keys"}, args...)...).Output()
	assert.NoError(t, err)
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
	assert.NoError(t, err)
	return db
}

func (d database) execute(t *testing.T, statements string) {
	t.Helper()
	db := d.connect(t)
	defer db.Close()
	_, err := db.ExecContext(t.Context(), statements)
	assert.NoError(t, err)
}

// queryValue runs a query for one value.
func queryValue[T any](t *testing.T, d database, query string) (value T) {
	t.Helper()
	db := d.connect(t)
	defer db.Close()
	assert.NoError(t, db.QueryRowContext(t.Context(), query).Scan(&value))
	return value
}
