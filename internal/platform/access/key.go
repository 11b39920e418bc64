package access

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/store"
)

// A key is riskd_ID_SECRET, both in hexadecimal. The id is no secret. With 256 random bits, a key
// needs no slow hash.
const (
	keyPrefix        = "riskd_"
	keyIDBytes       = 6
	keySecretBytes   = 32
	maxKeyNameLength = 128
)

// NewKey returns a key, to be shown once, and what is stored of it. A zero expiry is none.
func NewKey(name string, scope Scope, expiresAt time.Time) (key string, stored store.APIKey, err error) {
	unprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
	if strings.TrimSpace(name) == "" || utf8.RuneCountInString(name) > maxKeyNameLength ||
		strings.ContainsFunc(name, unprintable) {
		return "", stored, errors.New("a key's name must be 1 to 128 printable characters")
	}
	if Mask(name) != name {
		return "", stored, errors.New("a key's name is no secret, so it cannot be a key")
	}
	id := randomHex(keyIDBytes)
	key = keyPrefix + id + "_" + randomHex(keySecretBytes)
	hash := sha256.Sum256([]byte(key))
	return key, store.APIKey{ID: id, Name: name, Scope: scope.String(), Hash: hash[:], ExpiresAt: expiresAt.UTC()}, nil
}

// KeyID returns the id in text that has the form of a key.
func KeyID(text string) (id string, isKey bool) {
	rest, prefixed := strings.CutPrefix(text, keyPrefix)
	id, secret, _ := strings.Cut(rest, "_")
	return id, prefixed && len(id) == 2*keyIDBytes && len(secret) == 2*keySecretBytes
}

var keyPattern = regexp.MustCompile(keyPrefix + `([0-9a-f]{12})_[0-9a-f]+`)

// Mask hides the secret of any key in text, such as one pasted in the wrong place.
func Mask(text string) string {
	if !strings.Contains(text, keyPrefix) {
		return text
	}
	return keyPattern.ReplaceAllString(text, keyPrefix+"${1}_hidden")
}

func randomHex(bytes int) string {
	raw := make([]byte, bytes)
	_, _ = rand.Read(raw) // It never fails.
	return hex.EncodeToString(raw)
}
