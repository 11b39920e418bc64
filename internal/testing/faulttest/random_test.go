//go:build unix

package faulttest

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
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

type operation struct {
	method, path string
	parameters   openapi3.Parameters
	*openapi3.Operation
}

func operations(t *testing.T) (all []operation) {
	for path, item := range apitest.Contract(t).Paths.Map() {
		for method, op := range item.Operations() {
			all = append(all, operation{method, path, slices.Concat(item.Parameters, op.Parameters), op})
		}
	}
	slices.SortFunc(all, func(a, b operation) int { return strings.Compare(a.OperationID, b.OperationID) })
	return all
}

// collection is "models" for /v1/models/{ref}/var.
func collection(path string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(path, "/v1/"), "/")
	return name
}

// caller sends random requests. What they store is used by later ones, and deletes spare the stock.
type caller struct {
	t *testing.T
	*proctest.Process
	rng *rand.Rand
	// The references to things, by collection. Joint models are under "joint".
	stocked, made map[string][]string
	statuses      map[int]int
	succeeded     map[string]int
	days          int
}

func TestRandomRequestsGetNo500NoNaNAndNoHang(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		d := empty(t)
		stocker := d.serve(t)
		s := stockUp(t, stocker.Client)
		must(t, stocker.Cmd.Process.Kill())
		c := &caller{
			t: t, Process: d.serve(t, "RISKD_REQUEST_TIMEOUT="+workLimit.String()),
			rng:  rand.New(rand.NewPCG(*seed, uint64(min(len(d.url), 1)))),
			made: map[string][]string{"jobs": slices.Clone(s.jobs[:1])}, statuses: map[int]int{},
			succeeded: map[string]int{},
			stocked: map[string][]string{
				"datasets": {"market", "market@1", "bars"}, "portfolios": {"book", "book@1"}, "backtests": s.backtests,
				"jobs": s.jobs[1:], "batches": s.batches,
			},
		}
		for kind, recipes := range map[string][]recipe{"models": singleRecipes, "joint": jointRecipes} {
			for _, r := range recipes {
				c.stocked[kind] = append(c.stocked[kind], r.name)
			}
		}
		all := operations(t)
		for range *rounds {
			for _, op := range all {
				for n := 0; n < 1 || n < 4 && op.RequestBody != nil; n++ {
					c.call(op)
				}
			}
		}
		// Refusals alone would prove little.
		for _, op := range all {
			for n := 0; c.succeeded[op.OperationID] == 0 && op.method != http.MethodDelete; n++ {
				c.call(op)
				if n == 200 {
					t.Fatalf("no request for %s succeeded", op.OperationID)
				}
			}
		}
		running := regexp.MustCompile(`(?m)^riskd_pool_running\S* [^0]`)
		apitest.Eventually(t, "all abandoned work has ended", func() bool {
			return !running.Match(c.Get("/metrics").Body)
		})
		t.Logf("answers by status: %v\nsuccesses: %v", c.statuses, c.succeeded)
	})
}

func (c *caller) call(op operation) {
	d := newDrawer(c.rng)
	switch op.OperationID {
	case "createBatch":
		d.joint, d.rows, d.dates = true, pick(d, marketDays, marketDays, d.rows), apitest.Weekdays
	case "addObservations":
		d.rows, d.dates = min(d.rows, pick(d, 1, 3, 40)), pick(d, nil, c.laterDates, c.laterDates)
	case "simulateSpec":
		d.given = d.chance(0.7)
	case "selectModel", "measureVolatility":
		d.joint = d.chance(0.05)
	}
	r := request{method: op.method}
	r.path, r.query, r.header = c.target(d, op)
	if op.RequestBody != nil {
		r.body, r.mediaType = d.body(op.RequestBody.Value.Content)
	}
	// A refusal names its field. Without that field the request gets further.
	for range 5 {
		answer := c.send(op, r, d.joint)
		var problem contract.Problem
		if answer.Status != http.StatusUnprocessableEntity || json.Unmarshal(answer.Body, &problem) != nil ||
			!r.drop(problem.Field) {
			return
		}
	}
}

