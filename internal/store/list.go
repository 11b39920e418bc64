package store

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// MaxPageSize is the highest Query.Limit.
const MaxPageSize = 1000

// Query selects a page of models. A filter at its zero value is not applied.
type Query struct {
	Name         string
	Covariance   string
	Volatility   string
	Distribution string
	Converged    *bool
	// CreatedAfter and CreatedBefore are exclusive.
	CreatedAfter, CreatedBefore time.Time
	// Limit is the size of the page, from 1 to MaxPageSize.
	Limit int
	// Cursor is the Next of the page before, or empty for the first page.
	Cursor string
}

// Page is a run of models, newest first.
type Page struct {
	Models []Model
	// Next is the cursor of the following page, or empty on the last.
	Next string
}

// List returns a page of the models that pass every filter. Saves and deletes between
// pages make no other model repeat or go missing.
func (s *Store) List(ctx context.Context, q Query) (Page, error) {
	if q.Limit < 1 || q.Limit > MaxPageSize {
		return Page{}, fmt.Errorf("list models: the limit must be from 1 to %d, got %d", MaxPageSize, q.Limit)
	}
	query, args, err := q.statement()
	if err != nil {
		return Page{}, err
	}
	if !storable(q.Name) || !storable(q.Covariance) || !storable(q.Volatility) || !storable(q.Distribution) {
		return Page{}, nil
	}
	var models []Model
	err = s.do(ctx, "list models", func(ctx context.Context) error {
		rows, err := s.reader.QueryContext(ctx, query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			var m Model
			if err := m.scan(rows); err != nil {
				return err
			}
			models = append(models, m)
		}
		return rows.Err()
	})
	if err != nil {
		return Page{}, err
	}
	if len(models) <= q.Limit {
		return Page{Models: models}, nil
	}
	last := models[q.Limit-1]
	return Page{Models: models[:q.Limit], Next: encodeCursor(last.CreatedAt, last.ID)}, nil
}

// statement asks for one row more than the page holds, to learn whether another follows.
func (q Query) statement() (query string, args []any, err error) {
	bind := func(value any) string {
		args = append(args, value)
		return "$" + strconv.Itoa(len(args))
	}
	where := []string{"TRUE"}
	if q.Name != "" {
		where = append(where, "name = "+bind(q.Name))
	}
	if q.Covariance != "" {
		where = append(where, "covariance = "+bind(q.Covariance))
	}
	if q.Volatility != "" {
		where = append(where, "volatility = "+bind(q.Volatility))
	}
	if q.Distribution != "" {
		where = append(where, "distribution = "+bind(q.Distribution))
	}
	// Spelt out, not bound, so that the planner can match the partial index.
	if q.Converged != nil && *q.Converged {
		where = append(where, "converged")
	} else if q.Converged != nil {
		where = append(where, "NOT converged")
	}
	// The drivers round down to whole microseconds, so the upper bound is rounded up first.
	if !q.CreatedAfter.IsZero() {
		where = append(where, "created_at > "+bind(q.CreatedAfter))
	}
	if !q.CreatedBefore.IsZero() {
		where = append(where, "created_at < "+bind(q.CreatedBefore.Add(time.Microsecond-1)))
	}
	if q.Cursor != "" {
		createdAt, id, err := decodeCursor(q.Cursor)
		if err != nil {
			return "", nil, err
		}
		where = append(where, "(created_at, id) < ("+bind(createdAt)+", "+bind(id)+")")
	}
	query = "SELECT " + modelColumns + " FROM models WHERE " + strings.Join(where, " AND ") +
		" ORDER BY created_at DESC, id DESC LIMIT " + bind(q.Limit+1)
	return query, args, nil
}
