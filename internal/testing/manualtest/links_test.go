package manualtest

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../../../"

// pages returns paths from the root.
func pages(t *testing.T) []string {
	docs, err := filepath.Glob(root + "docs/*.md")
	must(t, err)
	all := []string{"README.md", "examples/README.md"}
	for _, doc := range docs {
		all = append(all, "docs/"+filepath.Base(doc))
	}
	return all
}

var (
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation = regexp.MustCompile(`[^\pL\d _-]`)
	code        = regexp.MustCompile("(?s)```.*?```")
)

func TestLinksLeadSomewhereAndTheREADMEListsEveryPage(t *testing.T) {
	for _, page := range pages(t) {
		if strings.HasPrefix(page, "docs/") && !strings.Contains(read(t, "README.md"), "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
		for _, found := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = path.Join(path.Dir(page), found[1])
			}
			named := func(title []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""),
					" ", "-") == anchor
			}
			if _, err := os.Stat(root + target); err != nil ||
				anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), named) {
				t.Errorf("%s: %s leads nowhere", page, found[0])
			}
		}
	}
}

func read(t *testing.T, fromRoot string) string {
	t.Helper()
	text, err := os.ReadFile(root + fromRoot)
	must(t, err)
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
