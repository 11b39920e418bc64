//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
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
	goIn := func(dir string, args ...string) []byte {
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir = dir
		cmd.Stderr = &stderr
		output, err := cmd.Output()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &stderr)
		}
		return output
	}
	// The user's module has our versions of the libraries, and cannot import riskd.
	for name, text := range map[string]string{
		"go.mod":       strings.Replace(readFile(t, "go.mod"), "github.com/riskd/riskd", "example.com/desk", 1),
		"go.sum":       readFile(t, "go.sum"),
		"main.go":      readFile(t, "cmd/riskd/testdata/client/main.go"),
		"request.json": readFile(t, "examples/var.json"),
		"openapi.yaml": string(server.Get("/openapi.yaml").Body),
	} {
		assert.NoError(t, os.WriteFile(filepath.Join(module, name), []byte(text), 0o600))
	}
	goIn("../../tools/codegen", "tool", "oapi-codegen", "-generate", "types,client", "-package", "riskd",
		"-o", filepath.Join(module, "riskd", "client.go"), filepath.Join(module, "openapi.yaml"))

	var got []contract.RiskResult
	assert.NoError(t, json.Unmarshal(goIn(module, "run", ".", server.URL, "request.json"), &got))
	want := server.Post("/v1/models/desk/var", `{"confidence": [0.975], "value": 1e6}`).Risk().Results
	if !reflect.DeepEqual(got, want) || *want[0].VarAmount <= 0 {
		t.Errorf("the client got %+v, and a direct call %+v", got, want)
	}
	model := server.Get("/v1/models/desk").Model()
	if model.Spec.Volatility.Type != contract.VolatilityTypeGjr || !model.Converged {
		t.Errorf("the client stored %+v", model)
	}
}
