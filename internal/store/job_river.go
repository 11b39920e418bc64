package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// RiverDriver returns a driver over the store's connections, and a function to call once its
// client has stopped. On Postgres without a pooler a started client holds one connection more, to listen on.
func (s *Store) RiverDriver() (driver riverdriver.Driver[*sql.Tx], release func(), err error) {
	if s.postgres == nil {
		return sqliteRiver{riversqlite.New(s.writer), riversqlite.New(s.reader)}, func() {}, nil
	}
	if s.pooled {
		return clockedRiver{pooledRiver{riverdatabasesql.New(s.writer)}}, func() {}, nil
	}
	cfg, err := pgxpool.ParseConfig(s.postgres.ConnString())
	if err != nil {
		return nil, nil, s.explain(context.Background(), "configure the listener", err)
	}
	cfg.ConnConfig = s.postgres.Copy()
	cfg.MinConns = 0
	cfg.MaxConns = 1
	listeners, err := pgxpool.NewWithConfig(context.Background(), cfg)
	if err != nil {
		return nil, nil, s.explain(context.Background(), "configure the listener", err)
	}
	return clockedRiver{riverdatabasesql.NewWithPgxListener(s.writer, listeners)}, listeners.Close, nil
}

// sqliteRiver keeps the listener, which polls, off the one connection that writes.
type sqliteRiver struct {
	*riversqlite.Driver
	reading *riversqlite.Driver
}

func (d sqliteRiver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return d.reading.GetListener(params)
}

// pooledRiver does not listen, because LISTEN would stay with a session that the pooler gives to others.
// It still has a listener, through which a replica wakes its own client.
type pooledRiver struct{ *riverdatabasesql.Driver }

func (pooledRiver) SupportsListener() bool { return true }

func (pooledRiver) GetListener(*riverdriver.GetListenenerParams) riverdriver.Listener {
	return deafListener{}
}

// deafListener has no connection, and hears nothing.
type deafListener struct{}

func (deafListener) Close(context.Context) error            { return nil }
func (deafListener) Connect(context.Context) error          { return nil }
func (deafListener) Listen(context.Context, string) error   { return nil }
func (deafListener) Unlisten(context.Context, string) error { return nil }
func (deafListener) Ping(context.Context) error             { return nil }
func (deafListener) Schema() string                         { return "" }
func (deafListener) SetAfterConnectExec(string)             {}

func (deafListener) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

// A ticket is a row of river_job. River has no heartbeat, so the attempted_at of a running
// ticket serves as its lease. River sets it by the database's clock, and so do we.

// RenewTickets restarts the leases of running tickets.
func (s *Store) RenewTickets(ctx context.Context, tickets []int64) error {
	for batch := range slices.Chunk(tickets, rowsPerStatement) {
		var args arguments
		which := `id IN ` + bindAll(&args, batch)
		if _, err := s.updateTickets(ctx, `attempted_at = `+s.clockBefore(0), which, args...); err != nil {
			return err
		}
	}
	return nil
}

// RescueTickets queues again the running tickets whose lease has run out, and counts them.
func (s *Store) RescueTickets(ctx context.Context, lease time.Duration) (int, error) {
	return s.updateTickets(ctx, `state = 'available'`, `attempted_at < `+s.clockBefore(lease))
}

// updateTickets changes some running tickets, and counts them. It skips locked rows: they are being settled,
// and to wait could deadlock with River.
func (s *Store) updateTickets(ctx context.Context, set, which string, args ...any) (int, error) {
	running := `SELECT id FROM river_job WHERE state = 'running' AND ` + which + s.onPostgres(` FOR UPDATE SKIP LOCKED`)
	return s.write(ctx, "keep the leases of jobs", `UPDATE river_job SET `+set+` WHERE id IN (`+running+`)`, args...)
}

// clockBefore is SQL for the database's time less d, in the form that River stores.
func (s *Store) clockBefore(d time.Duration) string {
	if s.postgres != nil {
		return fmt.Sprintf(`now() - interval '%.3f seconds'`, d.Seconds())
	}
	return fmt.Sprintf(`datetime('now', 'subsec', '-%.3f seconds')`, d.Seconds())
}
