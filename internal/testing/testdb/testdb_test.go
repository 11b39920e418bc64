//go:build unix

package testdb

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestEachCallGivesAnEmptyDatabaseThatEndsWithTheTest(t *testing.T) {
	t.Setenv("RISKD_TEST_DATABASE_URL", URL(t))
	var urls []string
	t.Run("use", func(t *testing.T) {
		urls = []string{URL(t), URL(t)}
		for _, u := range urls {
			assert.NoError(t, execute(u, "CREATE TABLE once (id int)"))
		}
	})
	for _, u := range urls {
		const noSuchDatabase = "3D000"
		if err := execute(u, "SELECT 1"); err == nil || !strings.Contains(err.Error(), noSuchDatabase) {
			t.Errorf("after the test, the database gave %v", err)
		}
	}
}

// TestMain lets the test binary play another package's tests, in the way that TESTDB_CHILD names.
func TestMain(m *testing.M) {
	role := os.Getenv("TESTDB_CHILD")
	if role == "" {
		os.Exit(m.Run())
	}
	if role == "bare" {
		packageFolders = nil
	}
	child := func(t *testing.T) {
		database := URL(t)
		conn, err := pgx.Connect(t.Context(), database)
		assert.NoError(t, err)
		var data string
		assert.NoError(t, conn.QueryRow(t.Context(), "SHOW data_directory").Scan(&data))
		u, _ := url.Parse(database)
		fmt.Printf("%s\n%s\n", u.Host, filepath.Dir(data))
		if role == "killed" {
			t.Fatal(syscall.Kill(os.Getpid(), syscall.SIGKILL))
		}
	}
	matchAll := func(_, _ string) (bool, error) { return true, nil }
	testing.Main(matchAll, []testing.InternalTest{{Name: "child", F: child}}, nil, nil)
}

// runChild runs this test binary again with more variables, and with no database given to it.
func runChild(t *testing.T, verbose bool, env ...string) (output string, passed bool) {
	t.Helper()
	self, err := os.Executable()
	assert.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, fmt.Sprint("-test.v=", verbose))
	cmd.Env = append(append(os.Environ(), "RISKD_TEST_DATABASE_URL="), env...)
	text, err := cmd.CombinedOutput()
	return string(text), err == nil
}

func TestWithoutPostgresTestsSkipExceptInCI(t *testing.T) {
	for ci, want := range map[string]string{"": "--- SKIP", "true": "--- FAIL"} {
		output, _ := runChild(t, true, "TESTDB_CHILD=bare", "PATH=", "CI="+ci)
		if !strings.Contains(output, want) || !strings.Contains(output, "install Postgres") {
			t.Errorf("with CI=%s, want %s and the remedy:\n%s", ci, want, output)
		}
	}
}

func TestServerEndsWithTheProcess(t *testing.T) {
	if _, err := findPrograms(); err != nil {
		if os.Getenv("RISKD_TEST_DATABASE_URL") != "" {
			t.Skip("this machine starts no throwaway server:", err)
		}
		skipOrFail(t, err)
	}
	for _, role := range []string{"finished", "killed"} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			output, passed := runChild(t, false, "TESTDB_CHILD="+role)
			lines := strings.Split(output, "\n")
			if passed != (role == "finished") || len(lines) < 2 || !strings.Contains(lines[1], "riskd-postgres-") {
				t.Fatalf("the child said:\n%s", output)
			}
			address, folder := lines[0], lines[1]
			for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
				if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
					break
				}
				if time.Now().After(deadline) {
					t.Fatalf("%s is still there", folder)
				}
			}
			if conn, err := net.Dial("tcp", address); err == nil {
				conn.Close()
				t.Errorf("the server still listens on %s", address)
			}
		})
	}
}
