package store

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/migrations"
)

// TestMain lets the test binary act as a replica, which saves models and prints their ids.
func TestMain(m *testing.M) {
	if os.Getenv("STORE_TEST_REPLICA") == "" {
		os.Exit(m.Run())
	}
	ctx := context.Background()
	s, err := Open(ctx, Config{URL: os.Getenv("STORE_TEST_URL"), DataDir: os.Getenv("STORE_TEST_DIR")})
	for i := 0; err == nil && i < 1000; i++ {
		var model Model
		if model, _, err = s.SaveModel(ctx, ModelContent{Name: "a"}, make([]byte, 20000),
			Idempotency{}, nil); err == nil {
			fmt.Println(model.ID)
		}
	}
	fmt.Println(err)
	os.Exit(1)
}

// killedReplica starts a replica, kills it as it writes, and returns the ids it acknowledged.
func killedReplica(t *testing.T, cfg Config) (ids []uuid.UUID) {
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), "STORE_TEST_REPLICA=1", "STORE_TEST_URL="+cfg.URL, "STORE_TEST_DIR="+cfg.DataDir)
	output, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Error(err)
		return nil
	}
	for lines := bufio.NewScanner(output); lines.Scan(); {
		id, err := uuid.Parse(lines.Text())
		if err != nil {
			t.Errorf("the replica said: %s", lines.Text())
			continue
		}
		ids = append(ids, id)
		if len(ids) == 5 {
			assert.ErrorIs(t, cmd.Process.Kill(), nil)
		}
	}
	if err := cmd.Wait(); len(ids) < 5 {
		t.Errorf("the replica ended after %d saves: %v", len(ids), err)
	}
	return ids
}

func TestProcessesStartTogetherAndLoseNothingWhenKilled(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		acknowledged := make([][]uuid.UUID, 4)
		var wg sync.WaitGroup
		for i := range acknowledged {
			wg.Go(func() { acknowledged[i] = killedReplica(t, cfg) })
		}
		wg.Wait()
		s := open(t, cfg)
		for _, id := range slices.Concat(acknowledged...) {
			if data, err := s.ModelData(t.Context(), id); err != nil || len(data) != 20000 {
				t.Errorf("model %s has %d bytes, error %v", id, len(data), err)
			}
		}
		wantRows(t, s, "models WHERE id NOT IN (SELECT run FROM model_data)", 0)
	})
}

func TestStoresOpenTogether(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		cfg.MaxConnections = 1
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				s, err := Open(t.Context(), cfg)
				assert.ErrorIs(t, err, nil)
				if err == nil {
					assert.ErrorIs(t, s.Close(), nil)
				}
			})
		}
		wg.Wait()
		wantRows(t, open(t, cfg), "riskd_migrations WHERE version_id = 1", 1)
	})
}

func TestNewerSchemaIsRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		execute(t, open(t, cfg), `INSERT INTO riskd_migrations (version_id, is_applied) VALUES (99999, TRUE)`)
		_, err := Open(t.Context(), cfg)
		assert.ErrorIs(t, err, ErrNewerSchema)
	})
}

func TestBothDatabasesHaveTheSameMigrations(t *testing.T) {
	names := func(folder string) []string {
		files, err := fs.Glob(migrations.Files, folder+"/*")
		assert.ErrorIs(t, err, nil)
		for i := range files {
			files[i] = path.Base(files[i])
		}
		return files
	}
	if postgres, sqlite := names("postgres"), names("sqlite"); len(postgres) == 0 || !slices.Equal(postgres, sqlite) {
		t.Errorf("Postgres has %v, SQLite %v", postgres, sqlite)
	}
}

func TestSQLiteIsDurable(t *testing.T) {
	s := open(t, Config{DataDir: t.TempDir()})
	const full = "2"
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": full, "fullfsync": "1"} {
		var got string
		if err := s.writer.QueryRowContext(t.Context(), "PRAGMA "+pragma).Scan(&got); err != nil || got != want {
			t.Errorf("%s = %q, %v; want %q", pragma, got, err, want)
		}
	}
}

func TestOpenNamesTheCauseAndLeavesForeignFilesAlone(t *testing.T) {
	dir, text := t.TempDir(), bytes.Repeat([]byte("not a database\n"), 100)
	file := filepath.Join(dir, sqliteFile)
	assert.ErrorIs(t, os.WriteFile(file, text, 0o600), nil)
	for want, cfg := range map[string]Config{
		"a database URL or a data directory": {},
		"must not be negative":               {DataDir: dir, Timeout: -1},
		"create the data directory":          {DataDir: file},
		"not a database":                     {DataDir: dir},
		"must be postgres://":                {URL: "mysql://127.0.0.1/riskd"},
	} {
		if _, err := Open(t.Context(), cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Open(%+v) = %v, want %q", cfg, err, want)
		}
	}
	if after, err := os.ReadFile(file); err != nil || !bytes.Equal(after, text) {
		t.Errorf("the file was changed (error %v)", err)
	}
}
