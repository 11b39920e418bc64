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
	"strings"
	"syscall"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/apitest"
)

var recordRelease = flag.String("record", "",
	"write the fixture of this release, such as v1.2.0, which must not be tagged yet")

type keyring struct{ admin, read, revoked string }

// record writes a release's fixture: a stocked database, and the answers that a copy of it gives.
func record(t *testing.T, empty func(*testing.T) database, release string) {
	if tag, err := exec.Command("git", "tag", "--list", release).Output(); err != nil || len(tag) > 0 {
		t.Fatalf("the fixture of a released version is never rewritten, and git must have no tag %s (%v)", release, err)
	}
	d := empty(t)
	p := d.serve(t)
	s := stockUp(t, p.Client)
	p.Signal(syscall.SIGTERM)
	p.ExitCode()

	keys := keyring{
		admin: d.keys(t, "create", "operator", "--scope", "admin"), read: d.keys(t,
			"create", "viewer", "--expires", "2200-01-01"),
		revoked: d.keys(t, "create", "leaver"),
	}
	d.keys(t, "revoke", "leaver")
	p = d.serve(t, "RISKD_TAKE_JOBS=false")
	p.Credential = keys.admin
	canceled := p.Submit("/v1/backtests", backtestRequest).ID
	p.Post("/v1/jobs/"+canceled+"/cancel", nil).Job()
	s.jobs = append(s.jobs, canceled)
	queued := []string{
		p.Submit("/v1/models", recipe{name: "queued", spec: `{}`}.request(oneSeries)).ID,
		p.Submit("/v1/selections", selectionRequest).ID,
		p.Submit("/v1/backtests", backtestRequest).ID,
		p.Submit("/v1/batches", batchRequest("2024-06-28")).ID,
		p.Submit("/v1/batches", nightRequest("2024-06-28", 2e6)).ID,
		p.Submit("/v1/batches/"+s.batches[0]+"/verify", nil).ID,
	}
	p.Signal(syscall.SIGTERM)
	p.ExitCode()

	dump := d.dump(t)
	copyOf := func() database {
		restored := empty(t)
		restored.execute(t, dump)
		return restored
	}
	// What differs between two runs, such as new ids and times, is not part of the record.
	calls := script(s, keys, queued)
	first, second := play(t, copyOf(), calls), play(t, copyOf(), calls, "RISKD_KERNEL=go")
	var lines []byte
	for i, x := range first {
		if want := calls[i].Status; x.Status != want && (want != 0 || x.Status >= http.StatusBadRequest) {
			t.Errorf("%s %s gave %d %v", x.Method, x.Path, x.Status, x.Answer)
		}
		first[i].Answer = masked("", x.Answer, second[i].Answer, x.Await || x.Method != http.MethodGet)
		line, err := json.Marshal(first[i], json.Deterministic(true))
		must(t, err)
		lines = append(append(lines, line...), '\n')
	}
	for _, path := range kernel.Available() {
		replay(t, copyOf(), first, "RISKD_KERNEL="+path.String())
	}
	if t.Failed() {
		t.FailNow()
	}
	folder := filepath.Join(releases, release)
	must(t, os.MkdirAll(folder, 0o750))
	writePacked(t, filepath.Join(folder, d.kind()+".sql.gz"), []byte(dump))
	writePacked(t, filepath.Join(folder, d.kind()+".jsonl.gz"), lines)
}

func writePacked(t *testing.T, path string, text []byte) {
	t.Helper()
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(text)
	must(t, err)
	must(t, packer.Close())
	must(t, os.WriteFile(path, packed.Bytes(), 0o600))
}

// masked hides the texts that differ between two answers, and all prose. In an answer that
// is computed anew it also hides the build, and the counts that depend on rounding.
func masked(name string, a, b any, anew bool) any {
	switch a := a.(type) {
	case object:
		other, _ := b.(object)
		for member, value := range a {
			if name == "build" && anew {
				other = nil
			}
			a[member] = masked(member, value, other[member], anew)
		}
	case []any:
		if other, ok := b.([]any); ok && len(other) == len(a) {
			for i := range a {
				a[i] = masked(name, a[i], other[i], anew)
			}
		}
	case string:
		if a != b || slices.Contains([]string{"message", "detail"}, name) || anew && name == "results_sha256" {
			return anyText
		}
	case float64:
		if anew && slices.Contains([]string{"iterations", "identical", "within_rounding"}, name) {
			return anyNumber
		}
	}
	return a
}

