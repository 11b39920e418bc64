package store

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"time"

	"github.com/google/uuid"
)

// A cursor is the sort key of a page's last model: its time in microseconds (8 bytes) and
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
