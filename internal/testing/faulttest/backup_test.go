//go:build unix

package faulttest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// backUpAndRestore does what docs/faults.md says.
func backUpAndRestore(t *testing.T, from, to database) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "backup")
	if from.url != "" {
		runPostgresClient(t, "pg_dump", "--format=custom", "--file="+file, from.url)
		runPostgresClient(t, "pg_restore", "--no-owner", "--single-transaction", "--dbname="+to.url, file)
		return
	}
	if output, err := proctest.Command(t, from.env(), "backup", file).CombinedOutput(); err != nil {
		t.Fatalf("riskd backup: %v\n%s", err, output)
	}
	assert.NoError(t, os.Rename(file, to.file()))
}

func TestARestoredBackupHasEveryKindOfThing(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		original := empty(t)
		restored := empty(t)
		recorded := loadFixture(t, original, releaseNames(t)[0])
		original.serve(t, "RISKD_TAKE_JOBS=false")
		backUpAndRestore(t, original, restored)
		replay(t, restored, recorded)
	})
}

func TestABackupUnderLoadHasAllThatWasAcknowledgedBeforeIt(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		original := empty(t)
		restored := empty(t)
		before := newLoad(t)
		during := newLoad(t)
		p := original.serve(t)
		for range 12 {
			if !before.writers[0].step(t, p.Client) {
				t.Fatal("a model was not stored")
			}
		}
		during.writers = during.writers[1:2]
		during.start(p.Client, 3)
		backUpAndRestore(t, original, restored)
		if during.failed.Load() > 0 {
			t.Error("a write failed during the backup")
		}
		assert.NoError(t, p.Cmd.Process.Kill())
		during.running.Wait()

		p = restored.serve(t)
		// The copy is of one instant, so it has the first so many of the writes that went on.
		kept := countModels(p.Client) - len(before.writers[0].stored)
		if kept < 3 {
			t.Fatalf("the backup has %d of the later models, want at least 3", kept)
		}
		later := during.writers[0].stored
		for _, w := range append(before.writers[0].stored, later[:min(kept, len(later))]...) {
			wantIntact(t, p.Client, w)
		}
		p.Post("/v1/models", smallFit).Created()
		wantSoundSQLite(t, restored)
	})
}

func TestTheBackupCommandRefusesWhatWouldLoseData(t *testing.T) {
	t.Parallel()
	d := database{dir: t.TempDir()}
	folder := t.TempDir()
	args := []string{"backup", filepath.Join(folder, "backup")}
	wantRefusal(t, d.env(), args, "no database to back up")
	wantRefusal(t, database{url: "postgres://127.0.0.1/riskd"}.env(), args, "pg_dump")
	const words = "These words are not a database, and they are long enough to be taken for its header."
	assert.NoError(t, os.WriteFile(d.file(), []byte(words), 0o600))
	wantRefusal(t, d.env(), args, "not a database")
	wantRefusal(t, d.env(), []string{"backup", d.file()}, "replaces no file")
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("the failed backups left %v (%v)", left, err)
	}
}