// script is the calls to record: reads, repeats under old keys, new work on old things, and the queued jobs.
func script(s stock, keys keyring, queued []string) (calls []exchange) {
	get := func(paths ...string) {
		for _, path := range paths {
			calls = append(calls, exchange{Key: keys.admin, Method: http.MethodGet, Path: "/v1/" + path})
		}
	}
	post := func(path, body string, header ...string) {
		calls = append(calls, exchange{
			Key: keys.admin, Method: http.MethodPost, Path: "/v1/" + path, Body: body, Header: header,
		})
	}
	refused := func(status int) { calls[len(calls)-1].Status = status }

	calls = []exchange{
		{Key: keys.read, Method: http.MethodGet, Path: "/v1/caller"},
		{Key: keys.read, Method: http.MethodGet, Path: "/v1/audit", Status: http.StatusForbidden},
		{Key: keys.revoked, Method: http.MethodGet, Path: "/v1/caller", Status: http.StatusUnauthorized},
		{Method: http.MethodGet, Path: "/v1/caller", Status: http.StatusUnauthorized},
	}
	get("audit?limit=500", "models", "datasets", "portfolios", "backtests", "jobs",
		"batches", "events", "events?format=csv",
		"models/daily@2", "models/daily", "models/joint-daily", "datasets/market@1",
		"datasets/bars", "datasets/small/data",
		"datasets/market/data?from=2024-06-17&format=csv", "portfolios/book", "portfolios/book@1",
		"models/garch/diagnostics", "models/dcc/diagnostics")
	for _, gone := range []string{"models/daily@1", "portfolios/retired"} {
		get(gone)
		refused(http.StatusNotFound)
	}
	for i, r := range slices.Concat(singleRecipes, jointRecipes) {
		model := "models/" + r.name
		future := ""
		holding := `"value": 1e6`
		if i >= len(singleRecipes) {
			holding = `"portfolio": "book", "contributions": ["component"]`
		}
		if r.name == "regression" {
			future = `"regressors": {"A1": [0.5, -0.5]}, `
		}
		get(model, model+"/series?offset=80&limit=3")
		post(model+"/forecast", `{`+future+`"horizon": 2}`)
		post(model+"/var", `{`+strings.Replace(future, ", -0.5", "", 1)+holding+`}`)
		post(model+"/var", `{`+future+holding+`, "horizon": 2, "paths": 2000, "seed": 1}`)
	}
	for _, id := range s.backtests {
		get("backtests/"+id, "backtests/"+id+"/series")
	}
	for _, id := range s.jobs {
		get("jobs/" + id)
	}
	for _, id := range s.batches {
		get("batches/"+id, "batches/"+id+"/results", "batches/"+id+"/export?format=csv&layout=corep")
	}

	post("models", singleRecipes[0].request(oneSeries), key(singleRecipes[0].name)...)
	post("models", jointRecipes[0].request(allSeries), key(jointRecipes[0].name)...)
	post("models", `{"data": `+oneSeries+`}`, append(key("job"), apitest.Async...)...)
	post("models/daily/observations", crashOfOne, key("observations")...)
	post("backtests", backtestRequest, key("backtest")...)
	post("datasets?name=small&holds=returns", marketFile(0, 5), append(key("upload"), "Content-Type", "text/csv")...)
	post("models", `{"data": `+oneSeries+`}`, key(singleRecipes[0].name)...)
	refused(http.StatusConflict)
	calls = append(calls, exchange{
		Key: keys.admin, Method: http.MethodDelete, Path: "/v1/portfolios/book", Status: http.StatusConflict,
	})

	for _, r := range singleRecipes {
		if r.data == "" {
			post("models/"+r.name+"/observations", crashOfOne)
		}
	}
	for _, r := range jointRecipes {
		post("models/"+r.name+"/observations", crashOfAll)
	}
	for _, method := range []string{"filtered_historical", "historical", "evt"} {
		post("models/garch@1/var", fmt.Sprintf(`{"method": %q, "confidence": [0.975]}`, method))
	}
	post("models/dcc/var",
		`{"portfolio": "book", "trade": {"A1": 1e5}, "stress": [{"name": "fall", "shocks": {"A0": -5}}]}`)
	post("models/gjr/simulations", `{"horizon": 3, "paths": 2, "seed": 1}`)
	post("var", `{"data": `+oneSeries+`, "value": 1e6}`)
	post("diagnostics", `{"data": `+allSeries+`}`)
	post("volatility", `{"data": {"dataset": "bars"}}`)
	post("simulations", `{"horizon": 3, "paths": 2, "seed": 1, "spec": {"fixed": {"mu": 0, "omega": 0.05, "alpha1": `+
		`0.1, "beta1": 0.85, "nu": 7}}}`)
	post("backtests/evaluate",
		`{"confidence": 0.9, "pnl": [1, -3, 2, 0, -1, 1, -4, 2], "var": [2, 2, 2, 2, 2, 2, 2, 2], "seed": 1}`)
	methodCalls(s.chained, get, post)
	post("var", `{"data": {"returns": [1, null]}}`)
	refused(http.StatusUnprocessableEntity)

	first := len(calls)
	for _, id := range queued {
		get("jobs/" + id + "/result")
	}
	post("batches/"+s.batches[1]+"/verify", "")
	get("batches/" + queued[4] + "/results")
	for _, id := range s.chained {
		post("batches/"+id+"/verify", "")
	}
	get("audit?name=queued")
	for i := range calls[first:] {
		calls[first+i].Await = true
	}
	return calls
}
