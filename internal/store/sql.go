package store

import (
	"context"
	"database/sql"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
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

// querier is a *sql.DB or *sql.Tx.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// scanner is a *sql.Row or *sql.Rows.
type scanner interface{ Scan(dest ...any) error }

func queryAll[T any](
	ctx context.Context, db querier, scan func(scanner) (T, error), query string, args ...any,
) ([]T, error) {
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

// Now is the time as both databases keep it.
func Now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// asText makes any string fit for a text column, at the cost of bytes that are not text.
func asText(s string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(s, "\x00", "\uFFFD"), "\uFFFD")
}

// maxNameBytes keeps a name well within the size of a Postgres index entry.
const maxNameBytes = 1024

// storable reports whether both databases take text as an indexed value. Other text can
// match nothing, and is not sent, because Postgres would answer with an error.
func storable(text string) bool {
	return len(text) <= maxNameBytes && utf8.ValidString(text) && !strings.ContainsRune(text, 0)
}

// notNull keeps an empty blob from being sent as NULL.
func notNull(blob []byte) []byte {
	if blob == nil {
		return []byte{}
	}
	return blob
}
