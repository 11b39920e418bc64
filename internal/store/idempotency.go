package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
)

// Idempotency makes a save safe to repeat. The zero value asks for nothing.
type Idempotency struct {
	// Caller owns the key: another's equal key is another key. It is empty for the keys that riskd makes itself.
	Caller string
	// Key is the client's Idempotency-Key: any bytes.
	Key string
	// RequestHash tells a repeat of the request from another use of the key.
	RequestHash []byte
}

// keyHash stands for the caller's key in the database, whatever its length and encoding. It is nil without a key.
func (i Idempotency) keyHash() []byte { return i.keyHashOf(i.Caller) }

// keyHashOf is the hash that the key has as a caller's. With no caller, it is also the hash under which the first
// release stored the keys of all callers.
func (i Idempotency) keyHashOf(caller string) []byte {
	if i.Key == "" {
		return nil
	}
	text := i.Key
	if caller != "" {
		text = fmt.Sprintf("caller\n%q\n%s", caller, i.Key) // No caller's key has a line feed.
	}
	sum := sha256.Sum256([]byte(text))
	return sum[:]
}

// requestHash is what is stored beside the key: nil without one.
func (i Idempotency) requestHash() []byte {
	if i.Key == "" {
		return nil
	}
	return i.RequestHash
}

// whereKey ends a query of the row that a key has stored, and takes Idempotency.arguments. Before all it finds the
// caller's own key. It also finds one that was sent without credentials, since that may have been this caller, and
// one stored without an owner, unless the row is known to be another's.
//
// makers is the FROM and WHERE of a query whose column caller says who made the row.
func whereKey(makers string) string {
	return ` WHERE key_hash IN ($1, $2, $3) AND (key_hash IN ($1, $2) OR 1 = (
			SELECT COALESCE(MAX(CASE WHEN makers.caller IN ($4, '` + Anonymous + `', '') THEN 1 ELSE 0 END), 1)
			` + makers + `))
		ORDER BY key_hash = $1 DESC, key_hash = $3 DESC LIMIT 1`
}

// auditedMakers is the argument of whereKey for a kind of thing whose id, in SQL, is that of its audit entries.
func auditedMakers(kind Kind, id string) string {
	return fmt.Sprintf(`FROM audit_log AS makers
		WHERE makers.subject_id = CAST(%s AS TEXT) AND makers.kind = '%s' AND makers.action = '%s'`, id, kind, Created)
}

// arguments returns those of whereKey.
func (i Idempotency) arguments() []any {
	return []any{i.keyHash(), i.keyHashOf(Anonymous), i.keyHashOf(""), i.Caller}
}

// scanReplay reads what the first request with a key stored, from a row that has request_hash after the
// columns of scan. It gives ErrKeyConflict if that request was another.
func scanReplay[T any](row scanner, scan scanFunc[T], once Idempotency) (T, error) {
	keyed := &keyedRow{scanner: row}
	first, err := scan(keyed)
	if err == nil && !bytes.Equal(keyed.requestHash, once.RequestHash) {
		return first, ErrKeyConflict
	}
	return first, err
}

// keyedRow keeps the last column of a row for itself.
type keyedRow struct {
	scanner
	requestHash []byte
}

func (r *keyedRow) Scan(dest ...any) error { return r.scanner.Scan(append(dest, &r.requestHash)...) }

// lookUp is an operation that finds what was stored under a key. The query ends in whereKey, and its row is
// one for scanReplay.
func lookUp[T any](ctx context.Context, s *Store, scan scanFunc[T], query string, once Idempotency) (T, error) {
	replay := func(row scanner) (T, error) { return scanReplay(row, scan, once) }
	return readOne(ctx, s, "look up an idempotency key", replay, query, once.arguments()...)
}
