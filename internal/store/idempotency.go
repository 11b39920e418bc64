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

// Lookup returns the model saved under an idempotency key, so that a repeated request need
// not be fitted again. It gives ErrNotFound for an unused key, and ErrKeyConflict if the
// request hashes differ.
func (s *Store) Lookup(ctx context.Context, once Idempotency) (Model, error) {
	var m Model
	err := s.do(ctx, "look up an idempotency key", func(ctx context.Context) (err error) {
		m, err = s.lookup(ctx, once)
		return err
	})
	return m, err
}

func (s *Store) lookup(ctx context.Context, once Idempotency) (Model, error) {
	const query = `SELECT ` + modelColumns + `, document, request_hash FROM models WHERE key_hash = $1`
	var m Model
	var firstRequest []byte
	if err := m.scan(s.reader.QueryRowContext(ctx, query, once.keyHash()), &m.Document, &firstRequest); err != nil {
		return Model{}, err
	}
	if !bytes.Equal(firstRequest, once.RequestHash) {
		return Model{}, ErrKeyConflict
	}
	return m, nil
}

// keyHash stands for the key in the database, whatever its length and encoding.
func (i Idempotency) keyHash() []byte {
	sum := sha256.Sum256([]byte(i.Key))
	return sum[:]
}
