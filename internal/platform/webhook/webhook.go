// Package webhook posts stored events to the operator's address: signed, retried, and at least
// once. docs/jobs.md describes the request and how to verify it. Of riskd it imports only the store.
package webhook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/riskd/riskd/internal/store"
)

// Defaults for the zero fields of Config.
const (
	DefaultTimeout      = 10 * time.Second
	DefaultRetryDelay   = 5 * time.Second
	DefaultMaxAge       = 72 * time.Hour
	DefaultPollInterval = time.Second
)

const (
	// MinSecretBytes is the length of the shortest secret.
	MinSecretBytes = 16
	// parallel is how many requests a replica has in flight.
	parallel      = 8
	maxRetryDelay = time.Hour
)

// Config holds the parts and settings of a Sender.
type Config struct {
	Store *store.Store
	// URL is an http:// or https:// address. It may hold a token, so it is never repeated.
	URL string
	// Secret is the key of the signatures.
	Secret string
	// Logger and Metrics are optional.
	Logger  *slog.Logger
	Metrics Metrics

	// Timeout bounds one attempt.
	Timeout time.Duration
	// RetryDelay is the wait after the first failure. It doubles with each, up to an hour.
	RetryDelay time.Duration
	// MaxAge is the age past which an event is no longer sent.
	MaxAge time.Duration
	// PollInterval is how often the store is asked for events that are due.
	PollInterval time.Duration
}

// Metrics is told what this replica sends. Its methods must be quick and safe for concurrent use.
type Metrics interface {
	WebhookAttempted(delivered bool, took time.Duration)
	// WebhooksAbandoned counts the events that reached MaxAge undelivered.
	WebhooksAbandoned(n int)
}

type noMetrics struct{}

func (noMetrics) WebhookAttempted(bool, time.Duration) {}
func (noMetrics) WebhooksAbandoned(int)                {}

// Sender delivers events. Any number of them can share a database.
type Sender struct {
	cfg    Config
	client *http.Client
}

// New checks the settings. Its errors quote neither the URL nor the secret.
func New(cfg Config) (*Sender, error) {
	cfg.Timeout = cmp.Or(cfg.Timeout, DefaultTimeout)
	cfg.RetryDelay = cmp.Or(cfg.RetryDelay, DefaultRetryDelay)
	cfg.MaxAge = cmp.Or(cfg.MaxAge, DefaultMaxAge)
	cfg.PollInterval = cmp.Or(cfg.PollInterval, DefaultPollInterval)
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	if cfg.Metrics == nil {
		cfg.Metrics = noMetrics{}
	}
	address, err := url.Parse(cfg.URL)
	switch {
	case err != nil || address.Hostname() == "" || (address.Scheme != "http" && address.Scheme != "https"):
		return nil, errors.New("the webhook's address must be an http:// or https:// URL with a host")
	case len(cfg.Secret) < MinSecretBytes:
		return nil, fmt.Errorf("the webhook's secret must have at least %d bytes", MinSecretBytes)
	case min(cfg.Timeout, cfg.RetryDelay, cfg.MaxAge, cfg.PollInterval) < 0:
		return nil, errors.New("the webhook's timeout, retry delay, maximum age and poll interval must not be negative")
	case cfg.Store == nil:
		return nil, errors.New("the webhook needs a store")
	}
	return &Sender{cfg: cfg, client: &http.Client{
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			MaxIdleConnsPerHost:    parallel,
			IdleConnTimeout:        time.Minute,
			MaxResponseHeaderBytes: maxAnswerBytes,
			DisableCompression:     true,
		},
		// A signed event goes to the configured address and nowhere else.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Run delivers events until ctx ends. An attempt that this cuts short is made again later.
func (s *Sender) Run(ctx context.Context) {
	defer s.client.CloseIdleConnections()
	for ctx.Err() == nil {
		n, err := s.sendDue(ctx)
		if err != nil && ctx.Err() == nil {
			s.cfg.Logger.Warn("the webhook cannot reach its events", "error", err)
		}
		if err != nil || n < parallel {
			select {
			case <-time.After(s.cfg.PollInterval):
			case <-ctx.Done():
			}
		}
	}
}

// sendDue gives up the events that are too old, makes one attempt at each of a few others, and counts these.
func (s *Sender) sendDue(ctx context.Context) (int, error) {
	for {
		abandoned, err := s.cfg.Store.AbandonEvents(ctx, s.cfg.MaxAge)
		if err != nil {
			return 0, err
		}
		if abandoned == 0 {
			break
		}
		s.cfg.Logger.Error("gave up the webhook of old events", "events", abandoned, "max_age", s.cfg.MaxAge.String())
		s.cfg.Metrics.WebhooksAbandoned(abandoned)
	}
	events, err := s.cfg.Store.ClaimEvents(ctx, parallel, 3*s.cfg.Timeout)
	if err != nil {
		return 0, err
	}
	errs := make([]error, len(events))
	var attempts sync.WaitGroup
	for i, event := range events {
		attempts.Go(func() { errs[i] = s.attempt(ctx, event) })
	}
	attempts.Wait()
	return len(events), errors.Join(errs...)
}

// attempt posts an event and records how that went. It returns the error of the store, not that of the receiver.
func (s *Sender) attempt(ctx context.Context, event store.Event) error {
	start := time.Now()
	err := s.post(ctx, event)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	s.cfg.Metrics.WebhookAttempted(err == nil, time.Since(start))
	if err == nil {
		return s.cfg.Store.EventDelivered(context.WithoutCancel(ctx), event)
	}
	s.cfg.Logger.Warn("the webhook failed", "event", event.ID, "attempt", event.Delivery.Attempts, "error", err)
	return s.cfg.Store.EventUndelivered(ctx, event, err.Error(), retryDelay(s.cfg.RetryDelay, event.Delivery.Attempts))
}

// retryDelay returns the wait after so many attempts have failed.
func retryDelay(first time.Duration, attempts int) time.Duration {
	delay := first
	for i := 1; i < attempts && delay < maxRetryDelay; i++ {
		delay *= 2
	}
	return min(delay, maxRetryDelay)
}
