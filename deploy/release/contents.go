package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	mainPackage     = "./cmd/riskd"
	versionVariable = "github.com/riskd/riskd/internal/service.version"
)

var (
	// documentPaths are the files and folders that every archive has beside the program.
	documentPaths = []string{
		"LICENSE", "README.md", "docs", "examples", "api/openapi.yaml", "deploy/prometheus", "deploy/grafana",
	}
	// localFile is what running riskd or a desktop may have left among them.
	localFile   = regexp.MustCompile(`^(\.|riskd\.db)`)
	licenceFile = regexp.MustCompile(`(?i)^(.*licen[cs]e|copying|notice)([-.].*)?$`)
)

// file is a member of an archive. Its name has forward slashes.
type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// readDocuments reads all that documentPaths names, from the working directory.
func readDocuments() ([]file, error) {
	var files []file
	tree := os.DirFS(".")
	for _, path := range documentPaths {
		err := fs.WalkDir(tree, path, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || localFile.MatchString(entry.Name()) {
				return err
			}
			content, err := fs.ReadFile(tree, name)
			files = append(files, file{name: name, mode: 0o644, content: content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// buildProgram returns the binary, and the licences of the code in it.
func buildProgram(ctx context.Context, version string, target platform) ([]file, error) {
	dir, err := os.MkdirTemp("", "riskd-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	name := "riskd"
	system, _ := target.split()
	if system == "windows" {
		name += ".exe"
	}
	path := filepath.Join(dir, name)
	linkerFlags := "-ldflags=-s -w -X " + versionVariable + "=" + version
	if _, err := runGo(ctx, target, "build", "-trimpath", linkerFlags, "-o", path, mainPackage); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	licences, err := gatherLicences(ctx, target)
	return []file{
		{name: name, mode: 0o755, content: binary},
		{name: "THIRD-PARTY-LICENSES", mode: 0o644, content: licences},
	}, err
}

// gatherLicences joins the licence files of Go and of each module that the program links on a platform.
func gatherLicences(ctx context.Context, target platform) ([]byte, error) {
	// A line for each package of another module, and one for Go itself: the name, a tab, and the folder.
	const format = "{{if eq .ImportPath `runtime`}}Go\t{{.Root}}" +
		"{{else if not (or .Standard .Module.Main)}}{{.Module.Path}}\t{{.Module.Dir}}{{end}}"
	listed, err := runGo(ctx, target, "list", "-deps", "-f", format, mainPackage)
	if err != nil {
		return nil, err
	}
	var text []byte
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(listed))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), "\t")
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if entry.IsDir() || !licenceFile.MatchString(entry.Name()) || filepath.Ext(entry.Name()) == ".go" {
				continue
			}
			licence, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "==== %s: %s\n\n%s\n", module, entry.Name(), licence)
		}
	}
	return text, nil
}

// runGo runs the go command for a platform, and returns what it prints.
func runGo(ctx context.Context, target platform, args ...string) (string, error) {
	system, processor := target.split()
	cmd := exec.CommandContext(ctx, "go", args...) //nolint:gosec // The version and the platform have been checked.
	// The oldest processors of each kind: riskd chooses its vector path when it starts.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor, "GOAMD64=v1", "GOARM64=v8.0")
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return string(output), nil
}
