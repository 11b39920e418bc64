package check

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheImageIsBuiltFromAllThatRiskdNeeds(t *testing.T) {
	admitted := strings.Split(read(t, ".dockerignore"), "\n")
	packages := outputOf(t, exec.Command("go", "list", "-deps", "./cmd/riskd"))
	for path := range strings.FieldsSeq(packages) {
		own, isOwn := strings.CutPrefix(path, "github.com/riskd/riskd/")
		folder, _, _ := strings.Cut(own, "/")
		if isOwn && !slices.Contains(admitted, "!"+folder) {
			t.Errorf(".dockerignore leaves out %s", own)
		}
	}
	release := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, "go.mod"))[1]
	if !strings.Contains(read(t, "Dockerfile"), "BUILD_IMAGE=golang:"+release+"\n") {
		t.Errorf("the Dockerfile does not build with Go %s, as go.mod asks", release)
	}
}
