//go:build unix

package faulttest

import (
	"net/http"
	"slices"
	"strings"
)

// gainedWarnings are those that a VaR of the stored portfolio "book" has gained since it was recorded.
var gainedWarnings = []any{
	"stale_model",   // Its limit was checked in silence on a model older than others of its assets.
	"units_assumed", // It was read as money in silence, though a model has the price differences of its assets.
}

// dropGainedWarnings takes them out of the answer to such a call, whose other warnings must be those recorded.
func dropGainedWarnings(x exchange) {
	answer, _ := x.Answer.(object)
	warnings, has := answer["warnings"].([]any)
	if has && strings.HasSuffix(x.Path, "/var") && strings.Contains(x.Body, `"portfolio": "book`) {
		answer["warnings"] = slices.DeleteFunc(warnings, func(w any) bool {
			return slices.Contains(gainedWarnings, w.(object)["code"])
		})
	}
}

// withBatchFits returns the path that gives the recorded answer. A plain list of models had the batches' own fits in
// it, and a desk took a year-old one for the newest model.
func withBatchFits(x exchange) string {
	if x.Method == http.MethodGet && x.Path == "/v1/models" {
		return x.Path + "?batch_fits=true"
	}
	return x.Path
}
