//go:build unix

package testdb

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// Server is a Postgres of one test, which may stop and start it.
type Server struct {
	URL string

	tb testing.TB
	*server
}

// Private starts a server that ends with the test. It needs the installed Postgres programs,
// whatever RISKD_TEST_DATABASE_URL says.
func Private(tb testing.TB) *Server {
	tb.Helper()
	srv, err := newServer()
	skipOrFail(tb, err)
	tb.Cleanup(func() { srv.lifeline.Close() })
	return &Server{URL: srv.url, tb: tb, server: srv}
}

// Stop shuts the server down in good order, and ends its sessions.
func (s *Server) Stop() {
	s.tb.Helper()
	s.control("unlimited", "stop", "-m", "fast")
}

// Crash ends the server without a checkpoint, so that its next start is a recovery.
func (s *Server) Crash() {
	s.tb.Helper()
	s.control("unlimited", "stop", "-m", "immediate")
}

// Start starts the server on the same port. One that still runs is crashed first.
func (s *Server) Start() {
	s.tb.Helper()
	s.control("unlimited", "restart", "-m", "immediate")
}

// StartCramped is Start for a server that cannot write beyond so many bytes of any file.
func (s *Server) StartCramped(bytes int64) {
	s.tb.Helper()
	s.control(strconv.FormatInt(bytes/512, 10), "restart", "-m", "immediate")
}

// control runs pg_ctl under a limit on the size of files, in blocks of 512 bytes.
func (s *Server) control(blocks string, args ...string) {
	s.tb.Helper()
	const script = `[ "$0" = unlimited ] || ulimit -f "$0"; exec "$@"`
	args = append([]string{blocks, filepath.Join(s.bin, "pg_ctl"),
		"-w", "-D", filepath.Join(s.dir, "data"), "-l", filepath.Join(s.dir, "restarts")}, args...)
	cmd := s.shell(s.tb.Context(), script, args...)
	if output, err := cmd.CombinedOutput(); err != nil {
		s.tb.Fatalf("pg_ctl: %v\n%s", err, output)
	}
}

// Program returns the path of a client of Postgres, such as pg_dump.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	// One beside the server's own program is of the server's version.
	if bin, err := findPrograms(); err == nil {
		server, _ := filepath.EvalSymlinks(filepath.Join(bin, "postgres"))
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(server), name)); err == nil {
			return path
		}
	}
	path, err := exec.LookPath(name)
	if err != nil {
		skipOrFail(tb, fmt.Errorf("%w: %w", errUnavailable, err))
	}
	return path
}
