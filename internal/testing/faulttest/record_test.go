//go:build unix

package faulttest

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
)

var recordRelease = flag.String("record", "",
	"write the fixture of this release, such as v1.2.0, which must not be tagged yet")

// keyring has a fixture's API keys: one that may do everything, one that may read, and a revoked one.
type keyring struct{ admin, read, revoked string }

// queuedJobs has the ids of the jobs that a fixture leaves to its replay. night is among them, and extends the chain
// of batches.
type queuedJobs struct {
	all   []string
	night string
}

// record writes a release's fixture: a populated database, and the answers that a copy of it gives.
func record(t *testing.T, empty func(*testing.T) database, release string) {
	if tag, err := exec.Command("git", "tag", "--list", release).Output(); err != nil || len(tag) > 0 {
		t.Fatalf("the fixture of a released version is never rewritten, and git must have no tag %s (%v)", release, err)
	}
	d := empty(t)
	calls := buildFixture(t, d)
	dump := d.dump(t)
	newCopy := func() database {
		restored := empty(t)
		restored.execute(t, dump)
		return restored
	}
	// What differs between two runs, such as new ids and times, is not part of the record.
	recorded := play(t, newCopy(), calls)
	again := play(t, newCopy(), calls, "RISKD_KERNEL=go")
	var lines []byte
	for i, x := range recorded {
		want := calls[i].Status
		if x.Status != want && (want != 0 || x.Status >= http.StatusBadRequest) {
			t.Errorf("%s %s gave %d %v", x.Method, x.Path, x.Status, x.Answer)
		}
		computed := x.Await || x.Method != http.MethodGet
		recorded[i].Answer = masked("", x.Answer, again[i].Answer, computed)
		line, err := json.Marshal(recorded[i], json.Deterministic(true))
		assert.NoError(t, err)
		lines = fmt.Appendf(lines, "%s\n", line)
	}
	for _, path := range kernel.Available() {
		replay(t, newCopy(), recorded, "RISKD_KERNEL="+path.String())
	}
	if t.Failed() {
		t.FailNow()
	}
	folder := filepath.Join(releases, release)
	assert.NoError(t, os.MkdirAll(folder, 0o750))
	writeGzip(t, filepath.Join(folder, d.kind()+".sql.gz"), []byte(dump))
	writeGzip(t, filepath.Join(folder, d.kind()+".jsonl.gz"), lines)
}

// buildFixture populates an empty database, adds API keys and jobs that no worker takes, and returns the calls to
// record on it.
func buildFixture(t *testing.T, d database) []exchange {
	p := d.serve(t)
	ids := populate(p.Client)
	terminate(p)

	keys := keyring{
		admin:   d.keys(t, "create", "operator", "--scope", "admin"),
		read:    d.keys(t, "create", "viewer", "--expires", "2200-01-01"),
		revoked: d.keys(t, "create", "leaver"),
	}
	d.keys(t, "revoke", "leaver")

	p = d.serve(t, "RISKD_TAKE_JOBS=false")
	p.Credential = keys.admin
	canceled := p.Submit("/v1/backtests", backtestRequest).ID
	p.Post("/v1/jobs/"+canceled+"/cancel", nil).Job()
	ids.jobs = append(ids.jobs, canceled)
	fit := p.Submit("/v1/models", namedModel{name: "queued", spec: `{}`}.request(oneSeries)).ID
	selection := p.Submit("/v1/selections", selectionRequest).ID
	backtest := p.Submit("/v1/backtests", backtestRequest).ID
	batch := p.Submit("/v1/batches", batchRequest("2024-06-28")).ID
	night := p.Submit("/v1/batches", nightRequest("2024-06-28", 2e6)).ID
	verification := p.Submit("/v1/batches/"+ids.batches[0]+"/verify", nil).ID
	terminate(p)

	queued := queuedJobs{all: []string{fit, selection, backtest, batch, night, verification}, night: night}
	return callsToRecord(ids, keys, queued)
}

func writeGzip(t *testing.T, path string, text []byte) {
	t.Helper()
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	_, err := writer.Write(text)
	assert.NoError(t, err)
	assert.NoError(t, writer.Close())
	assert.NoError(t, os.WriteFile(path, compressed.Bytes(), 0o600))
}

// masked returns answer a without the texts in which b differs, and without any prose. In an answer that the call
// computed, and did not just read, it also hides the build, and the counts that depend on rounding. name is that of
// the member that holds a.
func masked(name string, a, b any, computed bool) any {
	switch a := a.(type) {
	case object:
		other, _ := b.(object)
		if name == "build" && computed {
			other = nil // so that every text in it differs
		}
		for member, value := range a {
			a[member] = masked(member, value, other[member], computed)
		}
	case []any:
		if other, ok := b.([]any); ok && len(other) == len(a) {
			for i := range a {
				a[i] = masked(name, a[i], other[i], computed)
			}
		}
	case string:
		if a != b || name == "message" || name == "detail" || computed && name == "results_sha256" {
			return anyText
		}
	case float64:
		if computed && slices.Contains([]string{"iterations", "identical", "within_rounding"}, name) {
			return anyNumber
		}
	}
	return a
}
