package handlers

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/browsertest"
)

func TestHosts(t *testing.T) {
	s := onSQLite(t)
	listed := []string{"risk.example"}
	for _, c := range []struct {
		mode          access.Mode
		sites         Sites
		known, others string
	}{
		{access.Auto, Sites{}, "localhost LOCALHOST.:80 127.0.0.2:9 [::1]:8080",
			"other.example 192.0.2.1 localhost.other.example 127.0.0.1.other.example"},
		{access.Auto, Sites{Hosts: listed}, "localhost Risk.Example:443", "other.example a.risk.example"},
		{access.None, Sites{Exposed: true}, "192.0.2.1:8080 [2001:db8::1]", "other.example"},
		{access.None, Sites{Hosts: []string{"*"}}, "other.example", ""},
		{access.Required, Sites{}, "other.example", ""},
		{access.Required, Sites{Hosts: listed}, "risk.example", "other.example"},
	} {
		s.access.Mode, s.sites = c.mode, c.sites
		r := s.start(t)
		for host := range strings.FieldsSeq(c.known) {
			r.Do("GET", "/healthz", nil, "Host", host).Want(200)
		}
		for host := range strings.FieldsSeq(c.others) {
			r.Do("GET", "/v1/models", nil, "Host", host).Problem(403, "foreign_host", "Host", "RISKD_ALLOWED_HOSTS")
		}
	}
}

func TestOrigins(t *testing.T) {
	s := onSQLite(t)
	s.sites.Origins = []string{"https://desk.example"}
	r := s.start(t)
	for _, origin := range []string{"https://other.example", "http://desk.example",
		"https://desk.example.other.example", "null", "http://127.0.0.1:1"} {
		got := r.Post("/v1/models", named("m", 1), "Origin", origin)
		got.Problem(403, "cross_origin", "Origin", "RISKD_CORS_ORIGINS")
		assert.Equal(t, "the origin allowed", got.Header.Get("Access-Control-Allow-Origin"), "")
		r.Do("GET", "/v1/models", nil, "Origin", origin).Want(403)
	}
	r.Get("/v1/models/m").Want(404)
	r.Post("/v1/models", named("m", 1), "Origin", r.URL).Created()
	r.Post("/v1/models/m/var", nil, "Origin", "https://proxy.example", "Sec-Fetch-Site", "same-origin").Want(200)
	r.Do("GET", "/v1/models", nil, "Sec-Fetch-Site", "cross-site").Want(200) // a link
}

func TestOnlyAListedPageCanCallFromABrowser(t *testing.T) {
	s := onSQLite(t)
	ctx := browsertest.Start(t)
	blank := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html>") })
	desk, other := httptest.NewServer(blank), httptest.NewServer(blank)
	defer desk.Close()
	defer other.Close()
	s.sites.Origins = []string{desk.URL}
	r := s.start(t)
	writer := r.withKey("desk", access.Write)
	fit := func(page, credential string) string {
		t.Helper()
		assert.NoError(t, chromedp.Do(ctx, chromedp.Navigate(page)))
		_, err := chromedp.Run(ctx, chromedp.Evaluate[bool](fmt.Sprintf(`!!fetch(%q, {method: "POST", body: %q,
			headers: {"Authorization": "Bearer %s", "Content-Type": "application/json", "Idempotency-Key": "k"}})
			.then(r => r.status + " " + r.headers.get("Location")?.slice(0, 10), () => "blocked")
			.then(text => document.title = text)`,
			r.URL+"/v1/models", apitest.JSON(t, named("m", 1)), credential)))
		assert.NoError(t, err)
		var title string
		apitest.Eventually(t, "the call ends", func() bool {
			title, err = chromedp.Run(ctx, chromedp.Evaluate[string](`document.title`))
			return err != nil || title != ""
		})
		return title
	}
	assert.Equal(t, "from another page", fit(other.URL, writer.Credential), "blocked")
	writer.Get("/v1/models/m").Want(404)
	assert.Equal(t, "without a key", fit(desk.URL, "none"), "401 undefined")
	assert.Equal(t, "from the desk", fit(desk.URL, writer.Credential), "201 /v1/models")
}
