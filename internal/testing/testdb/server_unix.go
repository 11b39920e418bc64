//go:build unix

package testdb

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"time"
)

// supervisor is a shell script that owns the server's life. It waits for the end of its
// input, which comes when the test process ends, even by SIGKILL; then it stops the server
// and removes the folder. Arguments: the programs' folder, the server's folder, the port.
const supervisor = `
bin=$1 dir=$2 port=$3
finish() {
	"$bin/pg_ctl" stop -D "$dir/data" -m immediate
	cd / && rm -rf "$dir"
}
trap finish EXIT
trap exit HUP INT TERM PIPE
"$bin/initdb" -D "$dir/data" -U riskd --pwfile="$dir/password" -A scram-sha-256 \
	-E UTF8 --locale=C --no-sync || exit
"$bin/pg_ctl" start -w -D "$dir/data" -o "-p $port -c listen_addresses=127.0.0.1 \
	-c unix_socket_directories= -c fsync=off -c full_page_writes=off \
	-c shared_buffers=32MB -c max_connections=300" </dev/null || exit
echo ready >&3
exec 3>&-
read -r _
`

// server is a running throwaway Postgres or PgBouncer.
type server struct {
	url string
	// bin holds the programs, and dir the server's files.
	bin, dir string
	// owner is the user that it runs as, or nil for the current one.
	owner *syscall.Credential
	// lifeline is the supervisor's input. It must stay reachable, or the collector closes it.
	lifeline io.Closer
}

var sharedServer = sync.OnceValues(newServer)

// throwawayServer returns the URL of the server that all tests of this process share.
func throwawayServer() (string, error) {
	s, err := sharedServer()
	if err != nil {
		return "", err
	}
	return s.url, nil
}

// newServer starts a server from the installed programs.
func newServer() (*server, error) {
	bin, err := findPrograms()
	if err != nil {
		return nil, err
	}
	s, err := onFreePort(func(s *server, port string) error { return s.startPostgres(bin, port) })
	if err != nil {
		return nil, fmt.Errorf("start a throwaway Postgres: %w", err)
	}
	return s, nil
}

// onFreePort starts a server. It tries again, since another process can take the port before the server's bind.
func onFreePort(start func(s *server, port string) error) (*server, error) {
	owner, err := serverOwner()
	if err != nil {
		return nil, err
	}
	var failures error
	for range 3 {
		port, err := freePort()
		if err != nil {
			return nil, err
		}
		s := &server{owner: owner}
		err = start(s, port)
		if err == nil {
			return s, nil
		}
		failures = errors.Join(failures, err, os.RemoveAll(s.dir))
	}
	return nil, failures
}

// packageFolders are the places off PATH where packages put the server's programs.
var packageFolders = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

// findPrograms returns a folder that has the server's programs, not only the client's.
func findPrograms() (string, error) {
	dirs := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range packageFolders {
		matches, _ := filepath.Glob(pattern) // fails only on a malformed pattern
		slices.Reverse(matches)              // newest first
		dirs = append(dirs, matches...)
	}
	for _, dir := range dirs {
		missing := func(program string) bool {
			_, err := exec.LookPath(filepath.Join(dir, program))
			return err != nil
		}
		if filepath.IsAbs(dir) && !slices.ContainsFunc([]string{"initdb", "pg_ctl", "postgres"}, missing) {
			return dir, nil
		}
	}
	return "", fmt.Errorf("%w: initdb and pg_ctl are not on PATH, nor where packages put them", errUnavailable)
}

// startPostgres makes the server's folder, with the superuser's password in it, and starts the server.
func (s *server) startPostgres(bin, port string) error {
	password := rand.Text()
	s.bin = bin
	s.url = "postgres://riskd:" + password + "@127.0.0.1:" + port + "/postgres?sslmode=disable"
	if err := s.makeFolder(map[string]string{"password": password}); err != nil {
		return err
	}
	return s.supervise(supervisor, bin, s.dir, port)
}

// supervise starts a supervisor and waits until its server accepts connections.
func (s *server) supervise(script string, args ...string) error {
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	status, statusWriter, err := os.Pipe()
	if err != nil {
		return err
	}
	defer status.Close()
	defer statusWriter.Close()
	if err := status.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return err
	}

	cmd := s.shell(context.Background(), script, append([]string{"sh"}, args...)...)
	cmd.Stdout = log
	cmd.Stderr = log
	cmd.ExtraFiles = []*os.File{statusWriter}
	s.lifeline, err = cmd.StdinPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	statusWriter.Close() // so that the read ends if the supervisor does
	if _, err := status.Read(make([]byte, 1)); err != nil {
		output, _ := io.ReadAll(io.NewSectionReader(log, 0, 1<<16)) // as much as can be had
		return errors.Join(fmt.Errorf("the server did not become ready: %w\n%s", err, output), s.lifeline.Close())
	}
	return nil
}

// shell prepares a script to run as the server's owner, in its folder. The first argument is the script's $0.
func (s *server) shell(ctx context.Context, script string, args ...string) *exec.Cmd {
	//nolint:gosec // the scripts are constants, and quote their arguments
	cmd := exec.CommandContext(ctx, "/bin/sh", append([]string{"-c", script}, args...)...)
	cmd.Dir = s.dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	// A group of its own, so that a signal to the tests' group leaves the supervisor to clean up.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner, Setpgid: true}
	return cmd
}

// serverOwner returns the user to run the server as, since Postgres refuses root.
// It is nil for the current user.
func serverOwner() (owner *syscall.Credential, err error) {
	if os.Geteuid() != 0 {
		return owner, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, fmt.Errorf("find an unprivileged user: %w", err)
	}
	// Signed, because on macOS nobody is -2.
	uid, uidErr := strconv.Atoi(nobody.Uid)
	gid, gidErr := strconv.Atoi(nobody.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
}

// makeFolder creates the server's folder, with files that only its owner can read.
func (s *server) makeFolder(files map[string]string) error {
	parent := os.TempDir()
	if s.owner != nil {
		parent = "/tmp" // root's own TMPDIR may be closed to other users
	}
	parent, err := filepath.Abs(parent)
	if err != nil {
		return err
	}
	s.dir, err = os.MkdirTemp(parent, "riskd-postgres-")
	if err != nil {
		return err
	}
	for name, text := range files {
		file := filepath.Join(s.dir, name)
		if err := errors.Join(os.WriteFile(file, []byte(text), 0o600), s.own(file)); err != nil {
			return err
		}
	}
	return s.own(s.dir)
}

// own gives a file to the server's owner.
func (s *server) own(path string) error {
	if s.owner == nil {
		return nil
	}
	return os.Chown(path, int(s.owner.Uid), int(s.owner.Gid))
}

// freePort returns a port of the loopback that was free a moment ago.
func freePort() (string, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, err
}
