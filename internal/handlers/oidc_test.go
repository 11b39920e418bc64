package handlers

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// localIssuer serves discovery and signing keys on loopback.
type localIssuer struct {
	*httptest.Server
	t       *testing.T
	key     *ecdsa.PrivateKey
	current atomic.Pointer[oidctest.Server]
	down    atomic.Bool
}

type claims = map[string]any

func startIssuer(t *testing.T) *localIssuer {
	i := &localIssuer{t: t}
	i.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if i.down.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		i.current.Load().ServeHTTP(w, r)
	}))
	t.Cleanup(i.Close)
	i.rotate()
	return i
}

// rotate replaces the signing key.
func (i *localIssuer) rotate() {
	var err error
	i.key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	assert.NoError(i.t, err)
	next := &oidctest.Server{
		Algorithms: []string{oidc.ES256},
		PublicKeys: []oidctest.PublicKey{{PublicKey: i.key.Public(), KeyID: "k", Algorithm: oidc.ES256}},
	}
	next.SetIssuer(i.URL)
	i.current.Store(next)
}

// token signs valid claims, with these changes. A nil removes its claim.
func (i *localIssuer) token(changes claims) string {
	all := claims{
		"iss":   i.URL,
		"aud":   []string{"riskd"},
		"sub":   "u1",
		"exp":   time.Now().Add(time.Hour).Unix(),
		"scope": "openid riskd:write",
	}
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	return oidctest.SignIDToken(i.key, "k", oidc.ES256, apitest.JSON(i.t, all))
}

// guard starts a replica that takes this issuer's tokens.
func (i *localIssuer) guard(s setup, scopeClaim string) replica {
	s.access.OIDC = access.OIDC{Issuer: i.URL, Audience: "riskd", ScopeClaim: scopeClaim}
	return s.start(i.t)
}

func TestTokensOfALocalIssuer(t *testing.T) {
	s := onSQLite(t)
	issuer := startIssuer(t)
	stranger := startIssuer(t)
	r := issuer.guard(s, "scope")
	r.Get("/v1/models").Want(401)
	good := issuer.token(claims{"preferred_username": "desk-7"})
	r.As(good).Post("/v1/models", named("m", 1)).Created()
	r.As(good).Delete("/v1/models/m").Problem(403, "insufficient_scope", "", "admin")
	r.As(issuer.token(claims{"scope": "admin riskd:root other:admin"})).Get("/v1/models").
		Problem(403, "insufficient_scope", "", "riskd:read")
	admin := r.As(issuer.token(claims{"scope": []string{"riskd:admin", "riskd:read"}}))
	entry := bodyOf[contract.AuditPage](t, admin.Get("/v1/audit"), 200).Entries[0]
	assert.Equal(t, "who fitted", entry.Caller+" "+entry.CallerName, "oidc:u1 desk-7")

	parts := strings.Split(good, ".")
	header := func(algorithm string) string {
		return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"alg":%q}`, algorithm))
	}
	raised := strings.Split(issuer.token(claims{"scope": "riskd:admin"}), ".")[1]
	for token, phrase := range map[string]string{
		issuer.token(claims{"exp": time.Now().Add(-time.Minute).Unix()}): "expired",
		issuer.token(claims{"exp": nil}):                                 "expired",
		issuer.token(claims{"nbf": time.Now().Add(time.Hour).Unix()}):    "not valid yet",
		issuer.token(claims{"aud": "mail"}):                              "audience",
		issuer.token(claims{"iss": stranger.URL}):                        "issuer is not",
		issuer.token(claims{"sub": nil}):                                 "subject",
		stranger.token(claims{"iss": issuer.URL}):                        "not signed by",
		parts[0] + "." + raised + "." + parts[2]:                         "not signed by",
		header("none") + "." + parts[1] + ".":                            "not signed by",
		header("HS256") + "." + parts[1] + "." + parts[2]:                "not signed by",
		"opaque": "neither",
	} {
		r.As(token).Get("/v1/models").Problem(401, "unauthenticated", "Authorization", phrase)
	}
	if log := r.log.String(); strings.Contains(log, parts[1]) || strings.Contains(log, parts[2]) {
		t.Errorf("the token is in the log: %s", log)
	}
}

func TestATokenThatWasTakenStillExpires(t *testing.T) {
	s := onSQLite(t)
	issuer := startIssuer(t)
	r := issuer.guard(s, "scope")
	r.As(issuer.token(nil)).Get("/v1/caller").Want(200)
	brief := r.As(issuer.token(claims{"exp": time.Now().Add(3 * time.Second).Unix()}))
	brief.Get("/v1/caller").Want(200)
	apitest.Eventually(t, "the token is refused", func() bool {
		time.Sleep(100 * time.Millisecond)
		return brief.Get("/v1/caller").Status == 401
	})
}

func TestScopesInOtherClaims(t *testing.T) {
	s := onSQLite(t)
	issuer := startIssuer(t)
	roles := []string{"riskd:read"}
	for path, granted := range map[string]claims{
		"realm_access.roles":         {"realm_access": claims{"roles": roles}},
		"https://bank.example/roles": {"https://bank.example/roles": roles},
	} {
		got := issuer.guard(s, path).As(issuer.token(granted)).Get("/v1/caller")
		assert.Equal(t, path, bodyOf[contract.Caller](t, got, 200).Scope, "read")
	}
}

func TestAnIssuerThatIsDownOrChangesItsKey(t *testing.T) {
	s := onSQLite(t)
	issuer := startIssuer(t)
	issuer.down.Store(true)
	r := issuer.guard(s, "scope")
	r.As(issuer.token(nil)).Get("/v1/models").Problem(503, "issuer_unavailable", "")
	r.withKey("script", access.Read).Get("/v1/models").Want(200)
	issuer.down.Store(false)
	r.As(issuer.token(nil)).Get("/v1/models").Want(200)

	issuer.down.Store(true)
	apitest.Eventually(t, "a known signing key still works", func() bool {
		return r.As(issuer.token(claims{"sub": "u2"})).Get("/v1/models").Status == 200
	})
	issuer.rotate()
	r.As(issuer.token(nil)).Get("/v1/models").Problem(503, "issuer_unavailable", "")
	issuer.down.Store(false)
	apitest.Eventually(t, "the new signing key works", func() bool {
		return r.As(issuer.token(nil)).Get("/v1/models").Status == 200
	})
}
