package tabular

import (
	"io"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// AuditEntries writes a row for each entry.
func AuditEntries(to io.Writer, entries []contract.AuditEntry) error {
	return writeRecords(to, entries, func(r *record, entry contract.AuditEntry) {
		r.text("id", entry.ID)
		r.text("created_at", entry.CreatedAt.Format(time.RFC3339Nano))
		r.text("caller", entry.Caller)
		r.text("caller_name", entry.CallerName)
		r.text("request_id", entry.RequestID)
		r.text("action", string(entry.Action))
		r.text("kind", string(entry.Kind))
		r.text("subject_id", entry.SubjectID)
		r.text("name", entry.Name)
		r.number("version", unlessZero(entry.Version))
	})
}
