// Command release builds riskd's archives for every platform, and their checksums. From the top of the repository:
//
//	go run ./deploy/release v1.0.0
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// platform is GOOS/GOARCH.
type platform string

var platforms = []platform{
	"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64",
}

func (p platform) split() (system, processor string) {
	system, processor, _ = strings.Cut(string(p), "/")
	return system, processor
}

var versionPattern = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?$`)

func main() {
	out := flag.String("out", "dist", "folder for the archives")
	only := flag.String("only", "", "one platform, such as linux/amd64")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "Usage: go run ./deploy/release [flags] VERSION")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	targets := platforms
	if *only != "" {
		targets = []platform{platform(*only)}
	}
	if err := release(context.Background(), flag.Arg(0), targets, *out, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// release writes an archive for each target into out, and last SHA256SUMS.
func release(ctx context.Context, version string, targets []platform, out string, progress io.Writer) error {
	if !versionPattern.MatchString(version) {
		return fmt.Errorf("the version must look like v1.2.3 or v1.2.3-rc.1, not %q", version)
	}
	documents, err := readDocuments()
	if err != nil {
		return fmt.Errorf("%w; run this from the top of the repository", err)
	}
	var sums []byte
	for _, target := range targets {
		if !slices.Contains(platforms, target) {
			return fmt.Errorf("the platform must be one of %v, not %q", platforms, target)
		}
		program, err := buildProgram(ctx, version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		name, archive, err := pack(version, target, append(program, documents...))
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := publish(filepath.Join(out, name), archive, progress); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return publish(filepath.Join(out, "SHA256SUMS"), sums, progress)
}

// publish writes a file of the release, and prints its path.
//
//nolint:gosec // A release is for everyone to read.
func publish(path string, content []byte, progress io.Writer) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(path, content, 0o644); err != nil {
		return err
	}
	_, err := fmt.Fprintln(progress, path)
	return err
}
