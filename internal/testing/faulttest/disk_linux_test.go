package faulttest

import (
	"net/http"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

// A limit on the size of files stands in for a full disk here, because it needs no privilege.

func TestAFullDiskUnderSQLiteGives503sAndNoDamage(t *testing.T) {
	t.Parallel()
	d := database{dir: t.TempDir()}
	writes := newLoad(t)
	p := d.serve(t, "RISKD_JOB_LEASE=1s")
	job := p.Submit("/v1/backtests", slowBacktest)
	var roomy unix.Rlimit
	assert.NoError(t, unix.Prlimit(p.Cmd.Process.Pid, unix.RLIMIT_FSIZE, nil, &roomy))
	log, err := os.Stat(d.file() + "-wal")
	assert.NoError(t, err)
	cramped := unix.Rlimit{Cur: uint64(log.Size()) + 1e6, Max: roomy.Max}
	assert.NoError(t, unix.Prlimit(p.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &cramped, nil))
	writes.start(p.Client, 1)
	writes.running.Wait()

	large := smallFit
	large.Data.Returns = apitest.Returns(1, 20_000)
	p.Post("/v1/models", large).Problem(http.StatusServiceUnavailable, "database_unavailable", "")
	for _, w := range writes.writers {
		for _, stored := range w.stored {
			wantIntact(t, p.Client, stored)
		}
	}

	assert.NoError(t, unix.Prlimit(p.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &roomy, nil))
	writes.verify(p.Client)
	wantSameBacktests(t, p.Client, job)
	wantSoundSQLite(t, d)
}

func TestAFullDiskUnderPostgresGives503sAndNoDamage(t *testing.T) {
	t.Parallel()
	postgres := testdb.Private(t)
	writes := newLoad(t)
	d := database{url: postgres.URL}
	p := d.serve(t)
	used := queryValue[int64](t, d, `SELECT file_offset FROM pg_walfile_name_offset(pg_current_wal_insert_lsn())`)
	postgres.StartCramped(used + 300_000)
	awaitReadiness(p, http.StatusOK)
	writes.start(p.Client, 1)
	writes.running.Wait() // Postgres ends itself when it cannot write its log.
	p.Post("/v1/var", smallFit).Risk()

	postgres.Start()
	awaitReadiness(p, http.StatusOK)
	writes.verify(p.Client)
}
