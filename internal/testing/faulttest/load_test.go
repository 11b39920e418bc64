//go:build unix

package faulttest

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// write is a call that stores a model, with all the returns that the model must then hold.
type write struct {
	path, key string
	body      string
	returns   []float64
	// answer is the body of its 201.
	answer []byte
}

// writer stores models one after another: new ones, named or not, and versions rolled forward.
// Like a careful client, it repeats a call that got no answer under the same key.
type writer struct {
	name   string
	seed   uint64
	stored []write
	// latest is the id of the last model stored, and pending the call that has yet to get its 201.
	latest  string
	pending *write
}

// next makes the call to come. Every third adds observations to the model before it.
func (w *writer) next(t *testing.T) *write {
	n := len(w.stored)
	next := &write{path: "/v1/models", key: fmt.Sprint(w.name, "-", n)}
	seed := w.seed<<32 + uint64(n)
	if n%3 == 2 {
		added := apitest.Returns(seed, 2)
		next.path = "/v1/models/" + w.latest + "/observations"
		next.returns = slices.Concat(w.stored[n-1].returns, added)
		next.body = apitest.JSON(t, contract.ObservationsRequest{Data: contract.Data{Returns: added}})
		return next
	}
	next.returns = apitest.Returns(seed, 300)
	request := contract.ModelRequest{
		Data: contract.Data{Returns: next.returns}, Spec: contract.Spec{Distribution: "normal"},
	}
	if n%2 == 0 {
		request.Name = &w.name
	}
	next.body = apitest.JSON(t, request)
	return next
}

// step makes one call, and reports whether it got a 201. Only no answer or a 503 may stand in its place.
func (w *writer) step(t *testing.T, c apitest.Client) bool {
	if w.pending == nil {
		w.pending = w.next(t)
	}
	answer, err := c.Try(t.Context(), http.MethodPost, w.pending.path, w.pending.body, "Idempotency-Key", w.pending.key)
	if err != nil || answer.Status == http.StatusServiceUnavailable {
		return false
	}
	if answer.Status != http.StatusCreated {
		t.Errorf("%s; want 201 or 503", answer)
		return false
	}
	w.latest = idOf(answer.Body)
	w.pending.answer = answer.Body
	w.stored = append(w.stored, *w.pending)
	w.pending = nil
	return true
}

func idOf(answer []byte) string {
	var thing struct {
		ID string `json:"id"`
	}
	_ = json.Unmarshal(answer, &thing) // An answer without an id gives none.
	return thing.ID
}

// load is several writers at once.
type load struct {
	t       *testing.T
	writers []*writer
	// stored counts the 201s, and failed the calls without one.
	stored, failed atomic.Int64
	running        sync.WaitGroup
}

func newLoad(t *testing.T) *load {
	l := &load{t: t}
	for i := range uint64(4) {
		l.writers = append(l.writers, &writer{name: fmt.Sprint("desk", i), seed: i})
	}
	t.Cleanup(l.running.Wait)
	return l
}

// start has each writer go on until a call fails. It returns once so many more models are stored.
func (l *load) start(c apitest.Client, models int64) {
	l.t.Helper()
	enough := l.stored.Load() + models
	for _, w := range l.writers {
		l.running.Go(func() {
			for w.step(l.t, c) {
				l.stored.Add(1)
			}
			l.failed.Add(1)
		})
	}
	apitest.Eventually(l.t, "models are being stored", func() bool { return l.stored.Load() >= enough })
}

// verify repeats the unanswered calls, then finds each model once and intact, and no other.
func (l *load) verify(c apitest.Client) {
	t := l.t
	t.Helper()
	l.running.Wait()
	var all []write
	for _, w := range l.writers {
		apitest.Eventually(t, "the unanswered call is repeated", func() bool {
			return w.pending == nil || w.step(t, c) || t.Failed()
		})
		all = append(all, w.stored...)
	}
	for _, w := range all {
		wantIntact(t, c, w)
	}
	assert.Equal(t, "the number of stored models, each of which got a 201,", countModels(c), len(all))
	t.Logf("%d models are intact; %d calls failed and were repeated", len(all), l.failed.Load())
}

// wantIntact checks the document, the data, which riskd holds against its hash as it reads it, and a VaR.
func wantIntact(t *testing.T, c apitest.Client, w write) {
	t.Helper()
	path := "/v1/models/" + idOf(w.answer)
	got := c.Get(path)
	if string(got.Body) != string(w.answer) {
		t.Fatalf("%s; its 201 said %s", got, w.answer)
	}
	var days struct {
		Returns []float64 `json:"returns"`
	}
	getUnchecked(t, c, path+"/series", &days)
	if !slices.Equal(days.Returns, w.returns) {
		t.Fatalf("%s holds the returns %v, want %v", path, days.Returns, w.returns)
	}
	risk := c.Post(path+"/var", nil).Risk().Results[0]
	if !(risk.Var > 0) {
		t.Fatalf("%s has the VaR %v", path, risk.Var)
	}
}

// getUnchecked leaves out the check against the contract, which is slow on long lists.
func getUnchecked(t *testing.T, c apitest.Client, path string, into any) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, c.URL+path, nil)
	assert.NoError(t, err)
	if c.Credential != "" {
		request.Header.Set("Authorization", "Bearer "+c.Credential)
	}
	answer, err := http.DefaultClient.Do(request)
	assert.NoError(t, err)
	defer answer.Body.Close()
	if err := json.UnmarshalRead(answer.Body, into); err != nil || answer.StatusCode != http.StatusOK {
		t.Fatalf("%s: status %d, error %v", path, answer.StatusCode, err)
	}
}

// countModels pages through the list of models.
func countModels(c apitest.Client) (n int) {
	query := ""
	for {
		page := c.Get("/v1/models?limit=500" + query).Page()
		n += len(page.Models)
		if page.NextCursor == "" {
			return n
		}
		query = "&cursor=" + page.NextCursor
	}
}

// wantSoundSQLite runs SQLite's own check of its file. On Postgres it does nothing.
func wantSoundSQLite(t *testing.T, d database) {
	t.Helper()
	if d.url != "" {
		return
	}
	assert.Equal(t, "SQLite's integrity check", queryValue[string](t, d, `PRAGMA integrity_check`), "ok")
}
