package models

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/store"
)

// lease is how long a replica goes on serving an id or a name@version, from the start of a query
// that found it. Only a delete can outdate that answer, and it waits out the lease before it returns.
// A release that lengthens it cannot run beside one before it.
const lease = 25 * time.Millisecond

// outlastLeases returns once every replica must ask the database again.
func outlastLeases(ctx context.Context) error {
	const clockMargin = lease / 25 // The replicas' clocks may run at different rates.
	select {
	case <-time.After(lease + clockMargin):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// pinned reports whether ref can only ever mean one model. A bare name moves with every save.
func pinned(ref store.ModelRef) bool { return ref.Name == "" || ref.Version > 0 }
