package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/riskd/riskd/internal/store"
)

const (
	keyPollInterval = 250 * time.Millisecond
	// KeyDelay is the time in which a replica that reaches the database learns of a change to the keys.
	KeyDelay = 2 * keyPollInterval
	// keyTrust is how long a replica goes by its copy while it cannot see revocations.
	keyTrust = 15 * time.Minute
	// unknownKeyWait bounds the look for a key that may have been made just now.
	unknownKeyWait = time.Second
)

// keyring is a copy of the stored keys, so that a request costs no query.
type keyring struct {
	store       *store.Store
	snapshot    atomic.Pointer[keySnapshot]
	everHadKeys atomic.Bool
	refreshing  singleflight.Group
	// open ends with close.
	open    context.Context
	cancel  context.CancelFunc
	polling sync.WaitGroup
}

// keySnapshot is the stored keys at one time.
type keySnapshot struct {
	byID      map[string]knownKey
	changes   int // the store's APIKeyChanges
	checkedAt time.Time
}

type knownKey struct {
	Caller
	hash    []byte
	revoked bool
}

// openKeyring reads the keys, and polls for changes until close.
func openKeyring(ctx context.Context, database *store.Store) (*keyring, error) {
	k := &keyring{store: database}
	k.snapshot.Store(new(keySnapshot))
	if err := k.read(ctx); err != nil {
		return nil, err
	}
	k.open, k.cancel = context.WithCancel(context.WithoutCancel(ctx))
	k.polling.Go(k.poll)
	return k, nil
}

func (k *keyring) poll() {
	for {
		select {
		case <-k.open.Done():
			return
		case <-time.After(keyPollInterval):
			<-k.refresh() // A failure shows in the age of the snapshot.
		}
	}
}

func (k *keyring) close() {
	k.cancel()
	k.polling.Wait()
}

// refresh starts a read, or joins the one under way.
func (k *keyring) refresh() <-chan singleflight.Result {
	return k.refreshing.DoChan("", func() (any, error) { return nil, k.read(k.open) })
}

// read takes a new snapshot. It loads the keys only if they have changed.
func (k *keyring) read(ctx context.Context) (err error) {
	last := k.snapshot.Load()
	next := &keySnapshot{byID: last.byID, checkedAt: time.Now()}
	if next.changes, err = k.store.APIKeyChanges(ctx); err != nil {
		return err
	}
	if next.changes != last.changes {
		keys, err := k.store.APIKeys(ctx)
		if err != nil {
			return err
		}
		next.byID = make(map[string]knownKey, len(keys))
		for _, key := range keys {
			scope, _ := ParseScope(key.Scope) // One from a later release grants nothing.
			next.byID[key.ID] = knownKey{
				Caller:  Caller{ID: "key:" + key.ID, Name: key.Name, Scope: scope, ExpiresAt: key.ExpiresAt},
				hash:    key.Hash,
				revoked: !key.RevokedAt.IsZero(),
			}
		}
	}
	k.snapshot.Store(next)
	if next.changes > 0 {
		k.everHadKeys.Store(true)
	}
	return nil
}

// identify returns the caller whose key this is. For an unknown id it looks at the store once more.
func (k *keyring) identify(ctx context.Context, credential string) (Caller, error) {
	id, isKey := KeyID(credential)
	if !isKey {
		return Caller{}, refuse("holds an API key of the wrong length; it may have been cut short")
	}
	if _, known := k.snapshot.Load().byID[id]; !known {
		select {
		case <-k.refresh():
		case <-ctx.Done():
		case <-time.After(unknownKeyWait):
		}
	}
	keys := k.snapshot.Load()
	now := time.Now()
	hash := sha256.Sum256([]byte(credential))
	key := keys.byID[id]
	switch {
	case subtle.ConstantTimeCompare(hash[:], key.hash) != 1:
		return Caller{}, refuse("holds an API key that this riskd does not know")
	case key.revoked:
		return Caller{}, refuse("holds an API key that has been revoked")
	case key.expired(now):
		return Caller{}, refuse("holds an API key that expired at " + key.ExpiresAt.Format(time.RFC3339))
	case now.Sub(keys.checkedAt) > keyTrust:
		return Caller{}, fmt.Errorf("the API keys were last read at %s: %w",
			keys.checkedAt.Format(time.RFC3339), store.ErrUnavailable)
	default:
		return key.Caller, nil
	}
}
