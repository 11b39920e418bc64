//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// Compiling takes over a minute for each platform. Checking types finds the same faults in Go code, in seconds.
func TestEveryPlatformTypeChecks(t *testing.T) {
	checker := newTypeChecker()
	for _, target := range platforms {
		if target == host {
			continue
		}
		if err := checker.check(t, target, "github.com/riskd/riskd/..."); err != nil {
			t.Errorf("%s: %v", target, err)
		}
	}
}

func TestTheTypeCheckFindsWhatAPlatformLacks(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"go.mod":      "module sample",
		"sample.go":   "package sample\nimport \"syscall\"\nfunc sum()\nfunc stop() { syscall.Kill(0, 0) }",
		"sum_amd64.s": "",
	} {
		assert.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	checker := newTypeChecker()
	for target, want := range map[platform]string{
		"linux/amd64": "<nil>", "linux/arm64": "sum has no body", "windows/amd64": "syscall.Kill",
	} {
		got := fmt.Sprint(checker.check(t, target, "."))
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", target, got, want)
		}
	}
}

// listedPackage is what go list says of a package on one platform.
type listedPackage struct {
	ImportPath, Dir string
	GoFiles, SFiles []string
	ImportMap       map[string]string
	DepOnly         bool
}

// typeChecker parses each file once for all platforms.
type typeChecker struct {
	positions *token.FileSet
	parsed    map[string]*ast.File
}

func newTypeChecker() typeChecker { return typeChecker{token.NewFileSet(), map[string]*ast.File{}} }

type importerFunc func(path string) *types.Package

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path), nil }

// check type-checks the packages that match for a platform, and of their dependencies only the declarations.
func (c typeChecker) check(t *testing.T, target platform, pattern string) (faults error) {
	listed, err := runGo(t.Context(), target, "list", "-deps",
		"-json=ImportPath,Dir,GoFiles,SFiles,ImportMap,DepOnly", pattern)
	assert.NoError(t, err)
	_, processor := target.split()
	checked := map[string]*types.Package{"unsafe": types.Unsafe}
	list := json.NewDecoder(strings.NewReader(listed))
	for list.More() { // Dependencies come first.
		var p listedPackage
		assert.NoError(t, list.Decode(&p))
		if checked[p.ImportPath] != nil {
			continue
		}
		config := types.Config{
			IgnoreFuncBodies: p.DepOnly,
			Sizes:            types.SizesFor("gc", processor),
			Importer: importerFunc(func(path string) *types.Package {
				if vendored, ok := p.ImportMap[path]; ok {
					path = vendored
				}
				return checked[path]
			}),
		}
		files := c.parse(t, p)
		checked[p.ImportPath], err = config.Check(p.ImportPath, c.positions, files, nil)
		if err != nil {
			return err
		}
		if !p.DepOnly && len(p.SFiles) == 0 {
			faults = errors.Join(faults, c.missingBodies(files))
		}
	}
	return faults
}

// parse returns the syntax of a package, from the cache where it can.
func (c typeChecker) parse(t *testing.T, p listedPackage) (files []*ast.File) {
	for _, name := range p.GoFiles {
		path := filepath.Join(p.Dir, name)
		if c.parsed[path] == nil {
			file, err := parser.ParseFile(c.positions, path, nil, parser.SkipObjectResolution)
			assert.NoError(t, err)
			c.parsed[path] = file
		}
		files = append(files, c.parsed[path])
	}
	return files
}

// missingBodies names the functions that would need assembly, which go/types lets pass.
func (c typeChecker) missingBodies(files []*ast.File) (faults error) {
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Body == nil {
				faults = errors.Join(faults, fmt.Errorf("%v: %s has no body", c.positions.Position(f.Pos()), f.Name))
			}
		}
	}
	return faults
}
