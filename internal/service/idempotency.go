package service

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// idempotency hashes the decoded request, so that a retry may differ in spacing or the order of
// fields. target tells apart equal bodies that were sent to different places.
func idempotency(key *string, target string, request any) (store.Idempotency, error) {
	if key == nil {
		return store.Idempotency{}, nil
	}
	const maxKeyLength = 255
	if *key == "" || len(*key) > maxKeyLength || strings.ContainsFunc(*key, func(r rune) bool {
		return r < ' ' || r > '~'
	}) {
		return store.Idempotency{}, fault.Errorf(fault.InvalidValue, "Idempotency-Key",
			"must be 1 to %d printable ASCII characters", maxKeyLength)
	}
	hash := sha256.New()
	fmt.Fprintf(hash, "%q", target)
	if err := contract.MarshalCanonical(hash, request); err != nil {
		return store.Idempotency{}, fmt.Errorf("hash a request: %w", err)
	}
	return store.Idempotency{Key: *key, RequestHash: hash.Sum(nil)}, nil
}
