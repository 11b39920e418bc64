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

// server is a running throwaway Postgres.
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
	// Another process can take the port between our choice and the server's bind.
	for range 3 {
		s := &server{bin: bin}
		err = s.start()
		if err == nil {
			return s, nil
		}
	}
	return nil, fmt.Errorf("start a throwaway Postgres: %w", err)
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

// start makes the server's folder, and starts the server on a free port.
func (s *server) start() (err error) {
	s.owner, err = serverOwner()
	if err != nil {
		return err
	}
	port, err := freePort()
	if err != nil {
		return err
	}
	password := rand.Text()
	s.url = "postgres://riskd:" + password + "@127.0.0.1:" + port + "/postgres?sslmode=disable"
	s.dir, err = makeFolder(s.owner, password)
	if err != nil {
		return err
	}
	if err := s.supervise(port); err != nil {
		return errors.Join(err, os.RemoveAll(s.dir))
	}
	return nil
}

// supervise starts the supervisor and waits until the server accepts connections.
func (s *server) supervise(port string) error {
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

	cmd := s.shell(context.Background(), supervisor, "sh", s.bin, s.dir, port)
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

// makeFolder creates the server's folder, with the superuser's password in it.
func makeFolder(owner *syscall.Credential, password string) (string, error) {
	parent := os.TempDir()
	if owner != nil {
		parent = "/tmp" // root's own TMPDIR may be closed to other users
	}
	parent, err := filepath.Abs(parent)
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(parent, "riskd-postgres-")
	if err != nil {
		return "", err
	}
	file := filepath.Join(dir, "password")
	err = os.WriteFile(file, []byte(password), 0o600)
	if err == nil && owner != nil {
		uid, gid := int(owner.Uid), int(owner.Gid)
		err = errors.Join(os.Chown(file, uid, gid), os.Chown(dir, uid, gid))
	}
	if err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	return dir, nil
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
