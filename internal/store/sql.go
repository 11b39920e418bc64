package store

import (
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
	return "(" + commaList(values, func(value T) string { return a.bind(value) }) + ")"
}

// tuple is bindAll for one row of a VALUES list.
func (a *arguments) tuple(values ...any) string { return bindAll(a, values) }

// commaList joins the SQL of each item.
func commaList[T any](items []T, sqlOf func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = sqlOf(item)
	}
	return strings.Join(parts, ", ")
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
