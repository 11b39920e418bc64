// Package web serves the dashboard: fixed files, whose scripts call the API like any other client.
// They hold no data, so they need no credentials.
//
// Of riskd it imports only the tables of models and methods in pkg, for the menus.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
)

//go:embed static
var static embed.FS

// Prefix begins the path of every file but the page itself, which is at /.
const Prefix = "/ui/"

// policy allows riskd's own files alone, and has the browser refuse to read any string as HTML.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; base-uri 'none'; " +
	"form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; connect-src 'self'"

// SignIn is what the page needs to get a token from the OIDC issuer. None of it is secret.
// Without a ClientID, the page only asks for a key or a token.
type SignIn struct {
	Issuer   string `json:"issuer"`
	Audience string `json:"audience"`
	ClientID string `json:"client_id"`
	Scopes   string `json:"scopes"`
}

// mediaTypes are stated here because the system's table may be wrong, and a browser refuses a mistyped script.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".csv":  "text/csv; charset=utf-8",
	".svg":  "image/svg+xml",
	".json": "application/json",
}

// Handler serves / and the files under Prefix, and gives any other request to notFound.
func Handler(signIn SignIn, notFound http.HandlerFunc) http.HandlerFunc {
	pagePolicy := policy
	generated := map[string][]byte{"catalog.js": catalogModule(), "sign-in.json": []byte("{}")}
	issuer, err := url.Parse(signIn.Issuer)
	if err == nil && signIn.ClientID != "" {
		pagePolicy += " " + issuer.Scheme + "://" + issuer.Host
		generated["sign-in.json"], _ = json.Marshal(signIn) // It holds only strings.
	}
	return func(w http.ResponseWriter, r *http.Request) {
		name := strings.TrimPrefix(r.URL.Path, Prefix)
		if name == "/" {
			name = "index.html"
		}
		content, err := fs.ReadFile(static, "static/"+name)
		if err != nil {
			content = generated[name]
		}
		if content == nil {
			notFound(w, r)
			return
		}
		header := w.Header()
		header.Set("Content-Type", mediaTypes[path.Ext(name)])
		header.Set("Content-Security-Policy", pagePolicy)
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-cache") // An upgrade shows at once; until then the tag spares the body.
		header.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}
}
