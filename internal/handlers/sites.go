package handlers

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/pkg/fault"
)

// Sites says under which names riskd answers, and to which pages.
type Sites struct {
	// Hosts are lower case, without a port. Loopback names always pass, and "*" passes any.
	Hosts []string
	// Origins are those of other sites' pages that may call, as browsers write them.
	Origins []string
	// Exposed says that the listener is not on loopback. Any IP address is then a valid host.
	Exposed bool
}

// checkSite keeps pages of other sites out, also those that have pointed their own name at riskd.
func (s *server) checkSite(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !s.knownHost(r.Host):
			s.fail(w, r, fault.Errorf(foreignHost, "Host",
				"%s is not a name of this riskd; add it to RISKD_ALLOWED_HOSTS", faults.Quote(r.Host)))
		case !s.knownOrigin(r):
			s.fail(w, r, fault.Errorf(crossOrigin, "Origin",
				"a page of another site may call only if its origin is in RISKD_CORS_ORIGINS"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knownHost reports whether a request may address riskd by this Host.
func (s *server) knownHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if access.IsLoopback(host) {
		return true
	}
	_, err := netip.ParseAddr(host)
	isAddress := err == nil
	if s.Sites.Exposed && (isAddress || s.ProbesOnly) {
		return true
	}
	if len(s.Sites.Hosts) == 0 {
		return !s.ProbesOnly && s.Gate.Guarded() // A foreign page has no credentials to send.
	}
	return slices.Contains(s.Sites.Hosts, strings.ToLower(strings.TrimSuffix(host, "."))) ||
		slices.Contains(s.Sites.Hosts, "*")
}

// knownOrigin reports whether the page that made a request, if any, may call. It trusts Sec-Fetch-Site,
// which no page can set, since a proxy may have changed Host.
func (s *server) knownOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	site := r.Header.Get("Sec-Fetch-Site")
	foreign := site == "cross-site" || site == "same-site"
	if origin == "" { // No page, or a link from one.
		return !foreign || r.Method == http.MethodGet || r.Method == http.MethodHead
	}
	_, host, _ := strings.Cut(origin, "://")
	own := site == "same-origin" || !foreign && strings.EqualFold(host, r.Host)
	return own || slices.Contains(s.Sites.Origins, origin)
}

// allowOrigins answers preflights, which carry no credentials, and lets the pages read every answer.
func allowOrigins(origins []string) func(http.Handler) http.Handler {
	const preflightSeconds = 600
	return cors.New(cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodDelete},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{
			"Content-Disposition", "ETag", "Link", "Location", "Preference-Applied", "Retry-After",
			"Riskd-Warnings", "Server-Timing", requestIDHeader,
		},
		MaxAge: preflightSeconds,
	}).Handler
}
