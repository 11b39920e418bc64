package store

import (
	"bytes"
	"crypto/sha256"
)

// Idempotency makes a save safe to repeat. The zero value asks for nothing.
type Idempotency struct {
	// Key is the client's Idempotency-Key: any bytes.
	Key string
	// RequestHash tells a repeat of the request from another use of the key.
	RequestHash []byte
}

// keyHash stands for the key in the database, whatever its length and encoding.
func (i Idempotency) keyHash() []byte {
	sum := sha256.Sum256([]byte(i.Key))
	return sum[:]
}

// repeats gives ErrKeyConflict unless the key's first request had the same hash.
func (i Idempotency) repeats(firstRequest []byte) error {
	if !bytes.Equal(firstRequest, i.RequestHash) {
		return ErrKeyConflict
	}
	return nil
}
