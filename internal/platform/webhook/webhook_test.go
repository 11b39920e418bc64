package webhook

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

const (
	secret = "a secret for tests"
	token  = "token-in-the-url"
)

// withEvents returns a store that holds n events.
func withEvents(t *testing.T, db store.Config, n int) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), db)
	assert.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	events := make([]store.NewEvent, n)
	for i := range events {
		events[i] = store.NewEvent{
			Key: strconv.Itoa(i), Type: store.EventVaRBreach, Subject: `desk "A"`, Document: []byte(`{"loss":1.5}`),
		}
	}
	err = s.Transact(t.Context(), "record events", func(ctx context.Context, tx *store.Tx) error {
		_, err := tx.RecordEvents(ctx, events)
		return err
	})
	assert.NoError(t, err)
	return s
}

// send runs a sender with short intervals until the returned function is called.
func send(t *testing.T, cfg Config) (stop func()) {
	t.Helper()
	cfg.URL += "/hook?key=" + token
	cfg.Secret = secret
	cfg.RetryDelay = 5 * time.Millisecond
	cfg.PollInterval = 5 * time.Millisecond
	sender, err := New(cfg)
	assert.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { sender.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// await returns the events once the condition holds for each.
func await(t *testing.T, s *store.Store, holds func(store.Delivery) bool) []store.Event {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		events, _, err := s.ListEvents(t.Context(), store.EventQuery{Page: store.Page{Limit: 100}})
		assert.NoError(t, err)
		all := true
		for _, e := range events {
			all = all && holds(e.Delivery)
		}
		if all {
			return events
		} else if time.Now().After(deadline) {
			t.Fatalf("waited in vain: %+v", events[0].Delivery)
		}
	}
}

func settled(d store.Delivery) bool { return d.DueAt.IsZero() }

type counts struct{ delivered, failed, abandoned atomic.Int64 }

func (c *counts) WebhooksAbandoned(n int) { c.abandoned.Add(int64(n)) }
func (c *counts) WebhookAttempted(delivered bool, _ time.Duration) {
	if delivered {
		c.delivered.Add(1)
	} else {
		c.failed.Add(1)
	}
}

func TestSignature(t *testing.T) {
	// printf '1700000000.{"a":1}' | openssl dgst -sha256 -hmac 'a secret for tests'
	const want = "v1=8fe2ba81efe02d3eddbac346a351200f4d8c3a7b375d9b29346bd28c796af97b"
	if got := sign(secret, "1700000000", []byte(`{"a":1}`)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestReplicasRetryEachEventUntilItIsAccepted(t *testing.T) {
	const events, refusals = 20, 2
	test := func(t *testing.T, db store.Config) {
		var mu sync.Mutex
		received := map[string]int{}
		receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			timestamp := r.Header.Get("Riskd-Timestamp")
			seconds, _ := strconv.ParseInt(timestamp, 10, 64)
			if r.Header.Get("Riskd-Signature") != sign(secret, timestamp, body) ||
				time.Since(time.Unix(seconds, 0)).Abs() > time.Minute ||
				r.Method != http.MethodPost || r.URL.Query().Get("key") != token ||
				strings.Contains(fmt.Sprint(r.Header), secret) {
				t.Errorf("a bad request: %s %s %v", r.Method, r.URL, r.Header)
			}
			mu.Lock()
			defer mu.Unlock()
			received[string(body)]++
			if received[string(body)] <= refusals {
				w.WriteHeader(http.StatusServiceUnavailable)
			}
		}))
		defer receiver.Close()
		metrics := &counts{}
		s := withEvents(t, db, events)
		send(t, Config{Store: s, URL: receiver.URL, Metrics: metrics})
		send(t, Config{Store: withEvents(t, db, 0), URL: receiver.URL, Metrics: metrics})
		stored := await(t, s, settled)
		mu.Lock()
		defer mu.Unlock()
		for _, e := range stored {
			body := fmt.Sprintf(
				`{"id":"%s","type":"var_breach","subject":"desk \"A\"","created_at":"%s","data":{"loss":1.5}}`,
				e.ID, e.CreatedAt.Format(time.RFC3339Nano))
			d := e.Delivery
			if received[body] != refusals+1 || d.Attempts != refusals+1 || d.DeliveredAt.IsZero() || d.LastError != "" {
				t.Errorf("%s came %d times, and is %+v", body, received[body], d)
			}
		}
		delivered, failed := metrics.delivered.Load(), metrics.failed.Load()
		if delivered != events || failed != events*refusals {
			t.Errorf("counted %d deliveries and %d failures", delivered, failed)
		}
	}
	t.Run("sqlite", func(t *testing.T) { test(t, store.Config{DataDir: t.TempDir()}) })
	t.Run("postgres", func(t *testing.T) { test(t, store.Config{URL: testdb.URL(t)}) })
}

