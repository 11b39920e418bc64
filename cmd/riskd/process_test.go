//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/proctest"
)

func TestMain(m *testing.M) { proctest.Main(m) }

var command = proctest.Command

// process is a running riskd.
type process struct {
	*proctest.Process
	cmd *exec.Cmd
}

// launch returns without waiting for the process to listen.
func launch(t testing.TB, env ...string) *process {
	t.Helper()
	return launchAs(t, env)
}

// launchAs is launch with a subcommand.
func launchAs(t testing.TB, env []string, args ...string) *process {
	t.Helper()
	p := proctest.Launch(t, env, args...)
	return &process{Process: p, cmd: p.Cmd}
}

func (p *process) listening() *process {
	p.Listening()
	return p
}

func (p *process) waitForLog(pattern string) []string { return p.WaitForLog(pattern) }
func (p *process) log() string                        { return p.Log() }
func (p *process) signal(signal os.Signal)            { p.Signal(signal) }
func (p *process) exitCode() int                      { return p.ExitCode() }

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
