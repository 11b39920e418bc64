//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
)

// binary is the program as a user builds it.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "riskd-binary")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "riskd")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	m.Run()
}

// command runs the binary in an empty folder, on a free port and with no other setting than env.
func command(t testing.TB, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Dir, cmd.Env = t.TempDir(), append([]string{"RISKD_ADDR=127.0.0.1:0"}, env...)
	return cmd
}

// process is a running riskd.
type process struct {
	apitest.Client
	cmd     *exec.Cmd
	logFile string
	ended   chan struct{}
}

// launch returns without waiting for the process to listen.
func launch(t testing.TB, env ...string) *process {
	t.Helper()
	return launchAs(t, env)
}

// launchAs is launch with a subcommand.
func launchAs(t testing.TB, env []string, args ...string) *process {
	t.Helper()
	p := &process{cmd: command(t, env, args...), logFile: filepath.Join(t.TempDir(), "log"), ended: make(chan struct{})}
	p.TB = t
	log, err := os.Create(p.logFile)
	must(t, err)
	defer log.Close()
	p.cmd.Stderr = log
	must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // exitCode reads the outcome.
		close(p.ended)
	}()
	t.Cleanup(func() { <-p.ended }) // The end of the test's context kills it.
	return p
}

func (p *process) listening() *process {
	p.TB.Helper()
	p.URL = p.waitForLog(`"url":"(http://127\.0\.0\.1:\d+)"`)[1]
	return p
}

func (p *process) waitForLog(pattern string) (match []string) {
	p.TB.Helper()
	wanted := regexp.MustCompile(pattern)
	apitest.Eventually(p.TB, "the log has "+pattern, func() bool {
		select {
		case <-p.ended:
			if match = wanted.FindStringSubmatch(p.log()); match == nil {
				p.TB.Fatalf("riskd ended without logging %s:\n%s", pattern, p.log())
			}
		default:
			match = wanted.FindStringSubmatch(p.log())
		}
		return match != nil
	})
	return match
}

func (p *process) log() string {
	text, err := os.ReadFile(p.logFile)
	must(p.TB, err)
	return string(text)
}

func (p *process) signal(signal os.Signal) {
	p.TB.Helper()
	must(p.TB, p.cmd.Process.Signal(signal))
}

// exitCode waits for the end. It is -1 after a signal that was not handled.
func (p *process) exitCode() int {
	<-p.ended
	return p.cmd.ProcessState.ExitCode()
}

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
