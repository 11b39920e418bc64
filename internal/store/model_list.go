package store

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"
)

// ModelQuery selects a page of models. A filter at its zero value is not applied.
type ModelQuery struct {
	Name, Covariance, Volatility, Distribution string
	Converged                                  *bool
	// CreatedAfter and CreatedBefore are exclusive.
	CreatedAfter, CreatedBefore time.Time
	// BatchFits also lists the models that batches made for themselves.
	BatchFits bool
	Page
}

// ListModels returns models newest first, and the cursor of the next page if there is one.
func (s *Store) ListModels(ctx context.Context, q ModelQuery) (models []Model, next string, err error) {
	l := listing[Model]{
		table:   "models",
		columns: modelColumns + ", NULL",
		scan:    scanModel,
		after:   q.CreatedAfter,
		before:  q.CreatedBefore,
		key:     func(m Model) (time.Time, uuid.UUID) { return m.CreatedAt, m.ID },
		equals: []textFilter{
			{"name", q.Name},
			{"covariance", q.Covariance},
			{"volatility", q.Volatility},
			{"distribution", q.Distribution},
		},
	}
	var conditions []string
	if !q.BatchFits {
		conditions = append(conditions, "NOT "+isBatchFit)
	}
	// Spelt out, not bound, so that the planner can match the partial index.
	if q.Converged != nil && *q.Converged {
		conditions = append(conditions, "converged")
	} else if q.Converged != nil {
		conditions = append(conditions, "NOT converged")
	}
	l.only = strings.Join(conditions, " AND ")
	return l.read(ctx, s, q.Page)
}
