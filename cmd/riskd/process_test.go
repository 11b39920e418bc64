//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestMain(m *testing.M) { proctest.Main(m) }

// wantFailure runs a command that must exit with 1 and say each phrase. It returns the output.
func wantFailure(t *testing.T, cmd *exec.Cmd, phrases ...string) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 {
		t.Errorf("%v: %v, want exit status 1", cmd.Env, err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(string(output), phrase) {
			t.Errorf("%v: %q lacks %q", cmd.Env, output, phrase)
		}
	}
	return string(output)
}

func readFile(t *testing.T, fromRoot string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", fromRoot))
	must(t, err)
	return string(text)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
