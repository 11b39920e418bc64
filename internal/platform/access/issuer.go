package access

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/riskd/riskd/pkg/fault"
)

const (
	maxTokenBytes = 32 << 10
	// cachedTokens are spared a second check of their signature.
	cachedTokens = 4096
	// discoveryLife is the age at which signing keys are read anew, so that withdrawn ones stop working.
	discoveryLife = time.Hour
)

// OIDC names the issuer whose signed access tokens are taken.
type OIDC struct {
	Issuer, Audience string
	// ScopeClaim is the name, or dotted path, of the claim that grants scopes.
	ScopeClaim string
}

// issuer checks the tokens of one OpenID Connect provider.
type issuer struct {
	OIDC
	client      *http.Client
	log         *slog.Logger
	discovered  atomic.Pointer[discovery]
	discovering singleflight.Group
}

// discovery is what the issuer said at one time, and the tokens that have been checked against it.
type discovery struct {
	at       time.Time
	verifier *oidc.IDTokenVerifier
	tokens   *lru.Cache[[sha256.Size]byte, Caller]
}

// newIssuer checks the settings. It calls nobody, so riskd starts, and takes keys, while the issuer is down.
func newIssuer(cfg OIDC, log *slog.Logger) (*issuer, error) {
	if cfg.Issuer == "" || cfg.Audience == "" {
		return nil, errors.New("RISKD_OIDC_ISSUER and RISKD_OIDC_AUDIENCE go together; without an audience, " +
			"a token for any other service would pass")
	}
	address, err := url.Parse(cfg.Issuer)
	if err != nil || !isSecure(address) || address.User != nil || address.RawQuery != "" {
		return nil, errors.New("RISKD_OIDC_ISSUER must be an https URL (http on loopback), without a user or a query")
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
	token, err := known.verifier.Verify(ctx, raw)
	if err != nil {
		return Caller{}, explainToken(err)
	}
	caller, err := callerOf(token, i.ScopeClaim)
	if err == nil {
		known.tokens.Add(hash, caller)
	}
	return caller, err
}

// discover returns the issuer's configuration. It waits for the issuer only the first time. Later, the last
// answer serves until there is a new one.
func (i *issuer) discover(ctx context.Context) (*discovery, error) {
	last := i.discovered.Load()
	if last != nil && time.Since(last.at) < discoveryLife {
		return last, nil
	}
	done := i.discovering.DoChan("", func() (any, error) {
		provider, err := oidc.NewProvider(oidc.ClientContext(context.WithoutCancel(ctx), i.client), i.Issuer)
		if err != nil {
			i.log.Warn("cannot read the configuration of RISKD_OIDC_ISSUER", "error", fmt.Sprintf("%.300s", err))
			return nil, err
		}
		tokens, err := lru.New[[sha256.Size]byte, Caller](cachedTokens)
		verifier := provider.Verifier(&oidc.Config{ClientID: i.Audience})
		i.discovered.Store(&discovery{at: time.Now(), verifier: verifier, tokens: tokens})
		return nil, err
	})
	if last != nil {
		return last, nil
	}
	select {
	case result := <-done:
		return i.discovered.Load(), result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// explainToken says why a token was refused. It passes on none of the library's words, since they may quote the
// token. All but one of its errors are told apart only by their text, which the tests pin.
func explainToken(err error) error {
	if expired, ok := errors.AsType[*oidc.TokenExpiredError](err); ok {
		return refuse("holds a token that expired at " + expired.Expiry.UTC().Format(time.RFC3339))
	}
	text := err.Error()
	switch {
	case strings.HasPrefix(text, "failed to verify signature: fetching keys"):
		return unreachable(err)
	case strings.HasPrefix(text, "oidc: expected audience"):
		return refuse("holds a token whose audience is not RISKD_OIDC_AUDIENCE")
	case strings.HasPrefix(text, "oidc: id token issued by"):
		return refuse("holds a token whose issuer is not RISKD_OIDC_ISSUER")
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
