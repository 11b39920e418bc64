//go:build !unix

package testdb

import (
	"errors"
	"runtime"
	"testing"
)

func throwawayServer(tb testing.TB) string {
	tb.Helper()
	unavailable(tb, errors.New("a throwaway server cannot be started on "+runtime.GOOS))
	return ""
}
