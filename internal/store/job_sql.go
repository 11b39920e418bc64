package store

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
)

// rowsPerStatement bounds a list of values. SQLite binds them in quadratic time.
const rowsPerStatement = 100

// arguments collects the arguments of a statement as it is built.
type arguments []any

// bind adds a value and returns its placeholder.
func (a *arguments) bind(value any) string {
	*a = append(*a, value)
	return "$" + strconv.Itoa(len(*a))
}

// bindAll adds values and returns their placeholders in parentheses.
func bindAll[T any](a *arguments, values []T) string {
	places := make([]string, len(values))
	for i, value := range values {
		places[i] = a.bind(value)
	}
	return "(" + strings.Join(places, ", ") + ")"
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func queryAll[T any](ctx context.Context, db querier, scan func(rowScanner) (T, error), query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

func rowsAffected(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	return int(n), err
}

// storedNow is the time as both databases keep it.
func storedNow() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// asText makes any string fit for a text column, at the cost of bytes that are not text.
func asText(s string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(s, "\x00", "\uFFFD"), "\uFFFD")
}

// textFilter asks that a column equal a value, unless the value is empty.
type textFilter struct{ column, value string }

// listing reads a table newest first, by its columns created_at and id.
type listing[T any] struct {
	table, columns string
	scan           func(rowScanner) (T, error)
	key            func(T) (time.Time, uuid.UUID)
	equals         []textFilter
	// after is exclusive, and not applied if it is zero.
	after time.Time
}

func (l listing[T]) page(ctx context.Context, s *Store, limit int, cursor string) (items []T, next string, err error) {
	if limit < 1 || limit > MaxPageSize {
		return nil, "", fmt.Errorf("list %s: the limit must be from 1 to %d, got %d", l.table, MaxPageSize, limit)
	}
	var args arguments
	where := []string{"TRUE"}
	if cursor != "" {
		createdAt, id, err := decodeCursor(cursor)
		if err != nil {
			return nil, "", err
		}
		where = append(where, "(created_at, id) < ("+args.bind(createdAt)+", "+args.bind(id)+")")
	}
	for _, filter := range l.equals {
		if !storable(filter.value) {
			return nil, "", nil
		}
		if filter.value != "" {
			where = append(where, filter.column+" = "+args.bind(filter.value))
		}
	}
	if !l.after.IsZero() {
		where = append(where, "created_at > "+args.bind(l.after))
	}
	query := "SELECT " + l.columns + " FROM " + l.table + " WHERE " + strings.Join(where, " AND ") +
		" ORDER BY created_at DESC, id DESC LIMIT " + args.bind(limit+1)
	err = s.do(ctx, "list "+l.table, func(ctx context.Context) error {
		items, err = queryAll(ctx, s.reader, l.scan, query, args...)
		return err
	})
	if err != nil || len(items) <= limit {
		return items, "", err
	}
	return items[:limit], encodeCursor(l.key(items[limit-1])), nil
}
