package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
)

// maxEventBytes bounds an event's document.
const maxEventBytes = 64 << 10

// EventType says what happened.
type EventType string

// The types of event.
const (
	// EventVaRBreach is a loss beyond its VaR.
	EventVaRBreach EventType = "var_breach"
	// EventLimitBreach is a risk figure past its limit.
	EventLimitBreach EventType = "limit_breach"
)

// NewEvent is an event to be recorded.
type NewEvent struct {
	// Key identifies the occurrence among all events, such as by type, portfolio, day and
	// confidence: any bytes. Only the first event with a key is recorded.
	Key  string
	Type EventType
	// Subject names the portfolio or model.
	Subject string
	// Document is JSON of at most 64 KiB, and comes back byte for byte.
	Document []byte
}

// Event is a recorded event. Only its Delivery changes.
type Event struct {
	// ID is a UUIDv7.
	ID        uuid.UUID
	Type      EventType
	Subject   string
	CreatedAt time.Time
	Document  []byte
	Delivery  Delivery
}

// Delivery is the state of an event's webhook. It has been given up if both times are zero.
type Delivery struct {
	Attempts int
	// DueAt is the earliest time of the next attempt.
	DueAt, DeliveredAt time.Time
	// LastError says why the last attempt failed, if it did.
	LastError string
}

const eventColumns = `id, type, subject, created_at, document, attempts, due_at, delivered_at, last_error`

func scanEvent(row scanner) (e Event, err error) {
	d := &e.Delivery
	err = row.Scan(&e.ID, &e.Type, &e.Subject, utc{&e.CreatedAt}, &e.Document,
		&d.Attempts, utc{&d.DueAt}, utc{&d.DeliveredAt}, &d.LastError)
	return e, err
}

// RecordEvents stores the events whose keys are new, each due for the webhook at once,
// and returns those, in no particular order.
func (tx *Tx) RecordEvents(ctx context.Context, events []NewEvent) (recorded []Event, err error) {
	// In one order of keys, so that two transactions cannot wait for each other.
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b NewEvent) int { return strings.Compare(a.Key, b.Key) })
	now := Now()
	for batch := range slices.Chunk(events, rowsPerStatement) {
		var args arguments
		rows := make([]string, len(batch))
		for i, e := range batch {
			id, err := uuid.NewV7()
			if err := errors.Join(err, e.check()); err != nil {
				return nil, err
			}
			keyHash := sha256.Sum256([]byte(e.Key))
			rows[i] = args.tuple(id, keyHash[:], string(e.Type), e.Subject, now, now, e.Document)
		}
		insert := `INSERT INTO events (id, key_hash, type, subject, created_at, due_at, document)
			VALUES ` + strings.Join(rows, ", ") + ` ON CONFLICT (key_hash) DO NOTHING RETURNING ` + eventColumns
		added, err := queryAll(ctx, tx.SQL, scanEvent, insert, args...)
		if err != nil {
			return nil, err
		}
		recorded = append(recorded, added...)
	}
	return recorded, nil
}

// check refuses an event that cannot be stored or sent.
func (e NewEvent) check() error {
	switch {
	case e.Key == "" || e.Type == "":
		return errors.New("an event needs a key and a type")
	case !storable(e.Subject) || !storable(string(e.Type)):
		return ErrBadName
	case len(e.Document) > maxEventBytes || !jsontext.Value(e.Document).IsValid():
		return fmt.Errorf("an event's document must be JSON of at most %d bytes", maxEventBytes)
	}
	return nil
}

// EventQuery selects a page of events. A filter at its zero value is not applied.
type EventQuery struct {
	Type    EventType
	Subject string
	// CreatedAfter is exclusive.
	CreatedAfter time.Time
	Page
}

// ListEvents returns events newest first, and the cursor of the next page if there is one.
func (s *Store) ListEvents(ctx context.Context, q EventQuery) (events []Event, next string, err error) {
	return listing[Event]{
		table:   "events",
		columns: eventColumns,
		scan:    scanEvent,
		after:   q.CreatedAfter,
		key:     func(e Event) (time.Time, uuid.UUID) { return e.CreatedAt, e.ID },
		equals:  []textFilter{{"type", string(q.Type)}, {"subject", q.Subject}},
	}.read(ctx, s, q.Page)
}
