//go:build unix

package faulttest

import (
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// exchange is a recorded call with its answer.
type exchange struct {
	// Await makes the call wait for a worker, which the first such call starts.
	Await bool `json:"await,omitzero"`
	// Key is an API key of the fixture's database, and of no other.
	Key    string   `json:"key,omitzero"`
	Method string   `json:"method"`
	Path   string   `json:"path"`
	Header []string `json:"header,omitzero"`
	Body   string   `json:"body,omitzero"`

	Status int `json:"status"`
	// Answer is the JSON, or of a CSV the columns by heading.
	Answer any `json:"answer"`
}

// play makes the calls on a database, and returns them with the answers that they now get.
func play(t *testing.T, d database, calls []exchange, env ...string) []exchange {
	t.Helper()
	server := d.serve(t, append(env, "RISKD_TAKE_JOBS=false")...)
	played := slices.Clone(calls)
	var worker *proctest.Process
	for i, x := range calls {
		if x.Await && worker == nil {
			worker = proctest.Launch(t, d.env(env...), "worker")
		}
		var body any
		if x.Body != "" {
			body = x.Body
		}
		var answer apitest.Response
		apitest.Eventually(t, x.Path+" has an answer", func() bool {
			answer = server.As(x.Key).Do(x.Method, x.Path, body, x.Header...)
			return !x.Await || answer.Status != http.StatusConflict
		})
		played[i].Status = answer.Status
		played[i].Answer = contents(t, answer)
	}
	return played
}

// contents decodes an answer as exchange.Answer holds it.
func contents(t *testing.T, answer apitest.Response) (value any) {
	t.Helper()
	if !strings.HasPrefix(answer.Header.Get("Content-Type"), "text/csv") {
		if len(answer.Body) > 0 {
			assert.NoError(t, json.Unmarshal(answer.Body, &value))
		}
		return value
	}
	columns := object{}
	for heading, cells := range answer.CSV() {
		column := make([]any, len(cells))
		for i, cell := range cells {
			column[i] = cell
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				column[i] = number
			}
		}
		columns[heading] = column
	}
	return columns
}

// replay makes recorded calls again, and reports each answer that has changed.
func replay(t *testing.T, d database, recorded []exchange, env ...string) {
	t.Helper()
	for i, now := range play(t, d, recorded, env...) {
		then := recorded[i]
		changes := differences("answer", then.Answer, now.Answer)
		if now.Status != then.Status {
			changes = []string{fmt.Sprintf("the status is %d, was %d: %v", now.Status, then.Status, now.Answer)}
		}
		if len(changes) > 0 {
			t.Errorf("%s %s %s:\n%s", then.Method, then.Path, then.Body,
				faults.Shorten(strings.Join(changes, "\n"), 1000))
		}
	}
}

// In a recorded answer, these stand for any value of their type.
const (
	anyText   = "<text>"
	anyNumber = "<number>"
)

// Kernels round differently, and a fit then stops at a slightly different point.
const (
	relativeTolerance = 1e-6
	absoluteTolerance = 1e-9
)

// differences lists what an answer lacks or has changed. It may have new members.
func differences(at string, then, now any) (found []string) {
	var same bool
	switch now := now.(type) {
	case object:
		members, ok := then.(object)
		for _, name := range slices.Sorted(maps.Keys(members)) {
			if value, has := now[name]; has {
				found = append(found, differences(at+"."+name, members[name], value)...)
			} else {
				found = append(found, at+"."+name+" is missing")
			}
		}
		same = ok
	case []any:
		items, ok := then.([]any)
		same = ok && len(items) == len(now)
		if same {
			for i := range items {
				found = append(found, differences(fmt.Sprintf("%s[%d]", at, i), items[i], now[i])...)
			}
		}
	case float64:
		number, ok := then.(float64)
		tolerance := absoluteTolerance + relativeTolerance*math.Abs(number)
		same = then == anyNumber || ok && assert.IsWithin(now, number, tolerance)
	case string:
		same = then == anyText || then == now
	default:
		same = then == now
	}
	if !same {
		found = append(found, fmt.Sprintf("%s is %v, was %v", at, now, then))
	}
	return found
}

func TestTheReplayAllowsOnlyNewMembersAndRounding(t *testing.T) {
	parse := func(text string) (value any) {
		assert.NoError(t, json.Unmarshal([]byte(text), &value))
		return value
	}
	const recorded = `{"id": "<text>", "list": [{"var": 2}], "none": null, "ok": true, "unit": "percent"}`
	for _, c := range []struct {
		from, to string
		allowed  bool
	}{
		{`"<text>"`, `"other"`, true}, {`2}`, `2.0000001, "new": 1}`, true},
		{`"<text>"`, `1`, false}, {`2}`, `2.0001}`, false}, {`2}`, `"2"}`, false}, {`"var"`, `"VaR"`, false},
		{`}]`, `}, {}]`, false}, {`[{"var": 2}]`, `{}`, false}, {`"none": null,`, ``, false}, {`null`, `0`, false},
		{`true`, `false`, false}, {`percent`, `fraction`, false},
	} {
		found := differences("", parse(recorded), parse(strings.Replace(recorded, c.from, c.to, 1)))
		if (len(found) == 0) != c.allowed {
			t.Errorf("with %s for %s, the differences are %q", c.to, c.from, found)
		}
	}
}
