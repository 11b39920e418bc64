package access

import (
	"errors"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestKeysOutlastTheDatabaseButNotForEver(t *testing.T) {
	database, err := store.Open(t.Context(), store.Config{DataDir: t.TempDir()})
	assert.NoError(t, err)
	key, stored, err := NewKey("desk", Read, time.Time{})
	if err = errors.Join(err, database.SaveAPIKey(t.Context(), stored)); err != nil {
		t.Fatal(err)
	}
	keys, err := openKeyring(t.Context(), database)
	assert.NoError(t, err)
	keys.close()
	assert.NoError(t, database.Close())
	for age, want := range map[time.Duration]error{
		keyTrust - time.Minute: nil, keyTrust + time.Minute: store.ErrUnavailable,
	} {
		keys.snapshot.Load().checkedAt = time.Now().Add(-age)
		if _, err := keys.identify(t.Context(), key); !errors.Is(err, want) {
			t.Errorf("after %s: %v, want %v", age, err, want)
		}
	}
}

func TestNamesOfKeys(t *testing.T) {
	key, _, _ := NewKey("desk", Read, time.Time{})
	for _, name := range []string{"", " ", "two\nlines", "\x1b[2J", "\xff", "was " + key} {
		if _, _, err := NewKey(name, Read, time.Time{}); err == nil {
			t.Errorf("%q is taken", name)
		}
	}
}
