//go:build unix

package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestTheCommandsPrintWhatTheAPIDoesAndLeaveNoFile(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, nil).Listening()
	file := readFile(t, "examples/prices.csv")
	p.Post("/v1/datasets?name=prices", file).Want(201)
	// A command has no stored name to record, and no stored model.
	stored := regexp.MustCompile(
		`"name":"standard input",|"name":"prices","version":1,|"id":"[-0-9a-f]{36}","version":1,"created_at":"[^"]+",`)
	for args, call := range map[string][2]string{
		"var --value 1e6 --horizon 5": {"/v1/var", `"value": 1e6, "horizon": 5`},
		"fit --volatility gjr":        {"/v1/models", `"spec": {"volatility": {"type": "gjr"}}`},
		"select --criterion aic":      {"/v1/selections", `"criterion": "aic"`},
	} {
		cmd := proctest.Command(t, []string{"RISKD_DATABASE_URL=not a URL"}, strings.Fields(args+" --json")...)
		output := outputOf(t, cmd, file)
		reply := p.Post(call[0], `{"data": {"dataset": "prices"}, `+call[1]+`}`).Body
		assert.Equal(t, "the output of "+args,
			stored.ReplaceAllString(output, ""), stored.ReplaceAllString(string(reply), ""))
		if left, err := os.ReadDir(cmd.Dir); err != nil || len(left) > 0 {
			t.Errorf("%s left %v (%v)", args, left, err)
		}
	}
}

func TestTheManualShowsWhatTheCommandPrints(t *testing.T) {
	t.Parallel()
	cmd := proctest.Command(t, nil, "var", "examples/prices.csv", "--value", "1e6")
	cmd.Dir = "../.."
	output := outputOf(t, cmd, "")
	transcript := "$ riskd " + strings.Join(cmd.Args[1:], " ") + "\n" + output + "```"
	if !strings.Contains(readFile(t, "docs/cli.md"), transcript) {
		t.Errorf("docs/cli.md lacks:\n%s", output)
	}
}

func TestAWrongCommandLineExitsWith2(t *testing.T) {
	t.Parallel()
	for args, phrase := range map[string]string{
		"serv": "serve", "version now": "now", "var --zzz": "--zzz\nSee riskd var --help",
		"var --valeu 1": `did you mean "--value"`, "var -value=1": `-value; did you mean "--value"`,
		"--port 9000": "RISKD_ADDR", "keys create": "give one NAME", "backup a b": "give one FILE",
	} {
		cmd := proctest.Command(t, nil, strings.Fields(args)...)
		output, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(output), phrase) {
			t.Errorf("%s: exit %d, %s", args, cmd.ProcessState.ExitCode(), output)
		}
	}
}

func TestTheVersionIsAlsoAFlag(t *testing.T) {
	t.Parallel()
	output := outputOf(t, proctest.Command(t, nil, "--version"), "")
	if !strings.HasPrefix(output, "riskd version ") {
		t.Errorf("it printed %q", output)
	}
}
