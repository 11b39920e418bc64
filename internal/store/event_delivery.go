package store

import (
	"context"
	"time"
)

// ClaimEvents returns up to limit events that are due for the webhook, and counts an attempt
// for each. No one else gets them until the lease ends; then they are due again, unless settled.
func (s *Store) ClaimEvents(ctx context.Context, limit int, lease time.Duration) (events []Event, err error) {
	due := `SELECT id FROM events WHERE due_at <= $1 ORDER BY due_at, id LIMIT $2`
	if s.postgres != nil {
		due += ` FOR UPDATE SKIP LOCKED`
	}
	claim := `UPDATE events SET due_at = $3, attempts = attempts + 1 WHERE id IN (` +
		due + `) RETURNING ` + eventColumns
	err = s.do(ctx, "claim events", func(ctx context.Context) error {
		now := Now()
		events, err = queryAll(ctx, s.writer, scanEvent, claim, now, limit, now.Add(lease))
		return err
	})
	return events, err
}

// EventDelivered records that the receiver has accepted an event.
func (s *Store) EventDelivered(ctx context.Context, e Event) error {
	return s.do(ctx, "record a delivery", func(ctx context.Context) error {
		_, err := s.writer.ExecContext(ctx, `UPDATE events SET due_at = NULL, delivered_at = $2, last_error = ''
			WHERE id = $1 AND delivered_at IS NULL`, e.ID, Now())
		return err
	})
}

// EventUndelivered makes a claimed event due again after a delay. It does nothing if the
// event has since been claimed again, delivered or given up.
func (s *Store) EventUndelivered(ctx context.Context, e Event, reason string, delay time.Duration) error {
	return s.do(ctx, "record a failed delivery", func(ctx context.Context) error {
		_, err := s.writer.ExecContext(ctx, `UPDATE events SET due_at = $3, last_error = $4
			WHERE id = $1 AND attempts = $2 AND due_at IS NOT NULL`,
			e.ID, e.Delivery.Attempts, Now().Add(delay), asText(reason))
		return err
	})
}

// AbandonEvents gives up the delivery of due events that are older than age, and counts them.
func (s *Store) AbandonEvents(ctx context.Context, age time.Duration) (n int, err error) {
	err = s.do(ctx, "give up old events", func(ctx context.Context) error {
		now := Now()
		n, err = rowsAffected(s.writer.ExecContext(ctx, `UPDATE events SET due_at = NULL
			WHERE id IN (SELECT id FROM events WHERE due_at <= $1 AND created_at < $2 LIMIT 10000)`,
			now, now.Add(-age)))
		return err
	})
	return n, err
}
