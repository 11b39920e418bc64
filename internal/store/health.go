package store

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"golang.org/x/sync/singleflight"
)

const (
	// readyPatience is half of what a Kubernetes probe allows by default.
	readyPatience = 500 * time.Millisecond
	// readySilence is the time without any answer after which a replica is not ready.
	readySilence = 2 * time.Second
	// leastProbe leaves time for a handshake, however short the store's timeout.
	leastProbe = time.Second
	// trustedIdle is how long a connection may rest and still be used again without a ping.
	trustedIdle = time.Second
)

var errSilent = errors.New("it has stopped answering, and is not waited for until it answers again")

// health is what the store knows of the database between calls.
//
// A server that refuses connections fails calls at once. One that is silent would cost each call its
// whole timeout. So a slow call starts a probe, and for as long as probes time out, all calls fail.
// A probe makes a connection of its own: neither a lock nor a busy pool passes for silence.
type health struct {
	// answering is a context that ends when the server falls silent, and is replaced when it is back.
	answering atomic.Pointer[period]
	probing   atomic.Bool
	// answers counts the queries that have succeeded.
	answers atomic.Uint64
	// failedAt is when the server last failed a query.
	failedAt atomic.Pointer[time.Time]

	pings singleflight.Group
	// lastPing is the outcome of the last ping that ended.
	lastPing atomic.Pointer[error]

	// open ends when the store is closed. starting keeps a probe from starting after that.
	open     *period
	starting sync.Mutex
	probes   sync.WaitGroup
}

// period is a stretch of time, as a context that lasts as long.
type period struct {
	context.Context
	end context.CancelFunc
}

func newPeriod() *period {
	ctx, end := context.WithCancel(context.Background())
	return &period{Context: ctx, end: end}
}

func newHealth() *health {
	h := &health{open: newPeriod()}
	h.answering.Store(newPeriod())
	h.lastPing.Store(new(error))
	h.failedAt.Store(new(time.Time))
	return h
}

// stop ends the probes, and waits for them.
func (h *health) stop() {
	h.starting.Lock()
	h.open.end()
	h.starting.Unlock()
	h.probes.Wait()
}

// TraceQueryStart is half of pgx.QueryTracer.
func (*health) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return ctx
}

// TraceQueryEnd notes an answer, or a failure of the server.
func (h *health) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, query pgx.TraceQueryEndData) {
	switch {
	case query.Err == nil:
		h.answers.Add(1)
	case ctx.Err() == nil && postgresUnavailable(query.Err):
		h.failedAt.Store(new(time.Now()))
	}
}

// doubts reports whether a connection must answer a ping before it is used again. A crash ends all connections at
// once, so after one has failed none is trusted: each would else fail a call, though the server is back.
func (h *health) doubts(_ context.Context, conn stdlib.ShouldPingParams) bool {
	return conn.IdleDuration > trustedIdle || time.Since(*h.failedAt.Load()) < 2*trustedIdle
}

// Ready is Ping for a readiness probe, and does not wait long. A database that answers other queries
// keeps its last verdict, so that load does not take every replica out of service at once.
func (s *Store) Ready(ctx context.Context) error {
	answers := s.health.answers.Load()
	ended := s.health.pings.DoChan("", func() (any, error) {
		err := s.Ping(s.health.open)
		s.health.lastPing.Store(&err)
		return nil, err
	})
	for range readySilence / readyPatience {
		select {
		case ping := <-ended:
			return ping.Err
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(readyPatience):
		}
		if s.postgres == nil || s.health.answers.Load() != answers {
			return *s.health.lastPing.Load()
		}
	}
	return fmt.Errorf("%w: it has stopped answering for %s", ErrUnavailable, readySilence)
}

// watched runs an operation, unless or until the server is found silent.
func (s *Store) watched(ctx context.Context, operation func(context.Context) error) error {
	if s.postgres == nil {
		return operation(ctx)
	}
	answering := s.health.answering.Load()
	if answering.Err() != nil {
		return errSilent
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stopWatching := context.AfterFunc(answering.Context, cancel)
	defer stopWatching()
	slow := time.AfterFunc(s.timeout/10, s.startProbe)
	defer slow.Stop()
	err := operation(ctx)
	if err != nil && answering.Err() != nil {
		return errSilent
	}
	return err
}

// startProbe probes until the server answers or refuses, unless that is under way.
func (s *Store) startProbe() {
	h := s.health
	h.starting.Lock()
	defer h.starting.Unlock()
	if h.open.Err() != nil || !h.probing.CompareAndSwap(false, true) {
		return
	}
	h.probes.Go(func() {
		defer h.probing.Store(false)
		answering := h.answering.Load()
		for s.probeTimesOut() {
			answering.end()
		}
		if answering.Err() != nil {
			// After a failover the idle connections lead nowhere, and each would cost a call its timeout.
			s.reader.SetMaxIdleConns(0)
			s.reader.SetMaxIdleConns(s.reader.Stats().MaxOpenConnections)
			h.answering.Store(newPeriod())
		}
	})
}

// probeTimesOut reports whether neither a new connection nor any query got an answer in time.
func (s *Store) probeTimesOut() bool {
	ctx, cancel := context.WithTimeout(s.health.open, max(s.timeout*3/10, leastProbe))
	defer cancel()
	answers := s.health.answers.Load()
	conn, err := pgconn.ConnectConfig(ctx, &s.postgres.Config)
	if err == nil {
		// A pooler may accept the connection for a server that is gone.
		err = conn.Ping(ctx)
		conn.Close(ctx)
	}
	timedOut := errors.Is(ctx.Err(), context.DeadlineExceeded) || errors.Is(err, context.DeadlineExceeded)
	return err != nil && timedOut && s.health.answers.Load() == answers
}
