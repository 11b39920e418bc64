package store

import (
	"bytes"
	"context"
	"crypto/sha256"
)

// Idempotency makes a save safe to repeat. The zero value asks for nothing.
type Idempotency struct {
	// Key is the client's Idempotency-Key: any bytes.
	Key string
	// RequestHash tells a repeat of the request from another use of the key.
	RequestHash []byte
}

// keyHash stands for the key in the database, whatever its length and encoding. It is nil without a key.
func (i Idempotency) keyHash() []byte {
	if i.Key == "" {
		return nil
	}
	sum := sha256.Sum256([]byte(i.Key))
	return sum[:]
}

// requestHash is what is stored beside the key: nil without one.
func (i Idempotency) requestHash() []byte {
	if i.Key == "" {
		return nil
	}
	return i.RequestHash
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

// lookUp is an operation that finds what was stored under a key. The query takes the key's hash, and its row is
// one for scanReplay.
func lookUp[T any](ctx context.Context, s *Store, scan scanFunc[T], query string, once Idempotency) (T, error) {
	replay := func(row scanner) (T, error) { return scanReplay(row, scan, once) }
	return readOne(ctx, s, "look up an idempotency key", replay, query, once.keyHash())
}
