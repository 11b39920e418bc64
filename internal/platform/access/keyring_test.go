package access

import (
	"errors"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/store"
)

func TestKeysOutlastTheDatabaseButNotForEver(t *testing.T) {
	database, err := store.Open(t.Context(), store.Config{DataDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	key, stored, err := NewKey("desk", Read, time.Time{})
	if err = errors.Join(err, database.SaveAPIKey(t.Context(), stored)); err != nil {
		t.Fatal(err)
	}
	keys, err := openKeyring(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	keys.close()
	if err := database.Close(); err != nil {
		t.Fatal(err)
	}
	for age, want := range map[time.Duration]error{
		keyTrust - time.Minute: nil, keyTrust + time.Minute: store.ErrUnavailable,
	} {
		keys.copy.Load().checkedAt = time.Now().Add(-age)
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
