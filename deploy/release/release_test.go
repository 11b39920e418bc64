//go:build unix

package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

const host = platform(runtime.GOOS + "/" + runtime.GOARCH)

func TestTheArchiveUnpackedElsewhereGivesAVaR(t *testing.T) {
	t.Chdir("../..")
	out, elsewhere := filepath.Join(t.TempDir(), "dist"), t.TempDir()
	assert.NoError(t, release(t.Context(), "v1.2.3-rc.1", []platform{host}, out, io.Discard))

	folder := "riskd-v1.2.3-rc.1-" + runtime.GOOS + "-" + runtime.GOARCH
	archive := filepath.Join(out, folder+".tar.gz")
	want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256([]byte(read(t, archive))), folder)
	assert.Equal(t, "SHA256SUMS", read(t, filepath.Join(out, "SHA256SUMS")), want)

	assert.NoError(t, exec.Command("tar", "-xzf", archive, "-C", elsewhere).Run())
	t.Chdir(filepath.Join(elsewhere, folder))
	for path, phrase := range map[string]string{
		"LICENSE": "MIT", "README.md": "riskd", "docs/var.md": "CVaR",
		"THIRD-PARTY-LICENSES": "==== gonum.org/v1/gonum: LICENSE",
	} {
		if !strings.Contains(read(t, path), phrase) {
			t.Errorf("%s lacks %q", path, phrase)
		}
	}
	riskd := func(args ...string) []byte {
		cmd := exec.Command("./riskd", args...)
		cmd.Env = []string{}
		cmd.Stderr = t.Output()
		output, err := cmd.Output()
		assert.NoError(t, err)
		return output
	}
	if version := riskd("version"); !bytes.HasPrefix(version, []byte("riskd v1.2.3-rc.1 ")) {
		t.Errorf("version printed %q", version)
	}
	var risk struct {
		Results []struct {
			Amount float64 `json:"var_amount"`
		}
	}
	output := riskd("var", "examples/prices.csv", "--value", "1e6", "--json")
	assert.NoError(t, json.Unmarshal(output, &risk))
	if len(risk.Results) == 0 || !(risk.Results[0].Amount > 5000 && risk.Results[0].Amount < 1e5) {
		t.Errorf("var printed %s", output)
	}
}

func TestWindowsGetsAZip(t *testing.T) {
	name, archive, err := pack("v1.2.3", "windows/arm64", []file{{"docs/var.md", 0o644, []byte("text")}})
	assert.NoError(t, err)
	members, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	assert.NoError(t, err)
	content, err := fs.ReadFile(members, "riskd-v1.2.3-windows-arm64/docs/var.md")
	if name != "riskd-v1.2.3-windows-arm64.zip" || string(content) != "text" {
		t.Errorf("%s holds %q: %v", name, content, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for _, c := range []struct {
		dir, version string
		target       platform
		want         string
	}{
		{"../..", "1.2", host, "the version must"},
		{"../..", "v1.2.3", "linux", "the platform must"},
		{".", "v1.2.3", host, "top of the repository"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Chdir(c.dir)
			err := release(t.Context(), c.version, []platform{c.target}, t.TempDir(), io.Discard)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	assert.NoError(t, err)
	return string(content)
}
