package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"
	"time"

	"github.com/google/uuid"
)

// MaxPageSize is the highest Page.Limit.
const MaxPageSize = 1000

// Page selects a part of a list. Saves and deletes between pages make no other row repeat or go missing.
type Page struct {
	// Limit is its size, from 1 to MaxPageSize.
	Limit int
	// Cursor is what came with the page before, or empty for the first page.
	Cursor string
}

// textFilter asks that a column equal a value, unless the value is empty.
type textFilter struct{ column, value string }

// listing reads a table newest first, by created_at and then by a UUID.
type listing[T any] struct {
	table, columns string
	// id is the column of the UUID, by default id.
	id   string
	scan scanFunc[T]
	// key returns those two columns of an item.
	key    func(T) (time.Time, uuid.UUID)
	equals []textFilter
	// only is a further condition, or empty.
	only string
	// after and before are exclusive, and not applied if they are zero.
	after, before time.Time
}

// read returns a page, and the cursor of the next if there is one. It asks for one row more than the page
// holds, to learn whether another follows.
func (l listing[T]) read(ctx context.Context, s *Store, p Page) (items []T, next string, err error) {
	if p.Limit < 1 || p.Limit > MaxPageSize {
		return nil, "", fmt.Errorf("list %s: the limit must be from 1 to %d, got %d", l.table, MaxPageSize, p.Limit)
	}
	var args arguments
	where := []string{cmp.Or(l.only, "TRUE")}
	idColumn := cmp.Or(l.id, "id")
	if p.Cursor != "" {
		createdAt, id, err := decodeCursor(p.Cursor)
		if err != nil {
			return nil, "", err
		}
		where = append(where, "(created_at, "+idColumn+") < ("+args.bind(createdAt)+", "+args.bind(id)+")")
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
	if !l.before.IsZero() { // The drivers round down to whole microseconds, so it is rounded up first.
		where = append(where, "created_at < "+args.bind(l.before.Add(time.Microsecond-1)))
	}
	query := "SELECT " + l.columns + " FROM " + l.table + " WHERE " + strings.Join(where, " AND ") +
		" ORDER BY created_at DESC, " + idColumn + " DESC LIMIT " + args.bind(p.Limit+1)
	items, err = readAll(ctx, s, "list "+l.table, l.scan, query, args...)
	if err != nil || len(items) <= p.Limit {
		return items, "", err
	}
	return items[:p.Limit], encodeCursor(l.key(items[p.Limit-1])), nil
}

// A cursor is the sort key of a page's last row: its time in microseconds (8 bytes) and
// its id (16). A checksum (4) follows, so that a mangled cursor is refused rather than
// taken for another place in the list.
const cursorBytes = 8 + 16 + 4

func encodeCursor(createdAt time.Time, id uuid.UUID) string {
	raw := binary.BigEndian.AppendUint64(nil, uint64(createdAt.UnixMicro()))
	raw = append(raw, id[:]...)
	raw = binary.BigEndian.AppendUint32(raw, crc32.ChecksumIEEE(raw))
	return base64.RawURLEncoding.EncodeToString(raw)
}

func decodeCursor(cursor string) (time.Time, uuid.UUID, error) {
	raw, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || len(raw) != cursorBytes {
		return time.Time{}, uuid.Nil, ErrBadCursor
	}
	createdAt := time.UnixMicro(int64(binary.BigEndian.Uint64(raw))).UTC()
	id := uuid.UUID(raw[8:24])
	if encodeCursor(createdAt, id) != cursor || createdAt.Year() < 1 || createdAt.Year() > 9999 {
		return time.Time{}, uuid.Nil, ErrBadCursor
	}
	return createdAt, id, nil
}
