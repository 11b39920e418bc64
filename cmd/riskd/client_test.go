//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestAGeneratedClientFitsAModelAndGetsItsVaR(t *testing.T) {
	t.Parallel()
	server := proctest.Launch(t, nil).Listening()
	module := t.TempDir()
	// The user's module has our versions of the libraries, and cannot import riskd.
	writeFiles(t, module, map[string]string{
		"go.mod":       strings.Replace(readFile(t, "go.mod"), "github.com/riskd/riskd", "example.com/desk", 1),
		"go.sum":       readFile(t, "go.sum"),
		"main.go":      readFile(t, "cmd/riskd/testdata/client/main.go"),
		"request.json": readFile(t, "examples/var.json"),
		"openapi.yaml": string(server.Get("/openapi.yaml").Body),
	})
	runIn(t, "../../tools/codegen", "go", "tool", "oapi-codegen", "-generate", "types,client", "-package", "riskd",
		"-o", filepath.Join(module, "riskd", "client.go"), filepath.Join(module, "openapi.yaml"))
	checkClient(t, server, runIn(t, module, "go", "run", ".", server.URL, "request.json"))
}

// typeScriptCommand finds the command in the docs, and in it the npx with its packages.
var typeScriptCommand = regexp.MustCompile("(?m)^\\| TypeScript \\| `((npx .*) openapi-ts .*)` \\|$")

func TestTheDocumentedTypeScriptCommandMakesAWorkingClientInAnEmptyFolder(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("npx"); err != nil && os.Getenv("CI") != "true" {
		t.Skip(err)
	}
	documented := typeScriptCommand.FindStringSubmatch(readFile(t, "docs/api.md"))
	if documented == nil {
		t.Fatal("docs/api.md has no command for TypeScript")
	}
	generate, npx := documented[1], documented[2]
	server := proctest.Launch(t, nil).Listening()
	folder := t.TempDir()
	writeFiles(t, folder, map[string]string{"openapi.yaml": string(server.Get("/openapi.yaml").Body)})
	runIn(t, folder, "sh", "-c", generate)

	writeFiles(t, folder, map[string]string{
		"main.ts":      readFile(t, "cmd/riskd/testdata/client/main.ts"),
		"request.json": readFile(t, "examples/var.json"),
	})
	const compile = " tsc --strict --skipLibCheck --target es2022 --module node16 --resolveJsonModule main.ts"
	runIn(t, folder, "sh", "-c", npx+compile)
	checkClient(t, server, runIn(t, folder, "node", "main.js", server.URL))
}

func writeFiles(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		assert.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
}

// runIn returns what a program prints, and ends the test if it fails.
func runIn(t *testing.T, dir, program string, args ...string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, output, &stderr)
	}
	return output
}

// checkClient holds the results that a user's program has printed, and the model that it has stored, to direct calls.
func checkClient(t *testing.T, server *proctest.Process, output []byte) {
	t.Helper()
	var got []contract.RiskResult
	assert.NoError(t, json.Unmarshal(output, &got))
	want := server.Post("/v1/models/desk/var", `{"confidence": [0.975], "value": 1e6}`).Risk().Results
	if !reflect.DeepEqual(got, want) || *want[0].VarAmount <= 0 {
		t.Errorf("the client got %+v, and a direct call %+v", got, want)
	}
	model := server.Get("/v1/models/desk").Model()
	if model.Spec.Volatility.Type != contract.VolatilityTypeGjr || !model.Converged {
		t.Errorf("the client stored %+v", model)
	}
}
