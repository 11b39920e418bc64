package access

import (
	"net/netip"
	"strings"
)

// IsLoopback reports whether a host, without port or brackets, can only be this machine.
func IsLoopback(host string) bool {
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.Unmap().IsLoopback()
	}
	return strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}
