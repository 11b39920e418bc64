//go:build unix

package faulttest

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// correction mends what a release got wrong in some recorded calls. The rest of their answers must stay as it was.
// The verification of a release's batch is never corrected: it goes by the method that made it.
type correction struct {
	release, reason string
	// call matches the method, path and body of each, joined by spaces. It must find exactly count that succeeded.
	call  string
	count int

	// values are the right ones, by the members and indices that lead to each, joined by dots.
	values map[string]any
	// warning is the code of one that now follows those recorded.
	warning string
	// query now gives the recorded answer.
	query string
}

const (
	listedBatchFits = "the list had the batches' own fits, and a desk took a year-old one for the newest model"
	staleInSilence  = "a limit was checked in silence on a model older than others of its assets"
	bookComponents  = `/var {"portfolio": "book", "contributions": \["component"\]}$`
)

var corrections = []correction{
	{release: "v1.0.0", reason: listedBatchFits, call: `^GET /v1/models $`, count: 1, query: "batch_fits=true"},
	{release: "v1.0.0", reason: staleInSilence, call: bookComponents, count: 8, warning: "stale_model"},

	{release: "v1.0.0-methods", reason: listedBatchFits, call: `^GET /v1/models $`, count: 1, query: "batch_fits=true"},
	{
		release: "v1.0.0-methods",
		reason:  "a portfolio was read as money in silence, though a model has the price differences of its assets",
		call:    `/var {.*"portfolio": "book"`,
		count:   29,
		warning: "units_assumed",
	},
	{release: "v1.0.0-methods", reason: staleInSilence, call: bookComponents, count: 8, warning: "stale_model"},
	{
		release: "v1.0.0-methods",
		reason:  staleInSilence,
		call:    `/joint-log/var {"method": "\w+", ("paths": 2000, "seed": 7, )?"confidence".*"portfolio": "book"`,
		count:   6,
		warning: "stale_model",
	},
	{
		release: "v1.0.0-methods",
		reason:  "a stress replay took amount × log return, where the prices give amount × (eʳ − 1)",
		call:    `(?s)/dcc@1/var .*"replay"`,
		count:   1,
		values: map[string]any{
			"stress.1.holdings.0.pnl":        2.318132119,
			"stress.1.holdings.0.pnl_amount": 27817.58543,
			"stress.1.holdings.1.pnl":        -1.949184459,
			"stress.1.holdings.1.pnl_amount": -23390.21351,
			"stress.1.holdings.2.pnl":        -0.5226519727,
			"stress.1.holdings.2.pnl_amount": -6271.823673,
			"stress.1.total.return":          -0.1537043127,
			"stress.1.total.pnl":             -0.1537043127,
			"stress.1.total.pnl_amount":      -1844.451752,
		},
	},
}

// correct applies a release's corrections to its recorded calls.
func correct(t *testing.T, release string, recorded []exchange) {
	t.Helper()
	for _, c := range corrections {
		if c.release != release {
			continue
		}
		call := regexp.MustCompile(c.call)
		found := 0
		for i, x := range recorded {
			if x.Status == http.StatusOK && call.MatchString(x.Method+" "+x.Path+" "+x.Body) {
				c.apply(t, &recorded[i])
				found++
			}
		}
		assert.Equal(t, "the calls corrected because "+c.reason, found, c.count)
	}
}

// apply corrects one call. Each of the values must be a change.
func (c correction) apply(t *testing.T, x *exchange) {
	t.Helper()
	answer := x.Answer.(object)
	if _, isVerification := answer["matches"]; isVerification {
		t.Fatalf("%s is a verification, which cannot be corrected", x.Path)
	}
	if c.query != "" {
		x.Path += "?" + c.query
	}
	if c.warning != "" {
		answer["warnings"] = append(answer["warnings"].([]any), object{"code": c.warning})
	}
	for at, value := range c.values {
		steps := strings.Split(at, ".")
		var parent any = answer
		for _, step := range steps[:len(steps)-1] {
			if items, isList := parent.([]any); isList {
				parent = items[assert.Must(strconv.Atoi(step))]
			} else {
				parent = parent.(object)[step]
			}
		}
		members, name := parent.(object), steps[len(steps)-1]
		if was, has := members[name]; !has || len(differences(at, was, value)) == 0 {
			t.Fatalf("%s of %s needs no correction", at, x.Path)
		}
		members[name] = value
	}
}
