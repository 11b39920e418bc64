//go:build unix

package testdb

import (
	"crypto/rand"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// poolerSupervisor is to PgBouncer what supervisor is to Postgres. Arguments: the program, its folder.
const poolerSupervisor = `
program=$1 dir=$2
finish() {
	kill "$pid"
	cd / && rm -rf "$dir"
}
trap finish EXIT
trap exit HUP INT TERM PIPE
"$program" pgbouncer.ini </dev/null 3>&- &
pid=$!
until grep -q 'process up' log; do
	kill -0 "$pid" || exit
	sleep 0.01
done
echo ready >&3
exec 3>&-
read -r _
`

// poolerSettings make the pool small and hand its sessions out in turn, so that whatever relies on a session shows.
const poolerSettings = `[databases]
riskd = %s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = plain
auth_file = users
server_tls_sslmode = prefer
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
`

// Pooled returns a URL that reaches a database through a PgBouncer in transaction mode, which ends with the test.
// Without PgBouncer the test is skipped; with CI=true it fails.
func Pooled(tb testing.TB, database string) string {
	tb.Helper()
	program, err := findPooler()
	skipOrFail(tb, err)
	target, err := pgconn.ParseConfig(database)
	skipOrFail(tb, err)
	pooler, err := onFreePort(func(s *server, port string) error { return s.startPooler(program, port, target) })
	skipOrFail(tb, err)
	tb.Cleanup(func() { pooler.lifeline.Close() })
	return pooler.url
}

// findPooler also looks where Debian puts the program, which is on the PATH of root alone.
func findPooler() (string, error) {
	for _, name := range []string{"pgbouncer", "/usr/sbin/pgbouncer"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errNoPooler
}

// startPooler makes the pooler's folder, and starts it.
func (s *server) startPooler(program, port string, target *pgconn.Config) error {
	password := rand.Text()
	s.url = "postgres://riskd:" + password + "@127.0.0.1:" + port + "/riskd?sslmode=disable"
	if err := s.makeFolder(map[string]string{
		"pgbouncer.ini": fmt.Sprintf(poolerSettings, poolerTarget(target), port),
		"users":         `"riskd" "` + password + `"` + "\n",
	}); err != nil {
		return err
	}
	return s.supervise(poolerSupervisor, program, s.dir)
}

// poolerTarget spells a database as PgBouncer's settings do.
func poolerTarget(database *pgconn.Config) string {
	quote := func(value string) string { return "'" + strings.ReplaceAll(value, "'", "''") + "'" }
	target := fmt.Sprintf("host=%s port=%d dbname=%s user=%s",
		quote(database.Host), database.Port, quote(database.Database), quote(database.User))
	if database.Password != "" {
		target += " password=" + quote(database.Password)
	}
	return target
}
