//go:build !unix

package testdb

import (
	"fmt"
	"runtime"
	"testing"
)

func throwawayServer() (string, error) {
	return "", fmt.Errorf("%w: a throwaway server cannot be started on %s", errUnavailable, runtime.GOOS)
}

// Pooled skips the test, since no throwaway PgBouncer can be started here.
func Pooled(tb testing.TB, _ string) string {
	tb.Helper()
	skipOrFail(tb, errNoPooler)
	return ""
}
