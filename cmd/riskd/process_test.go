//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestMain(m *testing.M) { proctest.Main(m) }

// wantFailure runs a command that must exit with 1 and say each phrase. It returns the output.
func wantFailure(t *testing.T, cmd *exec.Cmd, phrases ...string) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok || exit.ExitCode() != 1 {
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
	assert.NoError(t, err)
	return string(text)
}

// outputOf runs a command that must succeed, with this standard input, and returns what it prints.
func outputOf(t *testing.T, cmd *exec.Cmd, stdin string) string {
	t.Helper()
	cmd.Stdin = strings.NewReader(stdin)
	text, err := cmd.Output()
	assert.NoError(t, err)
	return string(text)
}

// kill ends a process without warning, and waits until it is gone.
func kill(p *proctest.Process) {
	p.Signal(syscall.SIGKILL)
	p.ExitCode()
}

// sharedPostgres gives the settings of a server that takes no jobs, and of its workers of one step at a time,
// whose leases end soon.
func sharedPostgres(t *testing.T) []string {
	return []string{
		"RISKD_DATABASE_URL=" + testdb.URL(t), "RISKD_JOB_LEASE=1s", "RISKD_WORKERS=1", "RISKD_TAKE_JOBS=false",
	}
}

// market is simulated percent returns on weekdays.
func market(assets, days int) contract.Data {
	return contract.Data{
		Series: apitest.Assets(1, assets, days), Dates: apitest.Weekdays(days), Units: contract.UnitsPercent,
	}
}
