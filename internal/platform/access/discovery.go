package access

import (
	"context"
	"crypto"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
)

const (
	// cachedTokens are spared a second check of their signature.
	cachedTokens = 4096
	// discoveryLife is the age at which signing keys are read anew, so that withdrawn ones stop working.
	discoveryLife = time.Hour
)

// signingAlgorithms are those with a public key.
var signingAlgorithms = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512,
	oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA,
}

// metadata is what riskd uses of a provider's discovery document.
type metadata struct {
	Issuer string `json:"issuer"`
	// AccessTokenIssuer is given only by AD FS, whose access tokens have it as their iss.
	AccessTokenIssuer string `json:"access_token_issuer"`
	KeysURL           string `json:"jwks_uri"`
}

func (m metadata) isADFS() bool { return m.AccessTokenIssuer != "" }

// issues reports whether a token's iss is one of the provider's names.
func (m metadata) issues(iss string) bool {
	return iss == m.Issuer || m.isADFS() && iss == m.AccessTokenIssuer
}

// discovery is what the issuer said at one time, and the tokens that have been checked against it.
type discovery struct {
	metadata
	at       time.Time
	verifier *oidc.IDTokenVerifier
	tokens   *lru.Cache[[sha256.Size]byte, Caller]
}

func (d *discovery) fresh() bool { return d != nil && time.Since(d.at) < discoveryLife }

// discover returns what is known of the issuer. It waits for the issuer only the first time. Later, the last
// answer serves until there is a new one.
func (i *issuer) discover(ctx context.Context) (*discovery, error) {
	last := i.discovered.Load()
	if last == nil {
		return i.rediscover(ctx)
	}
	if !last.fresh() {
		i.beginRefresh(ctx)
	}
	return last, nil
}

// rediscover waits for the issuer's present signing keys.
func (i *issuer) rediscover(ctx context.Context) (*discovery, error) {
	select {
	case result := <-i.beginRefresh(ctx):
		return i.discovered.Load(), result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// beginRefresh starts a refresh that outlasts the request, unless one is running.
func (i *issuer) beginRefresh(ctx context.Context) <-chan singleflight.Result {
	return i.refreshing.DoChan("", func() (any, error) { return nil, i.refresh(context.WithoutCancel(ctx)) })
}

// refresh reads the signing keys, after the metadata if they are old. What is known is replaced only once there
// are keys to replace it with.
func (i *issuer) refresh(ctx context.Context) error {
	last := i.discovered.Load()
	next := &discovery{at: time.Now()}
	if last != nil {
		next.metadata = last.metadata
	}
	if last.fresh() {
		next.at = last.at
	} else if err := i.readMetadata(ctx, &next.metadata); err != nil {
		i.log.Warn("cannot read the configuration of RISKD_OIDC_ISSUER", "error", fmt.Sprintf("%.300s", err))
		if last == nil {
			return err
		}
	}
	keys, err := i.readKeys(ctx, next.KeysURL)
	if err != nil {
		i.log.Warn("cannot read the signing keys of RISKD_OIDC_ISSUER", "error", fmt.Sprintf("%.300s", err))
		return err
	}
	// The library takes one name for an issuer, so token.caller checks that.
	checks := &oidc.Config{ClientID: i.Audience, SupportedSigningAlgs: signingAlgorithms, SkipIssuerCheck: true}
	next.verifier = oidc.NewVerifier(i.Issuer, &oidc.StaticKeySet{PublicKeys: keys}, checks)
	if next.tokens, err = lru.New[[sha256.Size]byte, Caller](cachedTokens); err != nil {
		return err
	}
	i.discovered.Store(next)
	return nil
}

// readMetadata reads the discovery document. After an error, into is as it was.
func (i *issuer) readMetadata(ctx context.Context, into *metadata) error {
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, i.client), i.Issuer)
	if err != nil {
		return err
	}
	var read metadata
	if err := provider.Claims(&read); err != nil {
		return err
	}
	*into = read
	return nil
}

// readKeys returns the signing keys at an address: one or more. The library's own reader cannot be asked for them
// ahead of a token, and takes an empty answer for a set of keys.
func (i *issuer) readKeys(ctx context.Context, address string) (keys []crypto.PublicKey, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Cache-Control", "no-cache")
	response, err := i.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, errors.New(response.Status)
	}
	var set struct {
		Keys []jsontext.Value `json:"keys"`
	}
	if err := json.UnmarshalRead(response.Body, &set); err != nil {
		return nil, err
	}
	for _, member := range set.Keys {
		// RFC 7517 has a key that is not understood passed over.
		var key jose.JSONWebKey
		if key.UnmarshalJSON(member) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key.Key)
		}
	}
	if len(keys) == 0 {
		return nil, errors.New("the answer holds no public key for signatures")
	}
	return keys, nil
}
