package access

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-json-experiment/json"
)

// token is a JWT whose signature, audience and times have been verified. The library's name for any such is IDToken.
type token struct {
	*oidc.IDToken
	header, claims claims
	provider       metadata
}

// readToken opens a verified token of a provider.
func readToken(raw string, verified *oidc.IDToken, provider metadata) (token, error) {
	t := token{IDToken: verified, provider: provider}
	encoded, _, _ := strings.Cut(raw, ".")
	header, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil || json.Unmarshal(header, &t.header) != nil || verified.Claims(&t.claims) != nil {
		return token{}, refuse("holds a token that is malformed")
	}
	return t, nil
}

// caller returns whose token this is. It refuses all but the provider's access tokens.
func (t token) caller(scopeClaim string) (Caller, error) {
	subject := t.Subject
	if t.provider.isADFS() {
		subject = cmp.Or(subject, t.claims.adfsSubject())
	}
	switch {
	case !t.provider.issues(t.Issuer):
		return Caller{}, refuse("holds a token whose issuer is not RISKD_OIDC_ISSUER")
	case t.isIDToken():
		return Caller{}, refuse("holds an ID token; send the access token that came with it")
	case subject == "" || len(subject) > maxSubjectBytes:
		return Caller{}, refuse("holds a token without a subject (sub, or from AD FS upn) of at most 255 bytes")
	}
	return Caller{
		ID:        "oidc:" + subject,
		Name:      t.claims.callerName(),
		Scope:     scopeIn(t.claims.at(scopeClaim)),
		ExpiresAt: t.Expiry.UTC(),
	}, nil
}

// isIDToken reports whether the token only tells a client who has signed in. No standard marks one, so this goes
// by what providers send, and a token with none of the signs is an access token.
func (t token) isIDToken() bool {
	hasScope := t.claims.has(requestedScopeClaims...)
	hasClient := t.claims.has(clientClaims...) || t.claims.has("cid")
	switch {
	case t.saysAccess():
		return false
	case t.saysID():
		return true
	case t.provider.isADFS() && t.Issuer != t.provider.AccessTokenIssuer:
		// Its ID tokens may have the scopes and the client too, but are addressed to that client.
		return !hasScope || t.claims.has("nonce") || slices.Contains(t.Audience, t.claims.text("appid"))
	case t.claims.has("nonce"):
		// Some providers, such as Azure AD B2C, copy the nonce to the access token.
		return !hasScope || !hasClient
	case t.claims.has("tid") && t.claims.has("ver"):
		// Entra's access tokens always name their client, and its ID tokens do not.
		return !hasScope && !hasClient
	default:
		return false
	}
}

// saysAccess reports whether the token has the mark of an access token: RFC 9068's, Keycloak's or Cognito's.
func (t token) saysAccess() bool {
	mediaType := strings.TrimPrefix(strings.ToLower(t.header.text("typ")), "application/")
	return mediaType == "at+jwt" || t.claims.text("typ") == "Bearer" || t.claims.text("token_use") == "access"
}

// saysID reports whether the token has the mark of an ID token: Keycloak's, Cognito's or Okta's, or the hash of
// the access token or code that it came with.
func (t token) saysID() bool {
	return strings.EqualFold(t.claims.text("typ"), "ID") || t.claims.text("token_use") == "id" ||
		strings.HasPrefix(t.claims.text("jti"), "ID.") || t.claims.has("at_hash", "c_hash")
}
