// Package access decides who a caller is, by API key or OpenID Connect token, and how much they may do.
// docs/access.md has the rules. Of riskd it imports only the store and pkg/fault.
package access

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of the refusals. None of their messages quotes a credential.
const (
	Unauthenticated   fault.Code = "unauthenticated"
	InsufficientScope fault.Code = "insufficient_scope"
	RateLimited       fault.Code = "rate_limited"
	IssuerUnavailable fault.Code = "issuer_unavailable"
)

// Mode says when credentials are required.
type Mode string

// The modes.
const (
	// Auto requires them once there is an issuer, or a key has ever been made.
	Auto     Mode = "auto"
	Required Mode = "required"
	None     Mode = "none"
)

// UnmarshalText refuses any other mode.
func (m *Mode) UnmarshalText(text []byte) error {
	*m = Mode(text)
	if *m != Auto && *m != Required && *m != None {
		return errors.New("the modes are auto, required and none")
	}
	return nil
}

// Caller is who made a request.
type Caller struct {
	// ID is key:ID, oidc:SUBJECT, or Anonymous.
	ID string
	// Name is for people, and may be empty.
	Name  string
	Scope Scope
	// ExpiresAt is zero for a credential that does not expire.
	ExpiresAt time.Time
}

// Anonymous is the ID of every caller while no credentials are required.
const Anonymous = store.Anonymous

func (c Caller) expired(now time.Time) bool { return !c.ExpiresAt.IsZero() && !now.Before(c.ExpiresAt) }

// Party returns whose share of the server a request from this address uses: the caller's or, for an anonymous
// one, its host's.
func (c Caller) Party(address string) string {
	if c.ID != Anonymous {
		return c.ID
	}
	return address[:max(0, strings.LastIndexByte(address, ':'))]
}

// Permit refuses a caller whose scope is below the one needed.
func (c Caller) Permit(needed Scope) error {
	switch {
	case c.Scope >= needed:
		return nil
	case c.Scope == NoScope:
		return fault.Errorf(InsufficientScope, "", "this call needs %s%s in the token's claim RISKD_OIDC_SCOPE_CLAIM",
			scopePrefix, needed)
	default:
		return fault.Errorf(InsufficientScope, "", "this call needs the scope %s, and the credential has %s",
			needed, c.Scope)
	}
}

// Config holds the rules of a gate.
type Config struct {
	Store *store.Store
	Mode  Mode
	OIDC  OIDC
	// Rate is the requests a second of each caller, and also their burst. 0 is no limit.
	Rate   int
	Logger *slog.Logger
}

// Gate admits requests. It is safe for concurrent use.
type Gate struct {
	mode Mode
	keys *keyring
	// issuer is nil without OIDC.
	issuer *issuer
	rates  *rates
}

// Open reads the keys, and follows their changes until Close.
func Open(ctx context.Context, cfg Config) (_ *Gate, err error) {
	g := &Gate{mode: cfg.Mode, rates: newRates(cfg.Rate)}
	if cfg.OIDC.Issuer != "" || cfg.OIDC.Audience != "" {
		if cfg.Mode == None {
			return nil, errors.New("RISKD_AUTH=none would ignore the settings of OIDC; remove one or the other")
		}
		if g.issuer, err = newIssuer(cfg.OIDC, cfg.Logger); err != nil {
			return nil, err
		}
	}
	if g.keys, err = openKeyring(ctx, cfg.Store); err != nil {
		return nil, fmt.Errorf("read the API keys: %w", err)
	}
	return g, nil
}

// Close stops following the keys. Call it before the store's.
func (g *Gate) Close() { g.keys.close() }

// Guarded reports whether credentials are required. Once true, it stays so.
func (g *Gate) Guarded() bool {
	return g.mode != None && (g.mode == Required || g.issuer != nil || g.keys.everHadKeys.Load())
}

// Admit identifies the caller by the header Authorization, and counts the request against their rate.
// Anonymous callers are counted by the host of their address. A caller who is known comes back even
// with an error.
func (g *Gate) Admit(ctx context.Context, authorization, address string) (Caller, error) {
	if !g.Guarded() {
		caller := Caller{ID: Anonymous, Scope: Admin}
		return caller, g.rates.take(caller.Party(address))
	}
	caller, err := g.identify(ctx, authorization)
	if err != nil {
		return Caller{}, err
	}
	return caller, g.rates.take(caller.ID)
}

// identify hands the header's credential to the keyring or to the issuer.
func (g *Gate) identify(ctx context.Context, authorization string) (Caller, error) {
	scheme, credential, _ := strings.Cut(authorization, " ")
	credential = strings.TrimSpace(credential)
	switch {
	case authorization == "":
		return Caller{}, refuse("is missing; send 'Authorization: Bearer' and an API key or token")
	case !strings.EqualFold(scheme, "Bearer") || credential == "":
		return Caller{}, refuse("must be the word Bearer, a space, and an API key or token")
	case strings.HasPrefix(credential, keyPrefix):
		return g.keys.identify(ctx, credential)
	case g.issuer == nil:
		return Caller{}, refuse("holds no API key; those begin with " + keyPrefix)
	default:
		return g.issuer.identify(ctx, credential)
	}
}

// refuse returns the refusal of a credential. The reason follows the header's name.
func refuse(reason string) error {
	return &fault.Error{Code: Unauthenticated, Field: "Authorization", Message: reason}
}
