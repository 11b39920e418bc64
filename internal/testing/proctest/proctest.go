// Package proctest runs the real riskd program for tests.
package proctest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// binary is the program as a user builds it.
var binary string

// Main builds the program and runs the tests. Call it from TestMain.
func Main(m *testing.M) {
	dir := assert.Must(os.MkdirTemp("", "riskd-binary"))
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "riskd")
	//nolint:gosec // the only variable is our own folder
	build := exec.CommandContext(context.Background(), "go", "build", "-buildvcs=false", "-o", binary,
		"github.com/riskd/riskd/cmd/riskd")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	m.Run()
}

// Command runs the program in an empty folder, on a free port and with no other setting than env.
func Command(tb testing.TB, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(tb.Context(), binary, args...) //nolint:gosec // the arguments are the test's
	cmd.Dir = tb.TempDir()
	cmd.Env = append([]string{"RISKD_ADDR=127.0.0.1:0"}, env...)
	return cmd
}

// Process is a running riskd, which the end of its test kills.
type Process struct {
	apitest.Client
	Cmd *exec.Cmd
	// Ended is closed when the process has ended.
	Ended   chan struct{}
	logFile string
}

// Launch starts the program as Command prepares it, and returns without waiting for it to listen.
func Launch(tb testing.TB, env []string, args ...string) *Process {
	tb.Helper()
	p := &Process{
		Client:  apitest.Client{TB: tb},
		Cmd:     Command(tb, env, args...),
		logFile: filepath.Join(tb.TempDir(), "log"),
		Ended:   make(chan struct{}),
	}
	log, err := os.Create(p.logFile)
	assert.NoError(p.TB, err)
	defer log.Close()
	p.Cmd.Stderr = log
	assert.NoError(p.TB, p.Cmd.Start())
	go func() {
		_ = p.Cmd.Wait() // ExitCode reads the outcome.
		close(p.Ended)
	}()
	tb.Cleanup(func() { <-p.Ended })
	return p
}

// Listening waits until the process listens, and points the client at it.
func (p *Process) Listening() *Process {
	p.TB.Helper()
	p.URL = p.WaitForLog(`"url":"(https?://127\.0\.0\.1:\d+)"`)[1]
	return p
}

// WaitForLog waits until the log matches a regular expression, and returns the match with its groups.
func (p *Process) WaitForLog(pattern string) (match []string) {
	p.TB.Helper()
	wanted := regexp.MustCompile(pattern)
	apitest.Eventually(p.TB, "the log has "+pattern, func() bool {
		ended := p.hasEnded() // asked first, so that the log is then complete
		match = wanted.FindStringSubmatch(p.Log())
		if match == nil && ended {
			p.TB.Fatalf("riskd ended without logging %s:\n%s", pattern, p.Log())
		}
		return match != nil
	})
	return match
}

func (p *Process) hasEnded() bool {
	select {
	case <-p.Ended:
		return true
	default:
		return false
	}
}

// Log returns what the process has written to standard error.
func (p *Process) Log() string {
	text, err := os.ReadFile(p.logFile)
	assert.NoError(p.TB, err)
	return string(text)
}

// Signal sends a signal to the process.
func (p *Process) Signal(signal os.Signal) {
	p.TB.Helper()
	assert.NoError(p.TB, p.Cmd.Process.Signal(signal))
}

// ExitCode waits for the end. It is -1 after a signal that was not handled.
func (p *Process) ExitCode() int {
	<-p.Ended
	return p.Cmd.ProcessState.ExitCode()
}
