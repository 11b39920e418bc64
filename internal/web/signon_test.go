//go:build unix

package web

import (
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"

	"github.com/riskd/riskd/internal/testing/assert"
)

// startIssuer signs anybody in at once. Its code is the challenge, which the verifier must then match.
func startIssuer(t *testing.T) string {
	public, private, err := ed25519.GenerateKey(nil)
	assert.NoError(t, err)
	discovery := &oidctest.Server{
		Algorithms: []string{oidc.EdDSA},
		PublicKeys: []oidctest.PublicKey{{PublicKey: public, KeyID: "k", Algorithm: oidc.EdDSA}},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		hash := sha256.Sum256([]byte(r.FormValue("code_verifier")))
		switch {
		case r.FormValue("response_type") == "code" && r.FormValue("client_id") == "dashboard":
			answer := url.Values{"state": {r.FormValue("state")}, "code": {r.FormValue("code_challenge")}}
			http.Redirect(w, r, r.FormValue("redirect_uri")+"?"+answer.Encode(), http.StatusFound)
		case r.Method == http.MethodPost && r.FormValue("code") == base64.RawURLEncoding.EncodeToString(hash[:]):
			claims := fmt.Sprintf(`{"iss":"http://%s","aud":"riskd","sub":"u1","preferred_username":"desk-7",
				"scope":"riskd:write","exp":%d}`, r.Host, time.Now().Add(time.Hour).Unix())
			fmt.Fprintf(w, `{"access_token":%q}`, oidctest.SignIDToken(private, "k", oidc.EdDSA, claims))
		default:
			discovery.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	discovery.SetIssuer(server.URL)
	return server.URL
}

func singleSignOn(ctx context.Context, t *testing.T) {
	p := visit(ctx, t, "RISKD_OIDC_ISSUER="+startIssuer(t), "RISKD_OIDC_AUDIENCE=riskd",
		"RISKD_OIDC_CLIENT_ID=dashboard")
	p.do(chromedp.Navigate(p.URL + "/?state=forged&code=stolen"))
	p.shows("[role=alert]", "not begun in this tab")
	p.open("#/portfolios")
	p.do(chromedp.MouseClickXY(p.pointAt(p.control("Continue with 127.0.0.1", 0), 0.5)),
		chromedp.WaitVisible(chromedp.CSS("#caller button")))
	p.shows("body", "desk-7 (write)", "Stored portfolios")
	if address := evaluate[string](p, `location.href`); address != p.URL+"/#/portfolios" {
		t.Errorf("the address is %s", address)
	}
}
