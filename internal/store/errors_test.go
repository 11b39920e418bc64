package store

import (
	"context"
	"errors"
	"io"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestCancellationIsNotAnOutage(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		_, _, err := s.SaveModel(ctx, ModelContent{}, nil, Idempotency{}, nil)
		if !errors.Is(err, context.Canceled) || errors.Is(err, ErrUnavailable) {
			t.Errorf("Save = %v", err)
		}
		ctx, cancel = context.WithDeadline(t.Context(), time.Now())
		defer cancel()
		_, _, err = s.SaveModel(ctx, ModelContent{}, nil, Idempotency{}, nil)
		if !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, ErrUnavailable) {
			t.Errorf("Save after the caller's deadline = %v", err)
		}
		wantRows(t, s, "models", 0)
	})
}

func TestBlockedWriteIsUnavailableWhileReadsGoOn(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		holder := open(t, cfg)
		first := save(t, holder, ModelContent{Name: "a"})
		impatient := cfg
		impatient.Timeout = 200 * time.Millisecond
		s := open(t, cfg)
		if cfg.URL == "" {
			s = open(t, impatient) // SQLite takes its busy timeout when it connects
		}
		tx, err := holder.writer.BeginTx(t.Context(), nil)
		assert.NoError(t, err)
		_, err = tx.ExecContext(t.Context(), `UPDATE model_lines SET last_version = last_version`)
		assert.ErrorIs(t, err, nil)

		s.timeout = impatient.Timeout
		_, _, err = s.SaveModel(t.Context(), ModelContent{Name: "a"}, nil, Idempotency{}, nil)
		if !errors.Is(err, ErrUnavailable) || errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Save = %v", err)
		}
		s.timeout = DefaultTimeout
		wantModel(t, s, ModelRef{Name: "a"}, first)
		assert.ErrorIs(t, tx.Rollback(), nil)
		save(t, s, ModelContent{Name: "b"})
	})
}

func TestFullSQLiteIsUnavailableAndUndamaged(t *testing.T) {
	s := open(t, Config{DataDir: t.TempDir()})
	first := save(t, s, ModelContent{Name: "a"})
	execute(t, s, `PRAGMA max_page_count = 50`)
	_, _, err := s.SaveModel(t.Context(), ModelContent{Name: "a"}, make([]byte, 1e6), Idempotency{}, nil)
	assert.ErrorIs(t, err, ErrUnavailable)
	wantModel(t, s, ModelRef{Name: "a"}, first)
	if next := save(t, s, ModelContent{Name: "a"}); next.Version != 2 {
		t.Errorf("the next version is %d, want 2", next.Version)
	}
}

// relay stands between a store and Postgres. While it is down, it drops any connection that is used.
type relay struct {
	down atomic.Bool
}

// serve returns a URL that reaches the database through the relay.
func (r *relay) serve(t *testing.T, database string) string {
	t.Helper()
	conn, err := parsePostgresURL(database)
	assert.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	assert.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			network, address := pgconn.NetworkAddress(conn.Host, conn.Port)
			go r.forward(client, network, address)
		}
	}()
	u, _ := url.Parse(database)
	options := u.Query()
	options.Del("host")
	options.Del("port")
	u.Host, u.RawQuery = listener.Addr().String(), options.Encode()
	return u.String()
}

func (r *relay) forward(client net.Conn, network, address string) {
	defer client.Close()
	server, err := net.Dial(network, address)
	if err != nil {
		return
	}
	defer server.Close()
	go func() {
		_, _ = io.Copy(client, server)
		client.Close()
	}()
	for buffer := make([]byte, 4096); err == nil; {
		var n int
		if n, err = client.Read(buffer); err != nil || r.down.Load() {
			return
		}
		_, err = server.Write(buffer[:n])
	}
}

func TestPostgresOutageIsUnavailableAndPasses(t *testing.T) {
	t.Parallel()
	var link relay
	cfg := Config{URL: link.serve(t, testdb.URL(t))}
	s := open(t, cfg)
	m := save(t, s, ModelContent{Name: "a"})

	link.down.Store(true)
	_, getErr := s.GetModel(t.Context(), ModelRef{ID: m.ID})
	_, _, saveErr := s.SaveModel(t.Context(), ModelContent{}, nil, Idempotency{}, nil)
	_, _, listErr := s.ListModels(t.Context(), ModelQuery{Page: Page{Limit: 1}})
	_, deleteErr := s.DeleteModel(t.Context(), ModelRef{ID: m.ID})
	_, openErr := Open(t.Context(), cfg)
	for _, err := range []error{getErr, saveErr, listErr, deleteErr, openErr, s.Ping(t.Context())} {
		assert.ErrorIs(t, err, ErrUnavailable)
	}
	link.down.Store(false)
	wantModel(t, s, ModelRef{ID: m.ID}, m)
}

func TestMalformedURLIsRefusedWithoutItsPassword(t *testing.T) {
	for _, malformed := range []string{
		"postgres://u:hunter%zz@127.0.0.1/db",
		"postgres://u:a@hunter@127.0.0.1/db",
		"postgres://u:1/hunter@127.0.0.1/db",
		"postgres://u:1?hunter@127.0.0.1/db",
		"postgres://u:hunter@127.0.0.1:port/db",
		"postgres://127.0.0.1/db?password=hunter&sslmode=maybe",
		"postgres://u:hunter@127.0.0.1/db?sslmode=verify-full&sslrootcert=missing.pem",
		"host=127.0.0.1 password=hunter",
	} {
		conn, err := parsePostgresURL(malformed)
		if err == nil && !strings.Contains(conn.Password, "hunter") ||
			err != nil && strings.Contains(err.Error(), "hunter") {
			t.Errorf("%s: the password is misread or shown (error %v)", malformed, err)
		}
	}
}

func TestServerErrorsDoNotShowThePassword(t *testing.T) {
	u, _ := url.Parse(testdb.URL(t))
	// The server quotes the unknown user, which here is also the password.
	u.User = url.UserPassword("hunter", "hunter")
	if _, err := Open(t.Context(), Config{URL: u.String()}); err == nil || strings.Contains(err.Error(), "hunter") {
		t.Errorf("Open = %v", err)
	}
}
