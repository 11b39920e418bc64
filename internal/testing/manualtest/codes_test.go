package manualtest

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

var declaredCode = regexp.MustCompile(`\bCode += "(\w+)"`)

func TestThePagesNameEveryCodeOfAnErrorOrAWarning(t *testing.T) {
	var manual strings.Builder
	for _, page := range pages(t) {
		manual.WriteString(read(t, page))
	}
	count := 0
	for _, folder := range []string{"internal", "pkg"} {
		assert.NoError(t, filepath.WalkDir(root+folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file := strings.TrimPrefix(filepath.ToSlash(path), root)
			for _, found := range declaredCode.FindAllStringSubmatch(read(t, file), -1) {
				count++
				if !strings.Contains(manual.String(), "`"+found[1]+"`") {
					t.Errorf("no page has %s, of %s", found[1], file)
				}
			}
			return nil
		}))
	}
	if count < 100 {
		t.Errorf("found only %d codes, so the pattern misses some", count)
	}
}
