package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/store"
)

// Persist repeats an operation while the database is unavailable, so that an outage costs
// neither an attempt nor work that is done. A step puts its own calls to the store in it.
func Persist[T any](ctx context.Context, operation func() (T, error)) (T, error) {
	for delay := 50 * time.Millisecond; ; delay = min(2*delay, 2*time.Second) {
		value, err := operation()
		if !errors.Is(err, store.ErrUnavailable) {
			return value, err
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
}
