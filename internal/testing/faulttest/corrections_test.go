//go:build unix

package faulttest

import (
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// correction puts the right values in one recorded answer that a release got wrong. The rest of that answer must
// stay as it was. The verification of a release's batch is never corrected: it goes by the method that made it.
type correction struct {
	release, reason string
	// path and inBody find the call: the latter is a part of its body.
	path, inBody string
	// values are by the members and indices that lead to each, joined by dots.
	values map[string]any
}

var corrections = []correction{
	{
		release: "v1.0.0-methods",
		reason:  "a stress replay took amount × log return, where the prices give amount × (eʳ − 1)",
		path:    "/v1/models/dcc@1/var",
		inBody:  `{"replay": {"from": "2024-01-02", "to": "2024-01-31"}}`,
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

// correct applies a release's corrections to its recorded calls. Each must find one call, and change every value.
func correct(t *testing.T, release string, recorded []exchange) {
	t.Helper()
	for _, c := range corrections {
		if c.release != release {
			continue
		}
		found := 0
		for _, x := range recorded {
			if x.Path == c.path && strings.Contains(x.Body, c.inBody) {
				c.apply(t, x.Answer)
				found++
			}
		}
		assert.Equal(t, "the calls corrected because "+c.reason, found, 1)
	}
}

func (c correction) apply(t *testing.T, answer any) {
	t.Helper()
	if _, isVerification := answer.(object)["matches"]; isVerification {
		t.Fatalf("%s is a verification, which cannot be corrected", c.path)
	}
	for at, value := range c.values {
		steps := strings.Split(at, ".")
		parent := answer
		for _, step := range steps[:len(steps)-1] {
			if items, isList := parent.([]any); isList {
				parent = items[assert.Must(strconv.Atoi(step))]
			} else {
				parent = parent.(object)[step]
			}
		}
		members, name := parent.(object), steps[len(steps)-1]
		if was, has := members[name]; !has || len(differences(at, was, value)) == 0 {
			t.Fatalf("%s of %s needs no correction", at, c.path)
		}
		members[name] = value
	}
}
