//go:build unix

package faulttest

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/testing/assert"
)

// releases has a folder for each release, with a dump and recorded calls for each kind of database.
const releases = "testdata/releases"

func releaseNames(t *testing.T) (names []string) {
	t.Helper()
	folders, err := os.ReadDir(releases)
	if err != nil || len(folders) == 0 {
		t.Fatalf("no release has a fixture: %v", err)
	}
	for _, folder := range folders {
		names = append(names, folder.Name())
	}
	return names
}

// loadFixture fills an empty database as a release left it, and returns the calls recorded on it, as corrected.
func loadFixture(t *testing.T, d database, release string) (recorded []exchange) {
	t.Helper()
	d.execute(t, readGzip(t, filepath.Join(releases, release, d.kind()+".sql.gz")))
	for line := range strings.Lines(readGzip(t, filepath.Join(releases, release, d.kind()+".jsonl.gz"))) {
		var x exchange
		assert.NoError(t, json.Unmarshal([]byte(line), &x))
		recorded = append(recorded, x)
	}
	if len(recorded) == 0 {
		t.Fatalf("%s has no recorded call", release)
	}
	correct(t, release, recorded)
	return recorded
}

func readGzip(t *testing.T, path string) string {
	t.Helper()
	file, err := os.Open(path)
	assert.NoError(t, err)
	defer file.Close()
	reader, err := gzip.NewReader(file)
	assert.NoError(t, err)
	text, err := io.ReadAll(reader)
	assert.NoError(t, err)
	return string(text)
}

func TestTheDatabasesOfAllReleasesGiveTheirRecordedAnswers(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		if *recordRelease != "" {
			record(t, empty, *recordRelease)
		}
		for _, release := range releaseNames(t) {
			t.Run(release, func(t *testing.T) {
				d := empty(t)
				recorded := loadFixture(t, d, release)
				replay(t, d, recorded)
				t.Logf("%d calls", len(recorded))
			})
		}
	})
}

func TestADatabaseOfANewerSchemaIsRefusedAndLeftAsItIs(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		d := empty(t)
		p := d.serve(t)
		p.Post("/v1/models", smallFit).Created()
		terminate(p)
		d.execute(t, `INSERT INTO riskd_migrations (version_id, is_applied)
			SELECT max(version_id) + 1, TRUE FROM riskd_migrations`)
		before := d.dump(t)
		for _, command := range []string{"serve", "worker"} {
			wantRefusal(t, d.env(), []string{command}, "written by a newer riskd")
		}
		if d.dump(t) != before {
			t.Error("the refused database was changed")
		}
	})
}
