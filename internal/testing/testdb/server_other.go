//go:build !unix

package testdb

import (
	"fmt"
	"runtime"
)

func throwawayServer() (string, error) {
	return "", fmt.Errorf("%w: a throwaway server cannot be started on %s", errUnavailable, runtime.GOOS)
}
