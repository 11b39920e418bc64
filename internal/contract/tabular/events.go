package tabular

import (
	"io"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// Events writes a row for each event, with the members of its data and its delivery.
func Events(to io.Writer, events []contract.Event) error {
	return writeRecords(to, events, func(r *record, event contract.Event) {
		r.text("id", event.ID)
		r.text("type", string(event.Type))
		r.text("subject", event.Subject)
		r.text("created_at", event.CreatedAt.Format(time.RFC3339Nano))
		r.text("date", event.Data.Date)
		r.number("index", orBlank(event.Data.Index))
		r.text("rule", event.Data.Rule)
		r.number("confidence", event.Data.Confidence)
		r.number("horizon", float64(event.Data.Horizon))
		r.number("var", unlessZero(event.Data.Var))
		r.number("loss", orBlank(event.Data.Loss))
		r.number("limit", orBlank(event.Data.Limit))
		r.number("breaches", unlessZero(event.Data.Breaches))
		r.text("model_id", event.Data.Model.ID)
		r.number("portfolio_version", unlessZero(event.Data.Portfolio.Version))
		r.text("batch_id", event.Data.BatchID)
		r.text("message", event.Data.Message)
		r.text("delivery_status", string(event.Delivery.Status))
		r.number("delivery_attempts", float64(event.Delivery.Attempts))
		r.text("units", string(event.Data.Units))
	})
}
