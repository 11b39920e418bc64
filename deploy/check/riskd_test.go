package check

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// binary is riskd, built from this tree. The tests run at the top of the repository.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "riskd-binary")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	if err := os.Chdir("../.."); err != nil {
		panic(err)
	}
	binary = filepath.Join(dir, "riskd")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "./cmd/riskd")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	m.Run()
}

// environment is a process's variables by name.
type environment map[string]string

// riskd prepares the program to run in an empty folder, with no other variable than env.
func riskd(t *testing.T, env environment, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{}
	for name, value := range env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// outputOf runs a command that must succeed, and returns what it prints.
func outputOf(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, output)
	}
	return string(output)
}

// defaults returns the settings by name. One without a default has a word of its description.
func defaults(t *testing.T) environment {
	settings := environment{}
	help := outputOf(t, riskd(t, nil, "serve", "--help"))
	for _, row := range regexp.MustCompile(`(?m)^  (RISKD_\w+) +(\S+)`).FindAllStringSubmatch(help, -1) {
		settings[row[1]] = row[2]
	}
	return settings
}

// imageEnvironment returns the settings that a container has unless it is given others.
func imageEnvironment(t *testing.T) environment {
	env := environment{}
	for _, pair := range regexp.MustCompile(`(RISKD_\w+)=(\S+)`).FindAllStringSubmatch(read(t, "Dockerfile"), -1) {
		env[pair[1]] = pair[2]
	}
	return env
}

// checkContainer wants riskd to know the command, to accept the settings, and to have time to shut down.
func checkContainer(t *testing.T, env environment, args []string, grace time.Duration) {
	t.Helper()
	if len(args) > 0 {
		outputOf(t, riskd(t, nil, append(slices.Clone(args), "--help")...))
	}
	outputOf(t, riskd(t, env, "version")) // It checks the settings, and opens nothing.
	if env["RISKD_AUTH"] != "required" {
		t.Errorf("RISKD_AUTH is %q", env["RISKD_AUTH"])
	}
	var shutdown time.Duration
	for name, value := range defaults(t) {
		if given, ok := env[name]; ok {
			value = given
		}
		if strings.HasPrefix(name, "RISKD_SHUTDOWN_") {
			part, err := time.ParseDuration(value)
			must(t, err)
			shutdown += part
		}
	}
	if grace <= shutdown {
		t.Errorf("it is killed after %v, but may take %v to shut down", grace, shutdown)
	}
}

func TestEveryVariableIsASetting(t *testing.T) {
	paths := []string{"Dockerfile", "docker-compose.yml", "docs/operations.md"}
	must(t, filepath.WalkDir("deploy", func(path string, _ fs.DirEntry, err error) error {
		if slices.Contains([]string{".yaml", ".yml", ".json"}, filepath.Ext(path)) {
			paths = append(paths, path)
		}
		return err
	}))
	settings := defaults(t)
	for _, path := range paths {
		for _, name := range regexp.MustCompile(`RISKD_\w+`).FindAllString(read(t, path), -1) {
			if _, ok := settings[name]; !ok {
				t.Errorf("%s: %s is no setting", path, name)
			}
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

// must ends the test on an error. It is assert.NoError, which this module does not import.
func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
