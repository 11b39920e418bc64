package service

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
)

// finding is a VaR breach or a breached limit, on its way to becoming an event.
type finding struct {
	kind store.EventType
	// occasion tells it from the other findings of its kind on its subject. One that repeats all three is dropped.
	subject, occasion string
	data              contract.EventData
}

// recordFindings stores the new ones as events, which the webhook then sends, and counts them once tx commits.
func (s *Service) recordFindings(ctx context.Context, tx *store.Tx, findings []finding) error {
	events := make([]store.NewEvent, len(findings))
	for i, f := range findings {
		document, err := json.Marshal(f.data)
		if err != nil {
			return fmt.Errorf("encode an event: %w", err)
		}
		events[i] = store.NewEvent{
			Key:      fmt.Sprintf("%s %q %s", f.kind, f.subject, f.occasion),
			Type:     f.kind,
			Subject:  f.subject,
			Document: document,
		}
	}
	recorded, err := tx.RecordEvents(ctx, events)
	tx.AfterCommit(func() {
		for _, event := range recorded {
			s.metrics.EventRecorded(event.Type)
		}
	})
	return err
}

// ListEvents returns a page of the events that pass the filters, newest first.
func (s *Service) ListEvents(
	ctx context.Context, params contract.ListEventsParams,
) (page contract.EventPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("type", params.Type)); err != nil {
		return page, err
	}
	rows, next, err := s.store.ListEvents(ctx, store.EventQuery{
		Type:         store.EventType(params.Type),
		Subject:      params.Subject,
		CreatedAfter: valueOr(params.CreatedAfter, time.Time{}),
		Page:         wanted,
	})
	page = contract.EventPage{Events: make([]contract.Event, len(rows)), NextCursor: next}
	for i := 0; err == nil && i < len(rows); i++ {
		page.Events[i], err = showEvent(rows[i])
	}
	return page, blameCursor(err, "this list")
}

func showEvent(row store.Event) (event contract.Event, err error) {
	d := row.Delivery
	event = contract.Event{
		ID: row.ID.String(), Type: contract.EventType(row.Type), Subject: row.Subject, CreatedAt: row.CreatedAt,
		Delivery: contract.Delivery{
			Status:    contract.DeliveryStatusPending,
			Attempts:  d.Attempts,
			LastError: d.LastError,
		},
	}
	if !d.DeliveredAt.IsZero() {
		event.Delivery.Status, event.Delivery.DeliveredAt = contract.DeliveryStatusDelivered, &d.DeliveredAt
	} else if d.DueAt.IsZero() {
		event.Delivery.Status = contract.DeliveryStatusAbandoned
	}
	event.Data, err = decodeStored[contract.EventData]("event "+event.ID, row.Document)
	return event, err
}