// laterDates returns weekdays that follow all that it gave before, and the market's last day.
func (c *caller) laterDates(n int) (dates []string) {
	for len(dates) < n {
		c.days++
		if day := time.Date(2024, 7, 1+c.days, 0, 0, 0, 0, time.UTC); day.Weekday()%6 != 0 {
			dates = append(dates, day.Format(time.DateOnly))
		}
	}
	return dates
}

type request struct {
	method, path, mediaType string
	query                   url.Values
	header                  []string
	// body is text, or else a value to send as JSON.
	body any
}

// drop removes a parameter, or the innermost member of a path such as data.series[0].dates[3].
func (r request) drop(field string) bool {
	if r.query.Has(field) {
		r.query.Del(field)
		return true
	}
	var holder object
	var member string
	value := r.body
	for step := range strings.FieldsFuncSeq(field, func(c rune) bool { return c == '.' || c == '[' || c == ']' }) {
		if list, ok := value.([]any); ok {
			if i, err := strconv.Atoi(step); err == nil && i < len(list) {
				value = list[i]
			}
		} else if members, ok := value.(object); ok && members[step] != nil {
			holder = members
			member = step
			value = members[step]
		}
	}
	if holder == nil || slices.Contains([]string{"data", "returns", "prices", "series", "dataset"}, member) {
		return false
	}
	delete(holder, member)
	return true
}

func (c *caller) send(op operation, r request, joint bool) apitest.Response {
	target := r.path + "?" + r.query.Encode()
	header := r.header
	body := r.body
	if r.mediaType != "" {
		header = append(slices.Clip(header), "Content-Type", r.mediaType)
		if _, isText := body.(string); !isText {
			encoded, err := json.Marshal(body, json.Deterministic(true))
			must(c.t, err)
			body = string(encoded)
		}
	}
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	start := time.Now()
	answer, err := c.Try(ctx, op.method, target, body, header...)
	request := fmt.Sprintf("%s %s %q %s", op.method, target, header, strings.ReplaceAll(fmt.Sprint(body), "\n", `\n`))
	if err != nil {
		_ = c.Cmd.Process.Signal(syscall.SIGQUIT) // for its stacks, if it still runs
		c.ExitCode()
		c.t.Fatalf("%v\nrequest: %s\n%s", err, request, c.Log()[strings.LastIndex(c.Log(), `{"time"`):])
	}
	if took := time.Since(start); took > 10*workLimit {
		c.t.Logf("%s took %s\nrequest: %s", answer, took, request)
	}
	c.judge(answer, request)
	c.statuses[answer.Status]++
	if answer.Status < http.StatusMultipleChoices {
		c.succeeded[op.OperationID]++
	}
	result, kind := answer, collection(op.path)
	if answer.Status == http.StatusAccepted {
		c.made["jobs"] = append(c.made["jobs"], idOf(answer.Body))
		result = c.settle(idOf(answer.Body))
		c.judge(result, request)
	}
	if kind == "models" && joint {
		kind = "joint"
	}
	if id := idOf(result.Body); op.method == http.MethodPost && id != "" && kind != "jobs" &&
		!slices.Contains(c.stocked[kind], id) {
		c.made[kind] = append(c.made[kind], id)
	}
	if answer.Status == http.StatusNoContent {
		c.made[kind] = slices.DeleteFunc(c.made[kind], func(id string) bool { return strings.HasSuffix(r.path, id) })
	}
	return answer
}

// settle gives a job some time, cancels it if need be, and gets its result.
func (c *caller) settle(id string) apitest.Response {
	start := time.Now()
	job := c.AwaitThat(contract.Job{ID: id}, "the job has had its time", func(job contract.Job) bool {
		time.Sleep(10 * time.Millisecond)
		return job.FinishedAt != nil || time.Since(start) > 3*workLimit
	})
	if job.FinishedAt == nil {
		c.Post("/v1/jobs/"+id+"/cancel", nil).Job()
	}
	return c.Get("/v1/jobs/" + id + "/result")
}

