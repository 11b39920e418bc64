package activity

import (
	"cmp"
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
)

// Finding is a VaR breach or a breached limit, on its way to becoming an event.
type Finding struct {
	Type store.EventType
	// Subject names the portfolio or model. Occasion tells the finding from the others of its type on that
	// subject: one that repeats all three is dropped.
	Subject, Occasion string
	Event             document.Event
}

// Record stores the new findings as events, which the webhook then sends, and counts them once tx commits.
func (s *Service) Record(ctx context.Context, tx *store.Tx, findings []Finding) error {
	events := make([]store.NewEvent, len(findings))
	for i, f := range findings {
		text, err := document.Encode("an event", f.Event)
		if err != nil {
			return err
		}
		key := fmt.Sprintf("%s %q %s", f.Type, f.Subject, f.Occasion)
		events[i] = store.NewEvent{Key: key, Type: f.Type, Subject: f.Subject, Document: text}
	}
	recorded, err := tx.RecordEvents(ctx, events)
	tx.AfterCommit(func() {
		for _, event := range recorded {
			s.env.Metrics.EventRecorded(event.Type)
		}
	})
	return err
}

// ListEvents returns a page of the events that pass the filters, newest first.
func (s *Service) ListEvents(ctx context.Context, params contract.ListEventsParams) (contract.EventPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	if err := cmp.Or(err, contract.CheckEnum("type", params.Type)); err != nil {
		return contract.EventPage{}, err
	}
	query := wire.EventQueryOf(params)
	query.Page = page
	rows, next, err := s.env.Store.ListEvents(ctx, query)
	entries, err := request.Entries("this list", rows, err, describeEvent)
	return contract.EventPage{Events: entries, NextCursor: next}, err
}

// describeEvent reports an event with the state of its delivery.
func describeEvent(row store.Event) (contract.Event, error) {
	event, err := document.Decode[document.Event]("event "+row.ID.String(), row.Document)
	reply := wire.ToEventHead(row)
	reply.Data = wire.ToEvent(event)
	return reply, err
}
