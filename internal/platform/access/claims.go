package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const (
	// scopePrefix keeps a role of another system, such as a bare admin, from counting here.
	scopePrefix = "riskd:"
	// maxSubjectBytes is the limit of OpenID Connect.
	maxSubjectBytes = 255
)

// The names that providers give to one and the same claim.
var (
	// requestedScopeClaims hold what the client asked for, which need not be anything that the user was given.
	requestedScopeClaims = []string{"scope", "scp"}
	userNameClaims       = []string{"preferred_username", "email", "upn", "unique_name"}
	clientClaims         = []string{"client_id", "azp", "appid"}
)

// claims are the members of a verified token, or of an object in it.
type claims map[string]jsontext.Value

// has reports whether any of these claims is there.
func (c claims) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return c[name] != nil })
}

// text returns the first of these claims that is text and not empty, or else "".
func (c claims) text(names ...string) string {
	for _, name := range names {
		var value string
		if json.Unmarshal(c[name], &value) == nil && value != "" {
			return value
		}
	}
	return ""
}

// at returns the claim with a name or at a dotted path, or nil. A name may hold dots itself, as URLs and some
// client ids do, so each step tries the longest first.
func (c claims) at(path string) jsontext.Value {
	if value, found := c[path]; found {
		return value
	}
	for dot := strings.LastIndexByte(path, '.'); dot >= 0; dot = strings.LastIndexByte(path[:dot], '.') {
		var inner claims
		if json.Unmarshal(c[path[:dot]], &inner) != nil {
			continue
		}
		if value := inner.at(path[dot+1:]); value != nil {
			return value
		}
	}
	return nil
}

// callerName returns what people call the token's user, or else its client.
func (c claims) callerName() string {
	name := c.text(slices.Concat(userNameClaims, clientClaims)...)
	if c.has("cid") { // Okta's subject is the user's login, or else the client.
		name = cmp.Or(name, c.text("sub"))
	}
	letters := []rune(name)
	return string(letters[:min(len(letters), maxKeyNameLength)])
}

// adfsSubject stands in for the sub that AD FS leaves out of access tokens: the user, or else a client that acts
// for itself. A public client never does, and its users must not pass for one caller.
func (c claims) adfsSubject() string {
	user := c.text("upn", "unique_name", "email")
	if c.text("apptype") == "Public" {
		return user
	}
	return cmp.Or(user, c.text("appid"))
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
