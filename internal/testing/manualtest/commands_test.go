//go:build unix

package manualtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestMain(m *testing.M) { proctest.Main(m) }

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	// Other tests cover these: deploy/check the first two, and internal/testing/faulttest the backup of Postgres.
	needsPlatform = regexp.MustCompile(`(?m)^(docker|kubectl) `)
	needsOperator = regexp.MustCompile(`^(apt-get|pg_dump|pg_restore) `)
	goCommand     = regexp.MustCompile(`^go (test|run) `)
)

// preamble makes curl fail on a refusal, as it does not by itself.
const preamble = `set -eu -o pipefail -x
curl() { command curl --noproxy '*' --fail-with-body "$@"; }
TIMESTAMP=1700000000 SECRET=0123456789abcdef
`

// TestTheCommandsOfEachPageRunInTurn gives each page a new riskd, as a reader who starts there has.
func TestTheCommandsOfEachPageRunInTurn(t *testing.T) {
	for _, tool := range []string{"bash", "curl", "jq", "openssl"} {
		_, err := exec.LookPath(tool)
		if err != nil && os.Getenv("CI") != "true" {
			t.Skip(err)
		}
		assert.NoError(t, err)
	}
	for _, page := range pages(t) {
		script := scriptOf(t, page)
		if script != "" {
			t.Run(page, func(t *testing.T) {
				t.Parallel()
				run(t, script)
			})
		}
	}
}

// scriptOf joins the shell commands of a page that can run here. It checks the go commands, and leaves them out.
func scriptOf(t *testing.T, page string) string {
	var script strings.Builder
	for _, block := range shellBlock.FindAllStringSubmatch(read(t, page), -1) {
		if needsPlatform.MatchString(block[1]) {
			continue
		}
		for line := range strings.Lines(block[1]) {
			if goCommand.MatchString(line) {
				checkGoCommand(t, page, line)
			} else if !needsOperator.MatchString(line) {
				script.WriteString(line)
			}
		}
	}
	return script.String()
}

// run runs a script in a folder that has the program, the examples and the files of a reader, beside a new server.
func run(t *testing.T, script string) {
	env := []string{"RISKD_DATA_DIR=" + t.TempDir()}
	server := proctest.Launch(t, env).Listening()
	riskd := proctest.Command(t, env)
	examples, err := filepath.Abs(filepath.Join(root, "examples"))
	assert.NoError(t, err)
	assert.NoError(t, os.Symlink(examples, filepath.Join(riskd.Dir, "examples")))
	assert.NoError(t, os.Symlink(riskd.Path, filepath.Join(riskd.Dir, "riskd")))
	for name, content := range readersFiles() {
		assert.NoError(t, os.WriteFile(filepath.Join(riskd.Dir, name), []byte(content), 0o600))
	}
	address := strings.TrimPrefix(server.URL, "http://")
	script = strings.NewReplacer("localhost:8080", address, "127.0.0.1:8080", address).Replace(script)
	shell := exec.CommandContext(t.Context(), "bash", "-c", preamble+script)
	shell.Dir = riskd.Dir
	shell.Env = append([]string{"PATH=" + riskd.Dir + ":" + os.Getenv("PATH")}, env...)
	if output, err := shell.CombinedOutput(); err != nil {
		t.Errorf("%v after\n%s", err, output[max(0, len(output)-1500):])
	}
}

// readersFiles are simulated, and stand for those that the docs expect a reader to have.
func readersFiles() map[string]string {
	files := map[string]string{"today.csv": "Date,stocks,bonds,oil\n2022-11-21,106.5,213.4,101.9\n", "body.json": "{}"}
	const days = 600
	for i, name := range []string{"wti", "brent", "sp500", "vix"} {
		prices := apitest.Prices(apitest.Returns(uint64(i), days))
		text := "Date," + name + "\n"
		for day := range days {
			date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC)
			text += fmt.Sprintf("%s,%.3f\n", date.Format(time.DateOnly), prices[day]/5)
		}
		files[name+".csv"] = text
	}
	return files
}

var (
	goPackage = regexp.MustCompile(` \./([\w/-]+)`)
	goFlag    = regexp.MustCompile(` -([a-z][\w-]*)(?: '?(\w+)| "[^"]*")?`)
)

// checkGoCommand checks that the package, the tests and the flags of a go test or go run exist. It does not run the
// command, which takes minutes or is this very test.
func checkGoCommand(t *testing.T, page, line string) {
	folder := goPackage.FindStringSubmatch(line)
	if folder == nil {
		return // All packages.
	}
	files, _ := filepath.Glob(filepath.Join(root, folder[1], "*.go"))
	var source string
	for _, file := range files {
		source += read(t, strings.TrimPrefix(file, root))
	}
	wanted := []string{`(?m)^package `}
	for _, flag := range goFlag.FindAllStringSubmatch(line, -1) {
		switch flag[1] {
		case "run", "bench":
			wanted = append(wanted, `func (Test|Benchmark)\w*`+flag[2])
		case "v", "benchtime", "timeout", "count":
		default:
			wanted = append(wanted, `\.\w+\((&[\w.]+, )?"`+flag[1]+`", `)
		}
	}
	for _, pattern := range wanted {
		if !regexp.MustCompile(pattern).MatchString(source) {
			t.Errorf("%s: %s has no %s, for %s", page, folder[1], pattern, line)
		}
	}
}
