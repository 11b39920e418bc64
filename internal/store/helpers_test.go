package store

import (
	"path/filepath"
	"reflect"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

// onBoth runs a test on an empty database of each kind, and through a pooler.
// Every store opened from cfg is a replica.
func onBoth(t *testing.T, test func(t *testing.T, cfg Config)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		test(t, Config{DataDir: filepath.Join(t.TempDir(), "new dir #1 100%")})
	})
	onPostgres(t, test)
}

// onPostgres runs a test directly and through PgBouncer, each under a default level that the store must override.
func onPostgres(t *testing.T, test func(t *testing.T, cfg Config)) {
	t.Helper()
	t.Run("postgres", func(t *testing.T) {
		database := testdb.WithDefault(t, "default_transaction_isolation", "'repeatable read'")
		test(t, Config{URL: database, MaxConnections: 4})
	})
	t.Run("pgbouncer", func(t *testing.T) {
		database := testdb.WithDefault(t, "default_transaction_isolation", "serializable")
		test(t, Config{URL: testdb.Pooled(t, database), MaxConnections: 4})
	})
}

func open(t *testing.T, cfg Config) *Store {
	t.Helper()
	s, err := Open(t.Context(), cfg)
	assert.NoError(t, err)
	t.Cleanup(func() { assert.ErrorIs(t, s.Close(), nil) })
	return s
}

func save(t *testing.T, s *Store, content ModelContent) Model {
	t.Helper()
	if content.Document == nil {
		content.Document = []byte("{}")
	}
	m, replayed, err := s.SaveModel(t.Context(), content, []byte("data"), Idempotency{}, nil)
	if err != nil || replayed {
		t.Fatalf("Save: replayed %t, error %v", replayed, err)
	}
	return m
}

func remove(t *testing.T, s *Store, m Model) {
	t.Helper()
	if id, err := s.DeleteModel(t.Context(), ModelRef{ID: m.ID}); err != nil || id != m.ID {
		t.Fatalf("Delete(%s) = %s, %v", m.ID, id, err)
	}
}

func execute(t *testing.T, s *Store, statement string, args ...any) {
	t.Helper()
	if _, err := s.writer.ExecContext(t.Context(), statement, args...); err != nil {
		t.Fatal(err)
	}
}

func wantModel(t *testing.T, s *Store, ref ModelRef, want Model) {
	t.Helper()
	if got, err := s.GetModel(t.Context(), ref); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Get(%+v) = %+v, %v; want %+v", ref, got, err, want)
	}
	if id, err := s.ResolveModel(t.Context(), ref); err != nil || id != want.ID {
		t.Errorf("Resolve(%+v) = %s, %v; want %s", ref, id, err, want.ID)
	}
}

func wantRows(t *testing.T, s *Store, table string, want int) {
	t.Helper()
	var got int
	err := s.reader.QueryRowContext(t.Context(), "SELECT count(*) FROM "+table).Scan(&got)
	if err != nil || got != want {
		t.Errorf("%s has %d rows (error %v), want %d", table, got, err, want)
	}
}

// racers is how many calls a race makes.
const racers = 12

type outcome struct {
	Model
	replayed bool
	err      error
}

// race makes saves at once through two replicas.
func race(t *testing.T, cfg Config, request func(i int) (ModelContent, Idempotency)) []outcome {
	t.Helper()
	replicas := []*Store{open(t, cfg), open(t, cfg)}
	outcomes := make([]outcome, racers)
	var wg sync.WaitGroup
	for i := range outcomes {
		wg.Go(func() {
			content, once := request(i)
			o := &outcomes[i]
			o.Model, o.replayed, o.err = replicas[i%2].SaveModel(t.Context(), content, nil, once, nil)
		})
	}
	wg.Wait()
	return outcomes
}

// winner returns the model of the only save that stored one.
func winner(t *testing.T, outcomes []outcome) Model {
	t.Helper()
	var stored []Model
	for _, o := range outcomes {
		if o.err == nil && !o.replayed {
			stored = append(stored, o.Model)
		}
	}
	if len(stored) != 1 {
		t.Fatalf("%d saves stored a model, want 1: %+v", len(stored), outcomes)
	}
	return stored[0]
}
