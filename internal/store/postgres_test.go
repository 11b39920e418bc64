package store

import (
	"context"
	"database/sql"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestEveryKindOfWriteIsReadCommitted(t *testing.T) {
	t.Parallel()
	onPostgres(t, func(t *testing.T, cfg Config) {
		const note = `INSERT INTO levels VALUES (current_setting('transaction_isolation')) RETURNING level`
		ctx := t.Context()
		s := open(t, cfg)
		execute(t, s, `CREATE TABLE levels (level text)`)

		execute(t, s, note)
		_, err := queryAll(ctx, s.writer, scanValue[string], note)
		assert.NoError(t, err)
		_, err = scanValue[string](s.writer.QueryRowContext(ctx, note))
		assert.NoError(t, err)
		err = s.Transact(ctx, "note", func(ctx context.Context, tx *Tx) error { return tx.exec(ctx, note) })
		assert.NoError(t, err)

		driver, release, err := s.RiverDriver()
		assert.NoError(t, err)
		defer release()
		assert.NoError(t, driver.GetExecutor().Exec(ctx, note))
		tx, err := driver.GetExecutor().Begin(ctx)
		assert.NoError(t, err)
		assert.NoError(t, tx.Exec(ctx, note))
		assert.NoError(t, tx.Commit(ctx))

		wantRows(t, s, "levels WHERE level = 'read committed'", 6)
	})
}

func TestAStatementThatFailsAtItsCommitIsAnError(t *testing.T) {
	t.Parallel()
	onPostgres(t, func(t *testing.T, cfg Config) {
		const twice = `INSERT INTO once VALUES (1), (1) RETURNING n`
		s := open(t, cfg)
		execute(t, s, `CREATE TABLE once (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)`)
		_, execErr := s.write(t.Context(), "insert", twice)
		_, rowsErr := queryAll(t.Context(), s.writer, scanValue[int], twice)
		_, rowErr := scanValue[int](s.writer.QueryRowContext(t.Context(), twice))
		if execErr == nil || rowsErr == nil || rowErr == nil {
			t.Errorf("the errors are %v, %v and %v", execErr, rowsErr, rowErr)
		}
		wantRows(t, s, "once", 0)
	})
}

func TestOnceAConnectionIsLostTheOtherDeadOnesFailNoCall(t *testing.T) {
	t.Parallel()
	const connections = 4
	ctx := t.Context()
	database := testdb.URL(t)
	s := open(t, Config{URL: database})
	other, err := pgx.Connect(ctx, database)
	assert.NoError(t, err)
	defer other.Close(ctx)

	// The driver pings a connection at its first reuse whatever happens, so each is taken twice.
	for range 2 {
		var taken []*sql.Conn
		for range connections {
			conn, err := s.reader.Conn(ctx)
			assert.NoError(t, err)
			taken = append(taken, conn)
		}
		for _, conn := range taken {
			assert.NoError(t, conn.Close())
		}
	}
	_, err = other.Exec(ctx, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
		WHERE datname = current_database() AND application_name = 'riskd'`)
	assert.NoError(t, err)

	var failures []error
	for range connections {
		if err := s.Ping(ctx); err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) > 1 {
		t.Errorf("more calls failed than the one that found the loss: %v", failures)
	}
}

func TestAPoolersSessionsAreLeftAsTheyWere(t *testing.T) {
	t.Parallel()
	database := testdb.WithDefault(t, "default_transaction_isolation", "serializable")
	pooler := testdb.Pooled(t, database)
	if open(t, Config{URL: database}).Pooled() {
		t.Error("a direct connection passes for a pooler")
	}
	s := open(t, Config{URL: pooler})
	save(t, s, ModelContent{Name: "a"})

	other, err := sql.Open("pgx", pooler)
	assert.NoError(t, err)
	defer other.Close()
	const state = `SELECT current_setting('transaction_isolation'), (SELECT count(*) FROM pg_prepared_statements)`
	for range racers { // more than the pooler has sessions
		var level string
		var prepared int
		assert.NoError(t, other.QueryRowContext(t.Context(), state, pgx.QueryExecModeExec).Scan(&level, &prepared))
		if level != "serializable" || prepared != 0 {
			t.Fatalf("another client finds the level %q and %d prepared statements", level, prepared)
		}
	}
}

func TestAbandonedIndexesAreDroppedOnceADumpHasEnded(t *testing.T) {
	t.Parallel()
	database := testdb.URL(t)
	s := open(t, Config{URL: database})
	dump := testdb.AbandonReindex(t, database, "river_job_kind")
	const invalid = "pg_index WHERE NOT indisvalid"

	_, err := s.DropAbandonedIndexes(t.Context())
	assert.ErrorIs(t, err, ErrUnavailable)
	wantRows(t, s, invalid, 1)

	assert.NoError(t, dump.Rollback(t.Context()))
	_, err = s.DropAbandonedIndexes(t.Context())
	assert.NoError(t, err)
	wantRows(t, s, invalid, 0)
	wantRows(t, s, "pg_indexes WHERE indexname = 'river_job_kind'", 1)
}
