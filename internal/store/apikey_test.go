package store

import (
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAKeyHasZeroTimesUntilTheyApply(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		expiry := Now().Add(time.Hour)
		assert.NoError(t, s.SaveAPIKey(ctx, APIKey{ID: "a", Scope: "read", Hash: []byte("a")}))
		assert.NoError(t, s.SaveAPIKey(ctx, APIKey{ID: "b", Scope: "read", Hash: []byte("b"), ExpiresAt: expiry}))
		assert.NoError(t, s.RevokeAPIKey(ctx, "b"))
		assert.ErrorIs(t, s.RevokeAPIKey(ctx, "b"), ErrNotFound)

		keys := assert.Must(s.APIKeys(ctx))
		assert.Equal(t, "the first key's expiry", keys[0].ExpiresAt, time.Time{})
		assert.Equal(t, "the first key's revocation", keys[0].RevokedAt, time.Time{})
		assert.Equal(t, "the second key's expiry", keys[1].ExpiresAt, expiry)
		assert.Equal(t, "the second key is live", keys[1].RevokedAt.IsZero(), false)
		assert.Equal(t, "the changes", assert.Must(s.APIKeyChanges(ctx)), 3)
	})
}