// notANumber also finds the traces of a wrong format verb.
var notANumber = regexp.MustCompile(`.{0,80}(\bNaN\b|[+-]Inf\b|%![a-z]\().{0,80}`)

// refusal matches the reason why a job or a candidate failed, which may name an infinite figure or bound.
var refusal = regexp.MustCompile(`("detail"|"invalid_value","message"):"(\\.|[^"\\])*"`)

func (c *caller) judge(answer apitest.Response, request string) {
	body := string(answer.Body)
	if answer.Status >= http.StatusInternalServerError && !strings.Contains(body, `"code":"timeout"`) {
		cause := regexp.MustCompile(`.*` + answer.Header.Get("X-Request-Id") + `.*`).FindString(c.Log())
		c.t.Errorf("%s\nlog: %s\nrequest: %s", answer, cause, request)
	}
	suspect := strings.Contains(body, "NaN") || strings.Contains(body, "Inf") || strings.Contains(body, "%!")
	if suspect && answer.Status < http.StatusBadRequest && strings.Contains(request, " /v1/") {
		if found := notANumber.FindString(refusal.ReplaceAllString(body, "")); found != "" {
			c.t.Errorf("an answer has %q\nrequest: %s", found, request)
		}
	}
}

// target draws the path with its query, and the headers.
func (c *caller) target(d *drawer, op operation) (path string, query url.Values, header []string) {
	path, query = op.path, url.Values{}
	for _, ref := range op.parameters {
		p := ref.Value
		if p.In == openapi3.ParameterInPath {
			path = strings.Replace(path, "{"+p.Name+"}", url.PathEscape(c.reference(d, op)), 1)
			continue
		}
		if !d.wants(p.Name, nil) {
			continue
		}
		value := d.value(p.Name, p.Schema)
		if d.chance(d.wild / 4) {
			value = pick(d, "", "NaN", "Inf", "-Inf", "1e999", "0x10", "text", "1,,2", "\xff")
		}
		texts := []string{fmt.Sprint(value)}
		if list, ok := value.([]any); ok {
			texts = nil
			for _, item := range list {
				texts = append(texts, fmt.Sprint(item))
			}
			if p.Explode != nil && !*p.Explode {
				texts = []string{strings.Join(texts, ",")}
			}
		}
		if p.In == openapi3.ParameterInQuery {
			query[p.Name] = texts
		} else if !strings.ContainsAny(texts[0], "\x00\n") { // The client would not send those.
			header = append(header, p.Name, texts[0])
		}
	}
	return path, query, header
}

func (c *caller) reference(d *drawer, op operation) string {
	kind := collection(op.path)
	if kind == "models" && d.joint {
		kind = "joint"
	}
	made := c.made[kind]
	switch {
	case d.chance(d.wild / 4):
		return pick(d, oddTexts[1:]...)
	case len(made) > 0 && (op.method == http.MethodDelete || d.chance(0.5)):
		return pick(d, made[max(0, len(made)-8):]...)
	case op.method == http.MethodDelete || op.method == http.MethodPut:
		return "drawn"
	}
	return pick(d, c.stocked[kind]...)
}

func (d *drawer) body(content openapi3.Content) (body any, mediaType string) {
	mediaType = pick(d, slices.Sorted(maps.Keys(content))...)
	switch mediaType {
	case "text/csv":
		body = d.file()
	case "multipart/form-data":
		mediaType += "; boundary=cut"
		body = "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\n" +
			d.file() + "\r\n--cut--\r\n"
	default:
		body = d.value("", content[mediaType].Schema)
		if d.chance(d.wild / 2) {
			body = d.spoil(body)
		} else if d.wild == 0 && d.chance(0.6) {
			d.strain(body)
		}
	}
	if d.chance(d.wild / 8) {
		text, isText := body.(string)
		if !isText {
			encoded, _ := json.Marshal(body, json.Deterministic(true)) // send checks the same call.
			text = string(encoded)
		}
		at := d.IntN(len(text))
		body = text[:at] + pick(d, "", "\xff"+text[at:], "1e999"+text[at:], text[at+1:])
	}
	return body, mediaType
}
