package export

import (
	"bufio"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/regulatory"
)

// JSON writes {"summary": …, "results": […]}, with a result a line and without their histories.
// The summary is a *regulatory.Summary, or a caller's fuller form of one.
func JSON[S any](w io.Writer, summary S, results regulatory.Results) error {
	out := bufio.NewWriter(w)
	put := func(text string) { _, _ = out.WriteString(text) } // The buffer keeps its first error.
	put(`{"summary":`)
	if err := json.MarshalWrite(out, summary, json.Deterministic(true)); err != nil {
		return err
	}
	put(`,"results":[`)
	separator := "\n"
	for r, err := range results {
		if err != nil {
			return err
		}
		shown := *r
		shown.History = nil
		put(separator)
		if err := json.MarshalWrite(out, &shown); err != nil {
			return err
		}
		separator = ",\n"
	}
	put("\n]}\n")
	return out.Flush()
}
