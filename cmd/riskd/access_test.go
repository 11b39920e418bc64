//go:build unix

package main

import (
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestKeysFromTheCommandLineGuardARunningServer(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	env := []string{"RISKD_DATA_DIR=" + dir, "RISKD_PROBE_ADDR=127.0.0.1:0", "RISKD_LOG_LEVEL=debug"}
	keys := func(args ...string) string {
		t.Helper()
		cmd := proctest.Command(t, env, append([]string{"keys"}, args...)...)
		return strings.TrimSpace(outputOf(t, cmd, ""))
	}
	p := proctest.Launch(t, env).Listening()
	p.Get("/v1/models").Want(200)
	admin := keys("create", "root", "--scope", "admin")
	reader := keys("create", "wall display", "--expires", "90d")
	p.As(reader).Get("/metrics").Want(200)
	p.Get("/metrics").Want(401)
	p.As(reader).Get("/v1/audit").Want(403)
	p.As(admin).Put("/v1/portfolios/"+admin, `{"positions":{"oil":1}}`).Problem(422, "invalid_value", "name", "API key")

	probes := apitest.Client{TB: t, URL: p.WaitForLog(`"probe_url":"([^"]+)"`)[1]}
	probes.Get("/metrics").Want(200)
	probes.As(admin).Get("/v1/models").Want(404)

	keys("revoke", "wall display")
	apitest.Eventually(t, "the key is refused", func() bool { return p.As(reader).Get("/v1/models").Status == 401 })
	keys("revoke", reader)
	list := keys("list")
	if !regexp.MustCompile(`admin +active .* never +root\n.* read +revoked .*Z +wall display$`).MatchString(list) {
		t.Errorf("the list is\n%s", list)
	}
	audit := string(p.As(admin).Get("/v1/audit?action=revoked").Body)
	if strings.Count(audit, `"caller":"local:`) != 1 {
		t.Errorf("want one revocation by the system's user in %s", audit)
	}

	kept := list + p.Log() +
		wantFailure(t, proctest.Command(t, append(env, "RISKD_DATA_DIR=empty"), "keys", "revoke", admin), "no key has")
	misplaced, _ := proctest.Command(t, env, "keys", "list", admin).CombinedOutput()
	kept += string(misplaced)
	if !strings.Contains(string(misplaced), "_hidden") {
		t.Errorf("a key in the wrong place gives %s", misplaced)
	}
	files, err := filepath.Glob(filepath.Join(dir, "*"))
	assert.NoError(t, err)
	for _, file := range files {
		content, err := os.ReadFile(file)
		assert.NoError(t, err)
		kept += string(content)
	}
	if strings.Contains(kept, admin[len(admin)-64:]) || !strings.Contains(kept, "wall display") {
		t.Error("want the keys' names, and no secret, in the output, the log and the database")
	}
}

func TestExpiry(t *testing.T) {
	now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	for text, life := range map[string]time.Duration{
		"90d": 90 * 24 * time.Hour, "90m": 90 * time.Minute, "2030-01-02": 12 * time.Hour,
	} {
		if end, err := parseExpiry(text, now); err != nil || end.Sub(now) != life {
			t.Errorf("%s ends at %v, %v", text, end, err)
		}
	}
	for _, text := range []string{"90", "0d", "-1d", "-1h", "2030-01-01", "soon", "99999999d"} {
		if _, err := parseExpiry(text, now); err == nil {
			t.Errorf("%s is taken", text)
		}
	}
}

func TestAnAddressBeyondLoopbackNeedsAccessOrAnExplicitChoice(t *testing.T) {
	t.Parallel()
	for _, address := range []string{"0.0.0.0:0", ":0", "[::]:0"} {
		wantFailure(t, proctest.Command(t, []string{"RISKD_ADDR=" + address}), "not loopback",
			"riskd keys create", "RISKD_AUTH=none")
	}
	// No machine has this address, so the test gets as far as the socket and opens nothing.
	const elsewhere = "RISKD_ADDR=192.0.2.1:0"
	withKey := "RISKD_DATA_DIR=" + t.TempDir()
	assert.NoError(t, proctest.Command(t, []string{withKey}, "keys", "create", "k").Run())
	for setting, warning := range map[string]string{
		"RISKD_AUTH=none": "anyone", "RISKD_AUTH=required": "unencrypted", withKey: "unencrypted",
	} {
		wantFailure(t, proctest.Command(t, []string{elsewhere, setting}), "bind", warning)
	}
}

func TestBadSettingsOfAccessStopTheStart(t *testing.T) {
	t.Parallel()
	for _, line := range []string{
		"RISKD_AUTH=off", "RISKD_CORS_ORIGINS=*", "RISKD_CORS_ORIGINS=desk.example",
		"RISKD_CORS_ORIGINS=https://desk.example/app",
		"RISKD_ALLOWED_HOSTS=https://risk.example", "RISKD_OIDC_ISSUER=http://127.0.0.1:1", "RISKD_OIDC_AUDIENCE=riskd",
		"RISKD_OIDC_ISSUER=http://id.invalid RISKD_OIDC_AUDIENCE=riskd",
		"RISKD_OIDC_ISSUER=https://u:hunter2@127.0.0.1:1 RISKD_OIDC_AUDIENCE=riskd",
		"RISKD_AUTH=none RISKD_OIDC_ISSUER=http://127.0.0.1:1 RISKD_OIDC_AUDIENCE=riskd",
		"RISKD_TLS_KEY_FILE=key.pem", "RISKD_TLS_KEY_FILE=hunter2 RISKD_TLS_CERT_FILE=hunter2", "RISKD_PROBE_ADDR=9090",
	} {
		name, _, _ := strings.Cut(line, "=")
		output := wantFailure(t, proctest.Command(t, strings.Fields(line)), name)
		if strings.Contains(output, "hunter2") {
			t.Errorf("the secret is in %q", output)
		}
	}
}

func TestListsOfSitesAreReadAsBrowsersWriteThem(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_CORS_ORIGINS=http://a.example:8000, HTTPS://Desk.Example:443/",
		"RISKD_ALLOWED_HOSTS=Risk.Example:8080"}).Listening()
	got := p.Do("GET", "/v1/models", nil, "Origin", "https://desk.example", "Host", "risk.example").Want(200)
	assert.Equal(t, "the origin allowed", got.Header.Get("Access-Control-Allow-Origin"), "https://desk.example")
}

