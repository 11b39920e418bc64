package access

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

const (
	issuerTimeout  = 5 * time.Second
	maxIssuerBytes = 1 << 20
	// A token with an unknown signature asks for the issuer's keys. A flood of them must not reach it.
	issuerCallsPerSecond, issuerBurst = 1, 5
)

func newIssuerClient() *http.Client {
	return &http.Client{
		Transport: pacedTransport{rate.NewLimiter(issuerCallsPerSecond, issuerBurst)},
		Timeout:   issuerTimeout,
	}
}

// pacedTransport bounds the calls to the issuer, and holds its redirects and keys to https too.
type pacedTransport struct{ pace *rate.Limiter }

func (t pacedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !isSecure(r.URL) {
		return nil, errors.New("the address is not https")
	}
	if err := t.pace.Wait(r.Context()); err != nil {
		return nil, err
	}
	response, err := http.DefaultTransport.RoundTrip(r)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxIssuerBytes)
	}
	return response, err
}

// isSecure reports whether nobody can listen on the way to an address: it is https, or http on this machine.
func isSecure(address *url.URL) bool {
	return address.Scheme == "https" && address.Host != "" || address.Scheme == "http" && IsLoopback(address.Hostname())
}

// IsLoopback reports whether a host, without port or brackets, can only be this machine.
func IsLoopback(host string) bool {
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.Unmap().IsLoopback()
	}
	return strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}
