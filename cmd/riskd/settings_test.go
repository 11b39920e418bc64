//go:build unix

package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/kelseyhightower/envconfig"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestBadSettingsStopTheStartAndAreNamed(t *testing.T) {
	t.Parallel()
	taken := strings.TrimPrefix(proctest.Launch(t, nil).Listening().URL, "http://")
	for _, setting := range []string{
		"RISKD_WORKERS=many", "RISKD_QUEUE=-1", "RISKD_REQUEST_TIMEOUT=30", "RISKD_KERNEL=neon",
		"RISKD_LOG_LEVEL=loud", "RISKD_LOG_FORMAT=xml", "RISKD_ADDR=8080", "RISKD_ADDR=" + taken,
	} {
		name, _, _ := strings.Cut(setting, "=")
		wantFailure(t, proctest.Command(t, []string{setting}, "serve"), name)
	}
	output := wantFailure(t, proctest.Command(t, []string{"RISKD_DATABASE_URL=mysql://u:hunter2@127.0.0.1/db"}),
		"RISKD_DATABASE_URL")
	if strings.Contains(output, "hunter2") {
		t.Errorf("the password is in %q", output)
	}
}

func TestEmptyVariablesAreUnsetAndUnknownOnesReported(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_WORKERS=", "RISKD_WROKERS=2"}).Listening()
	p.WaitForLog(`"names":\["RISKD_WROKERS"\]`)
}

func TestVersionNamesTheKernel(t *testing.T) {
	t.Parallel()
	output := outputOf(t, proctest.Command(t, []string{"RISKD_KERNEL=go"}, "version"), "")
	if !regexp.MustCompile(`^riskd \S+ go\S+ \S+ kernel go\n$`).MatchString(output) {
		t.Errorf("version printed %q", output)
	}
}

func TestTheDocsListEverySettingWithItsDefault(t *testing.T) {
	const row = "{{range .}}| `{{usage_key .}}` | {{with usage_default .}}`{{.}}`{{else}}none{{end}} |\n{{end}}"
	var rows strings.Builder
	assert.NoError(t, envconfig.Usagef(envPrefix, new(settings), &rows, row))
	docs := readFile(t, "docs/configuration.md")
	for row := range strings.Lines(rows.String()) {
		if !strings.Contains(docs, strings.TrimSpace(row)) {
			t.Errorf("docs/configuration.md lacks %s", row)
		}
	}
}