// writeCertificate makes a self-signed one, with its key in the same file, and returns a client that trusts only that.
func writeCertificate(t *testing.T, file string) *http.Client {
	public, private, err := ed25519.GenerateKey(nil)
	assert.NoError(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	signed, err := x509.CreateCertificate(nil, template, template, public, private)
	assert.NoError(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	assert.NoError(t, err)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	assert.NoError(t, os.WriteFile(file, text, 0o600))
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(text)
	return &http.Client{Transport: &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: trusted}, DisableKeepAlives: true, ForceAttemptHTTP2: true,
	}}
}

func TestTLSWithACertificateThatIsRenewed(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "tls.pem")
	first := writeCertificate(t, file)
	p := proctest.Launch(t, []string{"RISKD_TLS_CERT_FILE=" + file, "RISKD_TLS_KEY_FILE=" + file}).Listening()
	served := func(client *http.Client, url string) bool {
		response, err := client.Post(url+"/v1/var", "application/json",
			strings.NewReader(readFile(t, "examples/var.json")))
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	}
	if !served(first, p.URL) || served(first, strings.Replace(p.URL, "https", "http", 1)) {
		t.Fatalf("want HTTPS alone at %s", p.URL)
	}
	assert.NoError(t, os.WriteFile(file, []byte("half written"), 0o600))
	apitest.Eventually(t, "the broken file is noticed", func() bool {
		if !served(first, p.URL) {
			t.Fatal("the last good certificate is gone")
		}
		return strings.Contains(p.Log(), "keeping the last certificate")
	})
	second := writeCertificate(t, file)
	apitest.Eventually(t, "the new certificate is served", func() bool { return served(second, p.URL) })
}
