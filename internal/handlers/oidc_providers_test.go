package handlers

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// adfsTrust is a name in tokens, and is never called.
const adfsTrust = "http://fs.bank.example/adfs/services/trust"

// providerShape is what a provider's documents show of its discovery and its tokens. The issuer, audience and expiry
// of a token are filled in.
type providerShape struct {
	path, accessTokenIssuer, scopeClaim string
	// accessTokens are listed by the caller, name and scope that each must give.
	accessTokens map[string]claims
	// headerType is the typ of their headers, if not JWT.
	headerType string
	idTokens   []claims
	// nameless are access tokens that do not say whose they are.
	nameless []claims
}

var (
	writerRoles   = []string{"trader", "riskd:write"}
	keycloakRoles = claims{"risk": claims{"roles": nil}, "risk.bank.example": claims{"roles": writerRoles}}
)

var providerShapes = map[string]providerShape{
	"Keycloak": {
		path:       "/realms/bank",
		scopeClaim: "resource_access.risk.bank.example.roles",
		accessTokens: map[string]claims{
			// Before version 25 an access token had the nonce.
			"oidc:u1 ann write": {"typ": "Bearer", "sub": "u1", "azp": "web", "nonce": "n", "scope": "openid",
				"preferred_username": "ann", "resource_access": keycloakRoles},
			"oidc:u2 bob none": {"typ": "Bearer", "sub": "u2", "azp": "web", "scope": "openid riskd:write",
				"preferred_username": "bob"},
		},
		idTokens: []claims{{"typ": "ID", "sub": "u1", "azp": "riskd", "resource_access": keycloakRoles}},
	},
	"AD FS": {
		path:              "/adfs",
		accessTokenIssuer: adfsTrust,
		scopeClaim:        "role",
		accessTokens: map[string]claims{
			"oidc:ann@bank.example ann@bank.example write": {"iss": adfsTrust, "upn": "ann@bank.example",
				"apptype": "Public", "appid": "web", "auth_time": "2024-09-03T06:58:14.661Z", "ver": "1.0",
				"scp": "openid", "role": writerRoles},
			"oidc:night night read": {"iss": adfsTrust, "apptype": "Confidential", "appid": "night", "ver": "1.0",
				"role": "riskd:read"},
		},
		idTokens: []claims{
			{"sub": "u1", "upn": "ann@bank.example", "role": writerRoles},
			{"sub": "u1", "apptype": "Public", "appid": "riskd", "scp": "openid", "role": writerRoles},
		},
		nameless: []claims{{"iss": adfsTrust, "apptype": "Public", "appid": "web", "role": writerRoles}},
	},
	"Entra v1": {
		path:       "/tenant/",
		scopeClaim: "roles",
		accessTokens: map[string]claims{
			"oidc:u1 ann@bank.example write": {"ver": "1.0", "tid": "t", "sub": "u1", "appid": "web", "scp": "use",
				"amr": []string{"pwd"}, "upn": "ann@bank.example", "unique_name": "ann", "roles": writerRoles},
			"oidc:s1 night write": {"ver": "1.0", "tid": "t", "sub": "s1", "appid": "night", "roles": writerRoles},
		},
		idTokens: []claims{{"ver": "1.0", "tid": "t", "sub": "u1", "upn": "ann@bank.example", "roles": writerRoles}},
	},
	"Entra v2": {
		path:       "/tenant/v2.0",
		scopeClaim: "roles",
		accessTokens: map[string]claims{
			"oidc:u1 ann write": {"ver": "2.0", "tid": "t", "sub": "u1", "azp": "web", "scp": "use",
				"preferred_username": "ann", "roles": writerRoles},
			"oidc:s1 night write": {"ver": "2.0", "tid": "t", "sub": "s1", "azp": "night", "roles": writerRoles},
			// That of B2C has the nonce.
			"oidc:u2 web none": {"ver": "1.0", "sub": "u2", "azp": "web", "scp": "use", "nonce": "n"},
		},
		idTokens: []claims{
			{"ver": "2.0", "tid": "t", "sub": "u1", "preferred_username": "ann", "roles": writerRoles},
			{"ver": "2.0", "tid": "t", "sub": "u1", "nonce": "n", "roles": writerRoles},
		},
	},
	"Okta": {
		path:       "/oauth2/default",
		scopeClaim: "groups",
		accessTokens: map[string]claims{
			"oidc:ann@bank.example ann@bank.example write": {"ver": 1, "jti": "AT.1", "sub": "ann@bank.example",
				"cid": "web", "uid": "u1", "scp": []string{"openid"}, "auth_time": 1, "groups": writerRoles},
		},
		idTokens: []claims{{"ver": 1, "jti": "ID.1", "sub": "u1", "idp": "o1", "groups": writerRoles}},
	},
	"Auth0": {
		path:       "/",
		scopeClaim: "permissions",
		accessTokens: map[string]claims{
			"oidc:auth0|1 web write": {"sub": "auth0|1", "aud": []string{"riskd", "userinfo"}, "azp": "web",
				"scope": "openid riskd:admin", "permissions": writerRoles},
			"oidc:night@clients night write": {"sub": "night@clients", "azp": "night", "gty": "client-credentials",
				"permissions": writerRoles},
		},
		idTokens: []claims{
			{"sub": "auth0|1", "nickname": "ann", "nonce": "n"},
			{"sub": "auth0|1", "nickname": "ann", "at_hash": "h"},
		},
	},
	"RFC 9068": {
		headerType: "at+jwt",
		scopeClaim: "https://bank.example/claims.roles",
		accessTokens: map[string]claims{
			"oidc:u1 web write": {"sub": "u1", "client_id": "web", "nonce": "n",
				"https://bank.example/claims": claims{"roles": writerRoles}},
		},
	},
}

