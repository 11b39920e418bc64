//go:build unix

package faulttest

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

var (
	rounds = flag.Int("rounds", 6,
		"rounds of random requests; each calls every operation, and those with a body four times")
	seed = flag.Uint64("seed", 1, "seed of the random requests")
)

const (
	// patience is the time after which a call has hung.
	patience = time.Minute
	// workLimit cuts short the valid requests that are long work.
	workLimit = 500 * time.Millisecond
)

// operation is one of the contract, with the parameters of its path among its own.
type operation struct {
	method, path string
	parameters   openapi3.Parameters
	*openapi3.Operation
}

// operations lists those of the contract, in an order that does not vary.
func operations(t *testing.T) (all []operation) {
	for path, item := range apitest.Contract(t).Paths.Map() {
		for method, op := range item.Operations() {
			parameters := slices.Concat(item.Parameters, op.Parameters)
			all = append(all, operation{method: method, path: path, parameters: parameters, Operation: op})
		}
	}
	slices.SortFunc(all, func(a, b operation) int { return strings.Compare(a.OperationID, b.OperationID) })
	return all
}

// collection is "models" for /v1/models/{ref}/var, or "joint" if the request is about several series.
func (op operation) collection(joint bool) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(op.path, "/v1/"), "/")
	if name == "models" && joint {
		return "joint"
	}
	return name
}

// fuzzer sends random requests. What they store is used by later ones.
type fuzzer struct {
	t *testing.T
	*proctest.Process
	rng *rand.Rand
	// permanent refers to what populate stored, which deletes spare, and made to what random requests stored.
	// Both are by collection, with joint models under "joint".
	permanent, made map[string][]string
	// statuses counts the answers by status, and succeeded the successes by operation.
	statuses  map[int]int
	succeeded map[string]int
	// days counts the calendar days that laterDates has used up.
	days int
}

// newFuzzer populates an empty database, and starts a riskd on it that cuts long work short.
func newFuzzer(t *testing.T, d database) *fuzzer {
	first := d.serve(t)
	ids := populate(first.Client)
	assert.NoError(t, first.Cmd.Process.Kill())
	permanent := map[string][]string{
		"datasets":   {"market", "market@1", "bars"},
		"portfolios": {"book", "book@1"},
		"backtests":  ids.backtests,
		"jobs":       ids.jobs[1:],
		"batches":    ids.batches,
	}
	for kind, models := range map[string][]namedModel{"models": singleModels, "joint": jointModels} {
		for _, m := range models {
			permanent[kind] = append(permanent[kind], m.name)
		}
	}
	var stream uint64 // Each kind of database gets other requests.
	if d.url != "" {
		stream = 1
	}
	return &fuzzer{
		t:         t,
		Process:   d.serve(t, "RISKD_REQUEST_TIMEOUT="+workLimit.String()),
		rng:       rand.New(rand.NewPCG(*seed, stream)),
		permanent: permanent,
		made:      map[string][]string{"jobs": {ids.jobs[0]}},
		statuses:  map[int]int{},
		succeeded: map[string]int{},
	}
}

func TestRandomRequestsGetNo500NoNaNAndNoHang(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		f := newFuzzer(t, empty(t))
		all := operations(t)
		for range *rounds {
			for _, op := range all {
				calls := 1
				if op.RequestBody != nil {
					calls = 4
				}
				for range calls {
					f.call(op)
				}
			}
		}
		// Refusals alone would prove little.
		for _, op := range all {
			for n := 0; f.succeeded[op.OperationID] == 0 && op.method != http.MethodDelete; n++ {
				f.call(op)
				if n == 200 {
					t.Fatalf("no request for %s succeeded", op.OperationID)
				}
			}
		}
		running := regexp.MustCompile(`(?m)^riskd_pool_running\S* [^0]`)
		apitest.Eventually(t, "all abandoned work has ended", func() bool {
			return !running.Match(f.Get("/metrics").Body)
		})
		t.Logf("answers by status: %v\nsuccesses: %v", f.statuses, f.succeeded)
	})
}

// call draws a request for an operation and sends it, again without its field if that is refused.
func (f *fuzzer) call(op operation) {
	g := newGenerator(f.rng)
	switch op.OperationID {
	case "createBatch":
		g.joint = true
		g.rows = pick(g, marketDays, marketDays, g.rows)
		g.dates = apitest.Weekdays
	case "addObservations":
		g.rows = min(g.rows, pick(g, 1, 3, 40))
		g.dates = pick(g, nil, f.laterDates, f.laterDates)
	case "simulateSpec":
		g.allFixed = g.chance(0.7)
	case "selectModel", "measureVolatility":
		g.joint = g.chance(0.05)
	}
	r := f.target(g, op)
	if op.RequestBody != nil {
		r.body, r.mediaType = g.body(op.RequestBody.Value.Content)
	}
	// A refusal names its field. Without that field the request gets further.
	for range 5 {
		answer := f.send(op, r, g.joint)
		var problem contract.Problem
		if answer.Status != http.StatusUnprocessableEntity || json.Unmarshal(answer.Body, &problem) != nil {
			return
		}
		dropped := r.drop(problem.Field)
		if !dropped {
			return
		}
	}
}

