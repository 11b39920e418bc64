package store

import (
	"context"
	"time"
)

// ClaimEvents returns up to limit events that are due for the webhook, and counts an attempt
// for each. No one else gets them until the lease ends; then they are due again, unless settled.
func (s *Store) ClaimEvents(ctx context.Context, limit int, lease time.Duration) ([]Event, error) {
	due := `SELECT id FROM events WHERE due_at <= $1 ORDER BY due_at, id LIMIT $2` +
		s.onPostgres(` FOR UPDATE SKIP LOCKED`)
	claim := `UPDATE events SET due_at = $3, attempts = attempts + 1 WHERE id IN (` + due + `)
		RETURNING ` + eventColumns
	return call(ctx, s, "claim events", func(ctx context.Context) ([]Event, error) {
		now := Now()
		return queryAll(ctx, s.writer, scanEvent, claim, now, limit, now.Add(lease))
	})
}

// EventDelivered records that the receiver has accepted an event.
func (s *Store) EventDelivered(ctx context.Context, e Event) error {
	const update = `UPDATE events SET due_at = NULL, delivered_at = $2, last_error = ''
		WHERE id = $1 AND delivered_at IS NULL`
	_, err := s.write(ctx, "record a delivery", update, e.ID, Now())
	return err
}

// EventUndelivered makes a claimed event due again after a delay. It does nothing if the
// event has since been claimed again, delivered or given up.
func (s *Store) EventUndelivered(ctx context.Context, e Event, reason string, delay time.Duration) error {
	const update = `UPDATE events SET due_at = $3, last_error = $4
		WHERE id = $1 AND attempts = $2 AND due_at IS NOT NULL`
	due := Now().Add(delay)
	_, err := s.write(ctx, "record a failed delivery", update, e.ID, e.Delivery.Attempts, due, asText(reason))
	return err
}

// AbandonEvents gives up the delivery of due events that are older than age, and counts them.
func (s *Store) AbandonEvents(ctx context.Context, age time.Duration) (int, error) {
	const update = `UPDATE events SET due_at = NULL
		WHERE id IN (SELECT id FROM events WHERE due_at <= $1 AND created_at < $2 LIMIT 10000)`
	now := Now()
	return s.write(ctx, "give up old events", update, now, now.Add(-age))
}
