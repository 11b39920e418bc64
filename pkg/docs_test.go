package pkg_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// The program runs from outside the tree, where it can import nothing internal.
func TestTheLibraryPageRuns(t *testing.T) {
	page, err := os.ReadFile("../docs/library.md")
	assert.NoError(t, err)
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language+"\n")
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	program := filepath.Join(t.TempDir(), "main.go")
	assert.NoError(t, os.WriteFile(program, []byte(block("go")), 0o600))
	if got, want := runGo(t, "run", program), block("text"); got != want {
		t.Errorf("it prints\n%s\nand the page says\n%s", got, want)
	}
}
