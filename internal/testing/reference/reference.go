// Package reference gives tests the real market data and the independently computed
// expected values that are kept outside the repository.
//
// The folder is RISKD_REFERENCE_DIR, else ../shared beside the module. A relative
// RISKD_REFERENCE_DIR counts from the module's root. Without the folder a test is skipped;
// with CI=true it fails.
package reference

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// Dir returns the folder that holds data/ and reference/.
func Dir(tb testing.TB) string {
	tb.Helper()
	dir, err := locate()
	if err != nil {
		if os.Getenv("CI") == "true" {
			tb.Fatalf("CI=true needs the reference folder: %v", err)
		}
		tb.Skipf("no reference folder (set RISKD_REFERENCE_DIR): %v", err)
	}
	return dir
}

// locate finds the folder, and checks that it has both its parts.
func locate() (string, error) {
	dir := cmp.Or(os.Getenv("RISKD_REFERENCE_DIR"), "../shared")
	if !filepath.IsAbs(dir) {
		root, err := moduleRoot()
		if err != nil {
			return "", err
		}
		dir = filepath.Join(root, dir)
	}
	for _, part := range []string{"data", "reference"} {
		if _, err := os.Stat(filepath.Join(dir, part)); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// moduleRoot returns the nearest folder with a go.mod, from the working directory up.
func moduleRoot() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", fmt.Errorf("find the module's root: %w", err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", errors.New("no go.mod in the working directory or above it")
		}
		dir = parent
	}
}

// read returns a file of the reference folder, named with forward slashes.
func read(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := os.ReadFile(filepath.Join(Dir(tb), filepath.FromSlash(name)))
	assert.NoError(tb, err)
	return content
}

// decode reads JSON and refuses unknown members, so that no expected value goes unread.
func decode[T any](tb testing.TB, text []byte) T {
	tb.Helper()
	var value T
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		tb.Fatalf("decode %T: %v", value, err)
	}
	return value
}
