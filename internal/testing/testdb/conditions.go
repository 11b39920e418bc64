package testdb

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// WithDefault is URL for a database whose sessions start with another value of a setting.
func WithDefault(tb testing.TB, setting, value string) string {
	tb.Helper()
	database := URL(tb)
	cfg, err := pgx.ParseConfig(database)
	skipOrFail(tb, err)
	skipOrFail(tb, execute(database, "ALTER DATABASE "+cfg.Database+" SET "+setting+" = "+value))
	return database
}

// WithSkew is URL for a database whose clock is ahead of this machine's, or behind it if skew is negative.
func WithSkew(tb testing.TB, skew time.Duration) string {
	tb.Helper()
	const shadow = `CREATE FUNCTION public.%[1]s() RETURNS timestamptz LANGUAGE sql
		AS $$ SELECT pg_catalog.%[1]s() + interval '%[2]d ms' $$`
	database := WithDefault(tb, "search_path", "public, pg_catalog")
	for _, clock := range []string{"now", "clock_timestamp"} {
		skipOrFail(tb, execute(database, fmt.Sprintf(shadow, clock, skew.Milliseconds())))
	}
	return database
}

// BeginDump holds what pg_dump holds, a snapshot and a lock on River's queue, until its transaction or the test ends.
func BeginDump(tb testing.TB, database string) pgx.Tx {
	tb.Helper()
	conn, err := pgx.Connect(tb.Context(), database)
	skipOrFail(tb, err)
	tb.Cleanup(func() { conn.Close(context.Background()) })
	dump, err := conn.BeginTx(tb.Context(), pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	skipOrFail(tb, err)
	_, err = dump.Exec(tb.Context(), `SELECT count(*) FROM river_job`)
	skipOrFail(tb, err)
	return dump
}

// AbandonReindex has a rebuild of an index time out beside a dump, which leaves an invalid index. The dump goes on.
func AbandonReindex(tb testing.TB, database, index string) (dump pgx.Tx) {
	tb.Helper()
	dump = BeginDump(tb, database)
	conn, err := pgx.Connect(tb.Context(), database)
	skipOrFail(tb, err)
	defer conn.Close(tb.Context())
	_, err = conn.Exec(tb.Context(), `SET lock_timeout = '50ms'`)
	skipOrFail(tb, err)
	if _, err := conn.Exec(tb.Context(), `REINDEX INDEX CONCURRENTLY `+index); err == nil {
		tb.Fatal("the rebuild did not wait for the dump")
	}
	return dump
}
