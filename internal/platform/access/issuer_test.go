package access

import (
	"crypto/ed25519"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"golang.org/x/time/rate"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// provider serves discovery and one signing key on loopback.
type provider struct {
	*httptest.Server
	key     ed25519.PrivateKey
	current atomic.Pointer[oidctest.Server]
	outage  atomic.Pointer[outage]
}

// outage is the answer to the paths that have a prefix.
type outage struct {
	prefix string
	status int
	body   string
}

func startProvider(t *testing.T) *provider {
	p := new(provider)
	p.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if o := p.outage.Load(); o != nil && strings.HasPrefix(r.URL.Path, o.prefix) {
			w.WriteHeader(o.status)
			_, _ = io.WriteString(w, o.body)
			return
		}
		p.current.Load().ServeHTTP(w, r)
	}))
	t.Cleanup(p.Close)
	p.rotate(t)
	return p
}

func (p *provider) rotate(t *testing.T) {
	public, private, err := ed25519.GenerateKey(nil)
	assert.NoError(t, err)
	p.key = private
	next := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: public, KeyID: "k", Algorithm: oidc.EdDSA}}}
	next.SetIssuer(p.URL)
	p.current.Store(next)
}

func (p *provider) token(subject string) string {
	all := fmt.Sprintf(`{"iss":%q,"aud":"riskd","sub":%q,"exp":%d}`, p.URL, subject, time.Now().Add(time.Hour).Unix())
	return oidctest.SignIDToken(p.key, "k", oidc.EdDSA, all)
}

// checker returns an issuer that need not wait between its calls to the provider.
func (p *provider) checker() *issuer {
	i := assert.Must(newIssuer(OIDC{Issuer: p.URL, Audience: "riskd"}, slog.New(slog.DiscardHandler)))
	i.client.Transport = pacedTransport{rate.NewLimiter(rate.Inf, 0)}
	return i
}

// passAnHour ages what is known of the provider.
func (i *issuer) passAnHour() {
	aged := *i.discovered.Load()
	aged.at = aged.at.Add(-discoveryLife)
	i.discovered.Store(&aged)
}

func TestKnownKeysOutlastAnOutageAndWithdrawnOnesDoNot(t *testing.T) {
	for name, o := range map[string]outage{
		"all is down":          {"/", http.StatusBadGateway, ""},
		"the keys are down":    {"/keys", http.StatusServiceUnavailable, ""},
		"a page for the keys":  {"/keys", http.StatusOK, "<h1>Maintenance</h1>"},
		"an empty set of keys": {"/keys", http.StatusOK, `{"keys": []}`},
	} {
		t.Run(name, func(t *testing.T) {
			p := startProvider(t)
			i := p.checker()
			identify := func(token string) error {
				_, err := i.identify(t.Context(), token)
				return err
			}
			first := p.token("u1")
			second := p.token("u2")
			assert.NoError(t, identify(first))

			p.outage.Store(&o)
			p.rotate(t)
			i.passAnHour()
			assert.Refused(t, identify(p.token("u3")), IssuerUnavailable, "")
			assert.NoError(t, identify(second))

			<-i.beginRefresh(t.Context()) // Any that is running ends within the outage.
			p.outage.Store(nil)
			assert.NoError(t, (<-i.beginRefresh(t.Context())).Err)
			assert.Refused(t, identify(first), Unauthenticated, "Authorization")
			assert.NoError(t, identify(p.token("u3")))
		})
	}
}

func TestAWithdrawnKeyStopsWorkingAfterAnHourEvenWithoutDiscovery(t *testing.T) {
	p := startProvider(t)
	i := p.checker()
	token := p.token("u1")
	assert.Must(i.identify(t.Context(), token))
	p.rotate(t)
	p.outage.Store(&outage{prefix: "/.well-known", status: http.StatusBadGateway})
	i.passAnHour()
	apitest.Eventually(t, "the token is refused", func() bool {
		_, err := i.identify(t.Context(), token)
		return err != nil
	})
	assert.Must(i.identify(t.Context(), p.token("u1")))
}

func TestAClaimOfRequestedScopesIsWarnedOf(t *testing.T) {
	for claim, want := range map[string]bool{"scope": true, "scp": true, "roles": false, "realm_access.roles": false} {
		var log strings.Builder
		cfg := OIDC{Issuer: "http://127.0.0.1:1", Audience: "riskd", ScopeClaim: claim}
		assert.Must(newIssuer(cfg, slog.New(slog.NewTextHandler(&log, nil))))
		assert.Equal(t, claim+" is warned of", strings.Contains(log.String(), "RISKD_OIDC_SCOPE_CLAIM"), want)
	}
}
