package manualtest

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

const root = "../../../"

// pages lists the pages of the manual, as paths from the root.
func pages(t *testing.T) []string {
	docs, err := filepath.Glob(root + "docs/*.md")
	assert.NoError(t, err)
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
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
)

func TestLinksLeadSomewhereAndTheREADMEListsEveryPage(t *testing.T) {
	for _, page := range pages(t) {
		if strings.HasPrefix(page, "docs/") && !strings.Contains(read(t, "README.md"), "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
		prose := codeBlock.ReplaceAllString(read(t, page), "")
		for _, found := range link.FindAllStringSubmatch(prose, -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = path.Join(path.Dir(page), found[1])
			}
			_, err := os.Stat(root + target)
			if err != nil || anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
				t.Errorf("%s: %s leads nowhere", page, found[0])
			}
		}
	}
}

// anchors returns what a link calls each heading of a page: its words in lower case, joined by hyphens.
func anchors(text string) (names []string) {
	for _, found := range heading.FindAllStringSubmatch(text, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(found[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func read(t *testing.T, fromRoot string) string {
	t.Helper()
	text, err := os.ReadFile(root + fromRoot)
	assert.NoError(t, err)
	return string(text)
}
