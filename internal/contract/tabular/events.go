package tabular

import (
	"io"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// Events writes a row for each, with the members of its data and its delivery.
func Events(to io.Writer, events []contract.Event) error {
	var s sheet
	s.text("id", func(i int) string { return events[i].ID })
	s.text("type", func(i int) string { return string(events[i].Type) })
	s.text("subject", func(i int) string { return events[i].Subject })
	s.text("created_at", func(i int) string { return events[i].CreatedAt.Format(time.RFC3339Nano) })
	s.text("date", func(i int) string { return events[i].Data.Date })
	s.number("index", func(i int) float64 { return orBlank(events[i].Data.Index) })
	s.text("rule", func(i int) string { return events[i].Data.Rule })
	s.number("confidence", func(i int) float64 { return events[i].Data.Confidence })
	s.count("horizon", func(i int) int { return events[i].Data.Horizon })
	s.number("var", func(i int) float64 { return unlessZero(events[i].Data.Var) })
	s.number("loss", func(i int) float64 { return orBlank(events[i].Data.Loss) })
	s.number("limit", func(i int) float64 { return orBlank(events[i].Data.Limit) })
	s.number("breaches", func(i int) float64 { return unlessZero(events[i].Data.Breaches) })
	s.text("model_id", func(i int) string { return events[i].Data.Model.ID })
	s.number("portfolio_version", func(i int) float64 { return unlessZero(events[i].Data.Portfolio.Version) })
	s.text("batch_id", func(i int) string { return events[i].Data.BatchID })
	s.text("message", func(i int) string { return events[i].Data.Message })
	s.text("delivery_status", func(i int) string { return string(events[i].Delivery.Status) })
	s.count("delivery_attempts", func(i int) int { return events[i].Delivery.Attempts })
	return s.write(to, len(events))
}