// serve publishes the provider's discovery and key on loopback, and returns its issuer.
func (p providerShape) serve(t *testing.T, key *rsa.PrivateKey) string {
	published := []any{claims{"kty": "unheard of"}, jose.JSONWebKey{Key: key.Public(), KeyID: "k", Use: "sig"}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := claims{"issuer": "http://" + r.Host + p.path, "jwks_uri": "http://" + r.Host + "/keys"}
		if p.accessTokenIssuer != "" {
			answer["access_token_issuer"] = p.accessTokenIssuer
		}
		if r.URL.Path == "/keys" {
			answer = claims{"keys": published}
		}
		_, _ = io.WriteString(w, apitest.JSON(t, answer))
	}))
	t.Cleanup(server.Close)
	return server.URL + p.path
}

func TestTheTokensOfEachProvider(t *testing.T) {
	t.Parallel()
	key := assert.Must(rsa.GenerateKey(rand.Reader, 2048))
	for name, p := range providerShapes {
		t.Run(name, func(t *testing.T) {
			s := onSQLite(t)
			issuer := p.serve(t, key)
			s.access.OIDC = access.OIDC{Issuer: issuer, Audience: "riskd", ScopeClaim: p.scopeClaim}
			r := s.start(t)
			options := new(jose.SignerOptions).WithType(jose.ContentType(cmp.Or(p.headerType, "JWT")))
			signer := assert.Must(jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: key}, options))
			ask := func(given claims) apitest.Response {
				all := claims{"iss": issuer, "aud": "riskd", "exp": time.Now().Add(time.Hour).Unix()}
				maps.Copy(all, given)
				signed := assert.Must(signer.Sign([]byte(apitest.JSON(t, all))))
				return r.As(assert.Must(signed.CompactSerialize())).Get("/v1/caller")
			}
			for want, token := range p.accessTokens {
				answer := ask(token)
				if strings.HasSuffix(want, " none") {
					answer.Problem(403, "insufficient_scope", "")
					continue
				}
				got := bodyOf[contract.Caller](t, answer, 200)
				assert.Equal(t, "the caller", got.ID+" "+got.Name+" "+string(got.Scope), want)
			}
			for _, token := range p.idTokens {
				ask(token).Problem(401, "unauthenticated", "Authorization", "ID token")
			}
			for _, token := range p.nameless {
				ask(token).Problem(401, "unauthenticated", "Authorization", "subject")
			}
			for _, foreign := range []string{"", adfsTrust + "/other"} {
				ask(claims{"iss": foreign, "sub": "u1"}).
					Problem(401, "unauthenticated", "Authorization", "issuer is not")
			}
		})
	}
}
