package models

import (
	"context"
	"errors"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

func TestCallsShareOnlyAQueryThatStartsAfterThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answers := make(chan uuid.UUID)
		r := newResolver(func(ctx context.Context, _ store.ModelRef) (uuid.UUID, error) { return <-answers, ctx.Err() })
		var calls sync.WaitGroup
		call := func(ctx context.Context, want uuid.UUID, wantErr error) {
			calls.Go(func() {
				if got, err := r.resolve(ctx, store.ModelRef{Name: "m"}); got != want || !errors.Is(err, wantErr) {
					t.Errorf("got %s, %v; want %s, %v", got, err, want, wantErr)
				}
			})
			synctest.Wait()
		}
		stale, fresh := uuid.UUID{1}, uuid.UUID{2}

		// The first caller starts a query and leaves while it runs.
		ctx, leave := context.WithCancel(t.Context())
		call(ctx, uuid.Nil, context.Canceled)
		for range 10 {
			call(t.Context(), fresh, nil)
		}
		leave()
		synctest.Wait()
		answers <- stale
		answers <- fresh
		calls.Wait()

		synctest.Wait()
		if len(r.next) > 0 {
			t.Errorf("%d references are still held", len(r.next))
		}
	})
}

func TestOnlyAPinnedReferenceIsServedWithoutAQueryAndNeverPastADelete(t *testing.T) {
	for ref, wantQueries := range map[store.ModelRef]int{
		{ID: uuid.UUID{1}}: 1, {Name: "m", Version: 1}: 1, {Name: "m"}: 3,
	} {
		synctest.Test(t, func(t *testing.T) {
			var queries int
			var missing error
			r := newResolver(func(context.Context, store.ModelRef) (uuid.UUID, error) {
				queries++
				defer time.Sleep(lease / 2) // The answer is already old when it comes.
				return uuid.UUID{1}, missing
			})
			for range 3 {
				if id, err := r.resolve(t.Context(), ref); id != (uuid.UUID{1}) || err != nil {
					t.Errorf("%+v is %s, %v", ref, id, err)
				}
			}
			if queries != wantQueries {
				t.Errorf("%+v took %d queries, want %d", ref, queries, wantQueries)
			}
			time.Sleep(lease)
			go r.resolve(t.Context(), ref) //nolint:errcheck // It only leaves a query in flight.
			synctest.Wait()
			missing = store.ErrNotFound
			if err := outlastLeases(t.Context()); err != nil {
				t.Fatal(err)
			}
			if _, err := r.resolve(t.Context(), ref); !errors.Is(err, missing) {
				t.Errorf("%+v after its delete: %v", ref, err)
			}
		})
	}
}

func TestAPanickingQueryFailsItsCallersAlone(t *testing.T) {
	r := newResolver(func(context.Context, store.ModelRef) (uuid.UUID, error) { panic("driver") })
	for range 2 {
		if _, err := r.resolve(t.Context(), store.ModelRef{Name: "m"}); err == nil {
			t.Error("no error")
		}
	}
}
