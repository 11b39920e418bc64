package access

import (
	"cmp"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const (
	// scopePrefix keeps a role of another system, such as a bare admin, from counting here.
	scopePrefix = "riskd:"
	// maxSubjectBytes is the limit of OpenID Connect.
	maxSubjectBytes = 255
)

// callerOf reads a token that has been verified.
func callerOf(token *oidc.IDToken, scopeClaim string) (Caller, error) {
	var claims jsontext.Value
	if err := token.Claims(&claims); err != nil || token.Subject == "" || len(token.Subject) > maxSubjectBytes {
		return Caller{}, refuse("holds a token without a subject (sub) of at most 255 bytes")
	}
	text := func(name string) (value string) {
		_ = json.Unmarshal(claimAt(claims, name), &value) // What is absent, or not text, is no name.
		return value
	}
	name := []rune(cmp.Or(text("preferred_username"), text("email"), text("client_id"), text("azp")))
	return Caller{
		ID:        "oidc:" + token.Subject,
		Name:      string(name[:min(len(name), maxKeyNameLength)]),
		Scope:     scopeIn(claimAt(claims, scopeClaim)),
		ExpiresAt: token.Expiry.UTC(),
	}, nil
}

// claimAt returns the claim with a name or at a dotted path, or nil. It prefers a whole name to a path, since
// some issuers' names are URLs.
func claimAt(object jsontext.Value, path string) jsontext.Value {
	var members map[string]jsontext.Value
	if json.Unmarshal(object, &members) != nil {
		return nil
	}
	if value, found := members[path]; found {
		return value
	}
	if first, rest, nested := strings.Cut(path, "."); nested {
		return claimAt(members[first], rest)
	}
	return nil
}

// scopeIn returns the highest scope in a list, or in words between spaces.
func scopeIn(claim jsontext.Value) (highest Scope) {
	var words string
	var granted []string
	if json.Unmarshal(claim, &words) == nil {
		granted = strings.Fields(words)
	} else if json.Unmarshal(claim, &granted) != nil {
		return NoScope
	}
	for _, word := range granted {
		if name, ours := strings.CutPrefix(word, scopePrefix); ours {
			scope, _ := ParseScope(name)
			highest = max(highest, scope)
		}
	}
	return highest
}