func TestFailuresAreNamedWithoutSecrets(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("a redirect was followed")
	}))
	defer elsewhere.Close()
	for want, handler := range map[string]http.HandlerFunc{
		"redirects are not followed": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, elsewhere.URL+r.RequestURI, http.StatusTemporaryRedirect)
		},
		"answered 404": func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, r.RequestURI, http.StatusNotFound)
		},
		"did not answer": func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.ReadAll(r.Body)
			<-r.Context().Done()
		},
		"not valid": func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.ReadAll(r.Body)
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				fmt.Fprintf(conn, "POST %s HTTP/1.1\r\n\r\n", r.RequestURI)
				conn.Close()
			}
		},
		"certificate": nil,
	} {
		t.Run(want, func(t *testing.T) {
			receiver := httptest.NewUnstartedServer(handler)
			receiver.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
			if handler == nil {
				receiver.StartTLS()
			} else {
				receiver.Start()
			}
			defer receiver.Close()
			var log bytes.Buffer
			s := withEvents(t, store.Config{DataDir: t.TempDir()}, 1)
			stop := send(t, Config{
				Store:   s,
				URL:     receiver.URL,
				Timeout: 300 * time.Millisecond,
				Logger:  slog.New(slog.NewTextHandler(&log, nil)),
			})
			d := await(t, s, func(d store.Delivery) bool { return strings.Contains(d.LastError, want) })[0].Delivery
			stop()
			said := log.String() + d.LastError
			if settled(d) || log.Len() == 0 || strings.Contains(said, token) || strings.Contains(said, secret) {
				t.Errorf("the delivery is %+v, and the log: %s", d, &log)
			}
		})
	}
}

func TestAnAttemptCutShortIsMadeAgain(t *testing.T) {
	var requests atomic.Int64
	arrived := make(chan struct{})
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		if requests.Add(1) == 1 {
			close(arrived)
			<-r.Context().Done()
		}
	}))
	defer receiver.Close()
	cfg := Config{
		Store: withEvents(t, store.Config{DataDir: t.TempDir()}, 1), URL: receiver.URL, Timeout: 300 * time.Millisecond,
	}
	stop := send(t, cfg)
	<-arrived
	stop()
	send(t, cfg)
	if d := await(t, cfg.Store, settled)[0].Delivery; d.DeliveredAt.IsZero() || requests.Load() < 2 {
		t.Errorf("after %d requests the delivery is %+v", requests.Load(), d)
	}
}

func TestOldEventsAreGivenUp(t *testing.T) {
	receiver := httptest.NewServer(http.NotFoundHandler())
	defer receiver.Close()
	metrics := &counts{}
	s := withEvents(t, store.Config{DataDir: t.TempDir()}, 3)
	stop := send(t, Config{Store: s, URL: receiver.URL, MaxAge: 100 * time.Millisecond, Metrics: metrics})
	d := await(t, s, settled)[0].Delivery
	stop()
	if !d.DeliveredAt.IsZero() || metrics.abandoned.Load() != 3 {
		t.Errorf("%d were given up, and one is %+v", metrics.abandoned.Load(), d)
	}
}

func TestRetryDelayDoublesUpToAnHour(t *testing.T) {
	for attempts, want := range map[int]time.Duration{
		1: 5 * time.Second, 3: 20 * time.Second, 11: time.Hour, 1000: time.Hour,
	} {
		if got := retryDelay(DefaultRetryDelay, attempts); got != want {
			t.Errorf("after %d attempts: %s, want %s", attempts, got, want)
		}
	}
}

func TestBadSettingsAreRefusedWithoutBeingQuoted(t *testing.T) {
	for _, cfg := range []Config{
		{URL: "ftp://127.0.0.1/" + token, Secret: secret},
		{URL: "http://127.0.0.1:" + token, Secret: secret},
		{URL: "http:///" + token, Secret: secret},
		{URL: "http://127.0.0.1/" + token, Secret: "hunter2"},
		{URL: "http://127.0.0.1/" + token, Secret: secret, Timeout: -1},
	} {
		cfg.Store = &store.Store{}
		_, err := New(cfg)
		if err == nil || strings.Contains(err.Error(), token) || strings.Contains(err.Error(), cfg.Secret) {
			t.Errorf("New(%s) gave %v", cfg.URL, err)
		}
	}
}
