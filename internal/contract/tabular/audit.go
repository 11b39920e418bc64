package tabular

import (
	"io"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// AuditEntries writes a row for each entry.
func AuditEntries(to io.Writer, entries []contract.AuditEntry) error {
	var s sheet
	s.text("id", func(i int) string { return entries[i].ID })
	s.text("created_at", func(i int) string { return entries[i].CreatedAt.Format(time.RFC3339Nano) })
	s.text("caller", func(i int) string { return entries[i].Caller })
	s.text("caller_name", func(i int) string { return entries[i].CallerName })
	s.text("request_id", func(i int) string { return entries[i].RequestID })
	s.text("action", func(i int) string { return string(entries[i].Action) })
	s.text("kind", func(i int) string { return string(entries[i].Kind) })
	s.text("subject_id", func(i int) string { return entries[i].SubjectID })
	s.text("name", func(i int) string { return entries[i].Name })
	s.number("version", func(i int) float64 { return unlessZero(entries[i].Version) })
	return s.write(to, len(entries))
}