// laterDates returns weekdays that follow all that it gave before, and the market's last day.
func (f *fuzzer) laterDates(n int) (dates []string) {
	for len(dates) < n {
		f.days++
		day := time.Date(2024, 7, 1+f.days, 0, 0, 0, 0, time.UTC)
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			dates = append(dates, day.Format(time.DateOnly))
		}
	}
	return dates
}

// send makes a call, checks its answer and the result of its job, and notes what it stored or deleted.
func (f *fuzzer) send(op operation, r request, joint bool) apitest.Response {
	target := r.path + "?" + r.query.Encode()
	header := r.header
	body := r.body
	if r.mediaType != "" {
		header = append(slices.Clip(header), "Content-Type", r.mediaType)
		body = bodyText(body)
	}
	ctx, cancel := context.WithTimeout(f.t.Context(), patience)
	defer cancel()
	start := time.Now()
	answer, err := f.Try(ctx, op.method, target, body, header...)
	request := fmt.Sprintf("%s %s %q %s", op.method, target, header, strings.ReplaceAll(fmt.Sprint(body), "\n", `\n`))
	if err != nil {
		_ = f.Cmd.Process.Signal(syscall.SIGQUIT) // for its stacks, if it still runs
		f.ExitCode()
		f.t.Fatalf("%v\nrequest: %s\n%s", err, request, f.Log()[strings.LastIndex(f.Log(), `{"time"`):])
	}
	if took := time.Since(start); took > 10*workLimit {
		f.t.Logf("%s took %s\nrequest: %s", answer, took, request)
	}
	f.check(answer, request)
	f.statuses[answer.Status]++
	if answer.Status < http.StatusMultipleChoices {
		f.succeeded[op.OperationID]++
	}
	result := answer
	if answer.Status == http.StatusAccepted {
		f.made["jobs"] = append(f.made["jobs"], idOf(answer.Body))
		result = f.finishJob(idOf(answer.Body))
		f.check(result, request)
	}
	kind := op.collection(joint)
	id := idOf(result.Body)
	if op.method == http.MethodPost && id != "" && kind != "jobs" && !slices.Contains(f.permanent[kind], id) {
		f.made[kind] = append(f.made[kind], id)
	}
	if answer.Status == http.StatusNoContent {
		f.made[kind] = slices.DeleteFunc(f.made[kind], func(id string) bool { return strings.HasSuffix(r.path, id) })
	}
	return answer
}

// finishJob gives a job some time, cancels it if need be, and gets its result.
func (f *fuzzer) finishJob(id string) apitest.Response {
	start := time.Now()
	job := f.AwaitThat(contract.Job{ID: id}, "the job has had its time", func(job contract.Job) bool {
		time.Sleep(10 * time.Millisecond)
		return job.FinishedAt != nil || time.Since(start) > 3*workLimit
	})
	if job.FinishedAt == nil {
		f.Post("/v1/jobs/"+id+"/cancel", nil).Job()
	}
	return f.Get("/v1/jobs/" + id + "/result")
}

// notANumber finds NaN, an infinity or the traces of a wrong format verb, with the text around it.
var notANumber = regexp.MustCompile(`.{0,80}(\bNaN\b|[+-]Inf\b|%![a-z]\().{0,80}`)

// refusal matches the reason why a job or a candidate failed, which may name an infinite figure or bound.
var refusal = regexp.MustCompile(`("detail"|"invalid_value","message"):"(\\.|[^"\\])*"`)

// check wants no server error but a timeout, and no NaN or infinity in a success of the API.
func (f *fuzzer) check(answer apitest.Response, request string) {
	body := string(answer.Body)
	if answer.Status >= http.StatusInternalServerError && !strings.Contains(body, `"code":"timeout"`) {
		cause := regexp.MustCompile(`.*` + answer.Header.Get("X-Request-Id") + `.*`).FindString(f.Log())
		f.t.Errorf("%s\nlog: %s\nrequest: %s", answer, cause, request)
	}
	suspect := strings.Contains(body, "NaN") || strings.Contains(body, "Inf") || strings.Contains(body, "%!")
	if suspect && answer.Status < http.StatusBadRequest && strings.Contains(request, " /v1/") {
		if found := notANumber.FindString(refusal.ReplaceAllString(body, "")); found != "" {
			f.t.Errorf("an answer has %q\nrequest: %s", found, request)
		}
	}
}
