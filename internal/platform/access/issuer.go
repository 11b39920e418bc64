package access

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/sync/singleflight"

	"github.com/riskd/riskd/pkg/fault"
)

const maxTokenBytes = 32 << 10

// OIDC names the issuer whose signed access tokens are taken.
type OIDC struct {
	Issuer, Audience string
	// ScopeClaim is the name, or dotted path, of the claim that grants scopes.
	ScopeClaim string
}

// issuer checks the tokens of one OpenID Connect provider.
type issuer struct {
	OIDC
	client     *http.Client
	log        *slog.Logger
	discovered atomic.Pointer[discovery]
	refreshing singleflight.Group
}

// newIssuer checks the settings. It calls nobody, so riskd starts, and takes keys, while the issuer is down.
func newIssuer(cfg OIDC, log *slog.Logger) (*issuer, error) {
	if cfg.Issuer == "" || cfg.Audience == "" {
		return nil, errors.New("RISKD_OIDC_ISSUER and RISKD_OIDC_AUDIENCE go together; without an audience, " +
			"a token for any other service would pass")
	}
	address, err := url.Parse(cfg.Issuer)
	if err != nil || !isSecure(address) || address.User != nil || address.RawQuery != "" {
		return nil, errors.New("RISKD_OIDC_ISSUER must be an https URL (http on loopback), without a user or a " +
			"query; for AD FS it is https://HOST/adfs")
	}
	if slices.Contains(requestedScopeClaims, cfg.ScopeClaim) {
		log.Warn("every user of the issuer may be able to write: RISKD_OIDC_SCOPE_CLAIM names the scopes that a "+
			"client asks for, which Keycloak and others grant to all by default; name a claim of roles instead",
			"claim", cfg.ScopeClaim)
	}
	return &issuer{OIDC: cfg, client: newIssuerClient(), log: log}, nil
}

// identify returns the caller whose token this is. It verifies each token once.
func (i *issuer) identify(ctx context.Context, raw string) (Caller, error) {
	if len(raw) > maxTokenBytes || strings.Count(raw, ".") != 2 {
		return Caller{}, refuse("holds neither an API key nor a signed token (JWT) of at most 32 KiB")
	}
	known, err := i.discover(ctx)
	if err != nil {
		return Caller{}, unreachable(err)
	}
	hash := sha256.Sum256([]byte(raw))
	if caller, seen := known.tokens.Get(hash); seen && !caller.expired(time.Now()) {
		return caller, nil
	}
	verified, err := known.verifier.Verify(ctx, raw)
	if isUnknownSignature(err) {
		if known, err = i.rediscover(ctx); err != nil {
			return Caller{}, unreachable(err)
		}
		verified, err = known.verifier.Verify(ctx, raw)
	}
	if err != nil {
		return Caller{}, explainToken(err)
	}
	opened, err := readToken(raw, verified, known.metadata)
	if err != nil {
		return Caller{}, err
	}
	caller, err := opened.caller(i.ScopeClaim)
	if err == nil {
		known.tokens.Add(hash, caller)
	}
	return caller, err
}

// isUnknownSignature reports whether a token was refused because no known key has signed it.
func isUnknownSignature(err error) bool {
	return err != nil && strings.HasPrefix(err.Error(), "failed to verify signature")
}

// explainToken says why a token was refused. It passes on none of the library's words, since they may quote the
// token. All but one of its errors are told apart only by their text, which the tests pin.
func explainToken(err error) error {
	if expired, ok := errors.AsType[*oidc.TokenExpiredError](err); ok {
		return refuse("holds a token that expired at " + expired.Expiry.UTC().Format(time.RFC3339))
	}
	text := err.Error()
	switch {
	case strings.HasPrefix(text, "oidc: expected audience"):
		return refuse("holds a token whose audience is not RISKD_OIDC_AUDIENCE")
	case strings.HasPrefix(text, "oidc: current time"):
		return refuse("holds a token that is not valid yet")
	default:
		return refuse("holds a token that is malformed, or not signed by RISKD_OIDC_ISSUER")
	}
}

// unreachable returns the refusal of a token that cannot be checked. It keeps the cause for the log.
func unreachable(cause error) error {
	refusal := &fault.Error{
		Code:    IssuerUnavailable,
		Message: "the token cannot be checked, because RISKD_OIDC_ISSUER gives no usable answer",
	}
	return fmt.Errorf("%w: %.300s", refusal, cause.Error())
}
