package store

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func breach(i int) NewEvent {
	return NewEvent{
		Key:      fmt.Sprint("key\x00", i),
		Type:     EventVaRBreach,
		Subject:  fmt.Sprint("book'", i%2),
		Document: fmt.Appendf(nil, `{"loss": %d.0}`, i),
	}
}

func TestEventsAreRecordedOnceAndListed(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		const n = 250
		replicas := []*Store{open(t, cfg), open(t, cfg)}
		var recorded atomic.Int64
		var wg sync.WaitGroup
		for racer := range 4 {
			wg.Go(func() {
				var events []NewEvent
				for i := range n + 10 {
					events = append(events, breach((i+70*racer)%n))
				}
				added, err := record(t.Context(), replicas[racer%2], events...)
				assert.ErrorIs(t, err, nil)
				recorded.Add(int64(len(added)))
			})
		}
		wg.Wait()
		if recorded.Load() != n {
			t.Errorf("%d events were reported as new, want %d", recorded.Load(), n)
		}
		for q, want := range map[EventQuery]int{
			{}: n, {Subject: "book'0", Type: EventVaRBreach}: n / 2, {Type: EventLimitBreach}: 0,
			{CreatedAfter: time.Now().Add(time.Hour)}: 0,
		} {
			seen, listed := map[string]bool{}, 0
			for q.Limit = 40; ; {
				page, next, err := replicas[0].ListEvents(t.Context(), q)
				assert.ErrorIs(t, err, nil)
				for _, e := range page {
					seen[string(e.Document)] = true
				}
				listed, q.Cursor = listed+len(page), next
				if next == "" {
					break
				}
			}
			if listed != want || len(seen) != want || seen[`{"loss": 2.0}`] != (want > 0) {
				t.Errorf("%+v listed %d events, %d distinct; want %d", q, listed, len(seen), want)
			}
		}
	})
}

func TestABadEventRecordsNone(t *testing.T) {
	s := open(t, Config{DataDir: t.TempDir()})
	for _, spoil := range []func(*NewEvent){
		func(e *NewEvent) { e.Key = "" },
		func(e *NewEvent) { e.Subject = "\xff" },
		func(e *NewEvent) { e.Document = []byte(`{"loss": NaN}`) },
		func(e *NewEvent) { e.Document = []byte(`"` + strings.Repeat("x", maxEventBytes) + `"`) },
	} {
		bad := breach(2)
		spoil(&bad)
		if _, err := record(t.Context(), s, breach(1), bad); err == nil {
			t.Errorf("recorded %.80q", bad)
		}
	}
	wantRows(t, s, "events", 0)
}

func TestAClaimOnAnEventRunsOutAndIsFenced(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		_, err := record(t.Context(), s, breach(1))
		assert.ErrorIs(t, err, nil)
		claim := func(lease time.Duration, want int) []Event {
			t.Helper()
			events, err := s.ClaimEvents(t.Context(), 10, lease)
			if err != nil || len(events) != want {
				t.Fatalf("claimed %d events, error %v; want %d", len(events), err, want)
			}
			return events
		}
		stale := claim(0, 1)[0]
		current := claim(time.Hour, 1)[0]
		assert.ErrorIs(t, s.EventUndelivered(t.Context(), stale, "late", 0), nil)
		claim(0, 0)
		assert.ErrorIs(t, s.EventDelivered(t.Context(), stale), nil)
		assert.ErrorIs(t, s.EventUndelivered(t.Context(), current, "late", 0), nil)
		claim(0, 0)
		wantRows(t, s, "events WHERE delivered_at IS NOT NULL AND attempts = 2 AND last_error = ''", 1)
	})
}

func record(ctx context.Context, s *Store, events ...NewEvent) (recorded []Event, err error) {
	err = s.Transact(ctx, "record events", func(ctx context.Context, tx *Tx) (err error) {
		recorded, err = tx.RecordEvents(ctx, events)
		return err
	})
	return recorded, err
}
